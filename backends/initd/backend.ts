import type { Backend } from "../../core/services/backend.ts";
import { unsupported } from "../../core/services/capabilities.ts";
import { readScript } from "./init_script.ts";
import type { ScriptManager, ScriptTools } from "./manager.ts";
import { logPath, storedSpec } from "../posix/own_script.ts";
import { ScriptStatus } from "./status.ts";

/** The backend of a manager that is built on /etc/init.d. */
export function scriptBackend(manager: ScriptManager, tools: () => Promise<ScriptTools>): Backend {
  return {
    status: () => new ScriptStatus(manager),
    control: async () => new (await import("./control.ts")).ScriptControl(manager, await tools()),
    config: async () => new (await import("./config.ts")).ScriptConfig(manager, await tools()),
    watch: async () => (await import("./watch.ts")).scriptWatch(manager),
    logs: () =>
      Promise.resolve({
        async *entries(name, query, operation) {
          const spec = storedSpec((await readScript(name))?.text ?? "");
          if (!spec) throw unsupported({ manager: manager.name }, "foreignLogs");
          yield* (await import("../shared/log_file.ts")).readLogFile(logPath(spec), query, operation);
        },
      }),
  };
}
