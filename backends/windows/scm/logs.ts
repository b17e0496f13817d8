import type { LogBackend, Target } from "../../../core/services/backend.ts";
import { SystemError } from "../../../core/errors.ts";
import { readLogFile } from "../../shared/log_file.ts";
import { namesOf } from "./extras.ts";
import { readRecord } from "./registry.ts";

export function logBackend(target: Target): LogBackend {
  return {
    async *entries(name, query, operation) {
      if (target.caller) {
        throw new SystemError(
          "INVALID_STATE",
          "this thread is impersonating, and the log would be read as the process",
        );
      }
      const log = readRecord((await namesOf(target, name)).name)?.supervised?.log;
      if (log) return yield* readLogFile(log, query, operation);
      throw new SystemError(
        "UNSUPPORTED",
        "Windows keeps the output only of programs that daemonry supervises; see the event log",
      );
    },
  };
}
