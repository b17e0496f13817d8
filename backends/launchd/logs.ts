import type { LogBackend, Target } from "../../core/services/backend.ts";
import { unsupported } from "../../core/services/capabilities.ts";
import { readLogFile } from "../shared/log_file.ts";
import { JobFiles } from "./job_files.ts";
import { logPath, ownSpec } from "./job_spec.ts";
import { placesOf } from "./places.ts";

export function logBackend(target: Target): LogBackend {
  return {
    async *entries(name, query, operation) {
      const places = placesOf(target);
      const spec = ownSpec(await new JobFiles(places).find(name));
      if (!spec) throw unsupported(target, "foreignLogs");
      yield* readLogFile(logPath(places, spec), query, operation);
    },
  };
}
