// Waiting for a process to end.
import { checkOptions } from "../../core/check.ts";
import type { Operation, WaitOptions } from "../../core/operation.ts";
import { pollUntil } from "../../core/polling.ts";
import type { ProcessExit, ProcessReference } from "../../core/processes/types.ts";
import type { FoundProcess, ProcessBackend } from "../../core/processes/backend.ts";
import { checkReference, findAgain, findProcess, withBackend } from "./backend.ts";

/** The longest interval, in milliseconds, for polling a process that cannot be waited for. */
const FIRST_POLL = 5;
const LONGEST_POLL = 250;

export async function waitUntilEnded(
  found: FoundProcess,
  backend: ProcessBackend,
  operation: Operation,
): Promise<ProcessExit> {
  const exit = await found.ended(operation);
  if (exit) return exit;
  const pace = { interval: FIRST_POLL, longestInterval: LONGEST_POLL, operation };
  await pollUntil(() => findAgain(found, backend, operation), { ...pace, isDone: (again) => again === undefined });
  return { exitCode: undefined };
}

/**
 * Waits for a process to end. It need not be a child of this process. If it is not running, this resolves at once.
 *
 * Deno needs `--allow-ffi` on Windows, and `--allow-all` to read `/proc` on Linux.
 *
 * @param process A pid, or a record from `listProcesses` or `getProcess`.
 * @param options A timeout, by default 30 seconds, and an abort signal.
 * @returns Its exit code, if the system reports one.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows and Linux.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { waitForProcess } from "daemonry";
 *
 * await waitForProcess(4312, { timeout: Infinity });
 * ```
 */
export async function waitForProcess(process: ProcessReference, options: WaitOptions = {}): Promise<ProcessExit> {
  const identity = checkReference(process);
  checkOptions(options);
  return await withBackend(`wait for process ${identity.pid}`, options, async (backend, operation) => {
    const found = await findProcess(identity, backend, operation);
    operation.waitingFor = "it to end";
    return found ? await waitUntilEnded(found, backend, operation) : { exitCode: undefined };
  });
}
