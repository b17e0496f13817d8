// The caller's own ids.
import { attempt } from "../../core/errors.ts";
import { kernel32 } from "../../ffi/libraries/kernel32_current_processes.ts";
import { unsupportedSystem } from "../../engine/process_backend.ts";

/**
 * Gets the id of this process. Deno needs no permission.
 *
 * @returns The process id.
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
 * Gets the system's id for the calling thread, which is the main thread or a worker's.
 *
 * Deno needs `--allow-ffi` on Windows, and `--allow-all` to read `/proc` on Linux.
 *
 * @returns The thread id.
 * @throws {SystemError} `ACCESS_DENIED` if Deno lacks a permission.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows and Linux.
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
