import type { LogBackend, Target } from "../../core/services/backend.ts";
import { unsupported } from "../../core/services/capabilities.ts";
import { logPath, storedSpec } from "../posix/own_script.ts";
import { readLogFile } from "../shared/log_file.ts";
import { readScript } from "./init_script.ts";

export function logBackend(target: Target): LogBackend {
  return {
    async *entries(name, query, operation) {
      const script = await readScript(name);
      const spec = storedSpec(script?.text ?? "");
      if (!spec) throw unsupported(target, "foreignLogs");
      yield* readLogFile(logPath(spec), query, operation);
    },
  };
}
