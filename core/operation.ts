import { checkDuration, checkObject } from "./check.ts";
import { explain, SystemError } from "./errors.ts";
import { DEFAULT_TIMEOUT, LONGEST_TIMER } from "./limits.ts";
import { quote } from "./text.ts";
import { setUnlessQuick, timers } from "./timers.ts";

/** The options of every call that waits. */
export interface WaitOptions {
  /** Milliseconds until the call fails with `TIMEOUT`. Default 30,000; streams have none. */
  timeout?: number | undefined;
  /** Ends the call, which then rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
}

/** One public call in progress. Backends use it to learn that the caller has stopped waiting. */
export class Operation {
  /** What a timeout should say that the call was still waiting for. */
  waitingFor = "the system to answer";
  #cancelled: { reason: unknown } | undefined;
  #listeners: Set<(reason: unknown) => void> | undefined;

  /** Throws if the caller has stopped waiting. Call it before each step that changes something. */
  check(): void {
    if (this.#cancelled) throw this.#cancelled.reason;
  }

  cancel(reason: unknown): void {
    if (this.#cancelled) return;
    this.#cancelled = { reason };
    for (const listener of this.#listeners ?? []) listener(reason);
  }

  /** Calls `listener` if the operation is cancelled before the returned function is called. */
  onCancel(listener: (reason: unknown) => void): () => void {
    this.check();
    const listeners = this.#listeners ??= new Set();
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  /** Settles as `promise` does, or rejects once the operation is cancelled. */
  race<T>(promise: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      promise.then(resolve, reject);
      const stop = this.onCancel(reject);
      promise.then(stop, stop);
    });
  }

  /** The call keeps the process alive while its caller waits, so this need not. */
  async sleep(milliseconds: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    try {
      await this.race(new Promise((resolve) => timer = timers().setTimeout(resolve, milliseconds).unref()));
    } finally {
      timers().clearTimeout(timer);
    }
  }
}

/** Starts an operation that the options' signal cancels, and their timeout from the first use of `timer`, until `finish`. */
export function begin(
  options: WaitOptions,
  defaultTimeout: number,
): { operation: Operation; timer(): NodeJS.Timeout; finish(): void } {
  checkObject(options, "options");
  const { timeout = defaultTimeout, signal } = options;
  checkDuration(timeout, "options.timeout");
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw new TypeError(`options.signal must be an AbortSignal, not ${quote(signal)}`);
  }
  signal?.throwIfAborted();

  const operation = new Operation();
  const abort = (): void => operation.cancel(signal?.reason);
  const expire = (): void =>
    operation.cancel(new SystemError("TIMEOUT", `timed out after ${timeout} ms waiting for ${operation.waitingFor}`));
  let timer: NodeJS.Timeout | undefined;
  signal?.addEventListener("abort", abort);
  return {
    operation,
    // The timer also keeps the process alive, which the threads that wait for events do not.
    timer: () =>
      timer ??= timeout > LONGEST_TIMER
        ? timers().setInterval(() => {}, LONGEST_TIMER)
        : timers().setTimeout(expire, timeout),
    finish(): void {
      if (timer) timers().clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    },
  };
}

/**
 * Runs an asynchronous public function. It settles on time even when `work` is stuck in the system: `work` then
 * finishes unobserved, and releases what it holds.
 */
export async function perform<T>(
  action: string,
  options: WaitOptions,
  work: (operation: Operation) => Promise<T>,
): Promise<T> {
  const { operation, timer, finish } = begin(options, DEFAULT_TIMEOUT);
  let ended = false;
  setUnlessQuick(() => ended, timer);
  try {
    return await operation.race(work(operation));
  } catch (error) {
    throw options.signal?.aborted ? options.signal.reason : explain(action, error);
  } finally {
    ended = true;
    finish();
  }
}
