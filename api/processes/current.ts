// The caller's own ids.
import { attempt } from "../../core/errors.ts";
import { kernel32 } from "../../ffi/libraries/kernel32_current_processes.ts";
import { unsupportedSystem } from "./backend.ts";

/**
 * The id of this process. Deno needs no permission.
 *
 * @example
 * ```ts
 * import { getCurrentProcessId, getProcess } from "daemonry";
 *
 * const { peakMemory } = await getProcess(getCurrentProcessId());
 * ```
 */
export function getCurrentProcessId(): number {
  return process.pid;
}

/**
 * The system's id for the thread that calls this: the main thread, or a worker's.
 *
 * Deno needs `--allow-ffi` on Windows, and `--allow-all` to read `/proc` on Linux.
 *
 * @example
 * ```ts
 * import { getCurrentThreadId, measureThread } from "daemonry";
 *
 * const { cpuPercent } = await measureThread(getCurrentThreadId());
 * ```
 */
export function getCurrentThreadId(): number {
  return attempt("get the current thread's id", () => {
    if (process.platform === "win32") return kernel32.GetCurrentThreadId();
    if (process.platform !== "linux") throw unsupportedSystem();
    return Number(process.getBuiltinModule("node:fs").readlinkSync("/proc/thread-self").split("/").at(-1));
  });
}
