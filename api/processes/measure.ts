// Rates over an interval.
import { checkDuration, checkOptions } from "../../core/check.ts";
import { DEFAULT_TIMEOUT, LONGEST_TIMER } from "../../core/limits.ts";
import type { Operation, WaitOptions } from "../../core/operation.ts";
import type { ProcessReference } from "../../core/processes/types.ts";
import type { FoundProcess, ProcessBackend } from "../../core/processes/backend.ts";
import { type MeasureOptions, ratesBetween, type UsageRates } from "../../core/processes/rates.ts";
import { findAgain, withProcess, withThread } from "./backend.ts";

const DEFAULT_INTERVAL = 100;

function checkMeasureOptions(options: MeasureOptions): { interval: number; wait: WaitOptions } {
  checkOptions(options, "interval");
  const interval = checkDuration(options.interval ?? DEFAULT_INTERVAL, "options.interval");
  if (interval < 1 || interval > LONGEST_TIMER) {
    throw new RangeError(`options.interval must be from 1 to ${LONGEST_TIMER} milliseconds, not ${interval}`);
  }
  return { interval, wait: { timeout: options.timeout ?? interval + DEFAULT_TIMEOUT, signal: options.signal } };
}

/** Makes the function that measures a process, or one of its threads. */
function measuring(interval: number, tid?: number) {
  return async (found: FoundProcess, operation: Operation, backend: ProcessBackend) => {
    const first = await found.usage(tid);
    if (!first) return undefined;
    operation.waitingFor = `the interval of ${interval} ms to pass`;
    await operation.sleep(interval);
    const again = await findAgain(found, backend, operation);
    const second = await again?.usage(tid);
    return second && ratesBetween(first, second);
  };
}

/**
 * Measures how busy a process is over the next `interval`.
 *
 * Deno needs `--allow-ffi` on Windows, and `--allow-all` to read `/proc` on Linux.
 *
 * @param process A pid, or a record from `listProcesses` or `getProcess`.
 * @param options The interval to measure for, a timeout and an abort signal.
 * @returns Its rates of processor use, I/O, page faults and context switches.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if the process is not running for the whole interval.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows and Linux.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { measureProcess } from "daemonry";
 *
 * const { cpuPercent, ioPerSecond } = await measureProcess(4312, { interval: 1000 });
 * console.log(cpuPercent, ioPerSecond?.writeBytes);
 * ```
 */
export async function measureProcess(process: ProcessReference, options: MeasureOptions = {}): Promise<UsageRates> {
  const { interval, wait } = checkMeasureOptions(options);
  return await withProcess("measure", process, wait, measuring(interval));
}

/**
 * Measures how busy a thread is over the next `interval`.
 *
 * Deno needs `--allow-ffi` on Windows, and `--allow-all` to read `/proc` on Linux.
 *
 * @param tid The thread id.
 * @param options The interval to measure for, a timeout and an abort signal.
 * @returns Its rates of processor use, I/O, page faults and context switches.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if the thread is not running for the whole interval.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows and Linux.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { measureThread } from "daemonry";
 *
 * const { cpuPercent, contextSwitchesPerSecond } = await measureThread(4316, { interval: 1000 });
 * ```
 */
export async function measureThread(tid: number, options: MeasureOptions = {}): Promise<UsageRates> {
  const { interval, wait } = checkMeasureOptions(options);
  return await withThread("measure", tid, wait, measuring(interval, tid));
}
