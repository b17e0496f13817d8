import { SystemError } from "../core/errors.ts";
import { lazy } from "../core/lazy.ts";
import type { ProcessBackend } from "../core/processes/backend.ts";

export function unsupportedSystem(): SystemError {
  return new SystemError("UNSUPPORTED", `processes are supported on Windows and Linux, not on ${process.platform}`);
}

export const processBackend: () => Promise<ProcessBackend> = lazy<ProcessBackend>(() => {
  if (process.platform === "win32") return import("../backends/windows/processes/mod.ts");
  if (process.platform === "linux") return import("../backends/linux/processes/mod.ts");
  return Promise.reject(unsupportedSystem());
});
