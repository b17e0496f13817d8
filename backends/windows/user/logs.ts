import type { LogBackend } from "../../../core/services/backend.ts";
import { readLogFile } from "../../shared/log_file.ts";
import { requireService } from "./store.ts";

export function logBackend(): LogBackend {
  return {
    async *entries(name, query, operation) {
      const { supervisor } = await requireService(name);
      yield* readLogFile(supervisor.log, query, operation);
    },
  };
}
