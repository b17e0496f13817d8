import { clearTimeout, setInterval, setTimeout } from "node:timers";
import { checkDuration, checkObject } from "./check.ts";
import { explain, SystemError } from "./errors.ts";
import { DEFAULT_TIMEOUT, LONGEST_TIMER } from "./limits.ts";
import { quote } from "./text.ts";

/** The options of every call that waits. */
export interface WaitOptions {
  /** Milliseconds until the call fails with `TIMEOUT`. Default 30,000; streams have none. */
  timeout?: number | undefined;
  /** Ends the call, which then rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
}

/**
 * How many milliseconds a cancelled call waits for its rollback. The rollback continues in the background after that.
 */
const CLEANUP_TIME = 2000;

/** One public call in progress. Backends use it to learn that the caller has stopped waiting. */
export class Operation {
  /** Completes the timeout message "timed out waiting for ...". */
  waitingFor = "the system to answer";
  /** The milliseconds that the call, or each of its steps, may take. */
  timeout = Infinity;
  /** Tells the caller of something that does not make the call fail. */
  warn: (message: string) => void = () => {};
  /**
   * Starts the timeout again for the next step, which may rightly take this many milliseconds more, as a stop with a
   * long `stopTimeout` does. A timeout that the caller gave for the whole call is never moved.
   */
  extendTimeout: (milliseconds: number) => void = () => {};
  #cancelled: { reason: unknown } | undefined;
  #committed = false;
  #cleanup: Promise<unknown> | undefined;
  #listeners: Set<(reason: unknown) => void> | undefined;

  get isCancelled(): boolean {
    return this.#cancelled !== undefined;
  }

  /** Gives the next step the whole of the timeout, and no more. */
  restartTimeout(): void {
    this.extendTimeout(0);
  }

  /** Throws if the caller has stopped waiting. Call it before each step that changes something. */
  check(): void {
    if (this.#cancelled) throw this.#cancelled.reason;
  }

  /** Throws if the operation is cancelled, and otherwise ignores any later cancellation. */
  commit(): void {
    this.check();
    this.#committed = true;
  }

  /** Makes a cancelled call wait briefly for `cleanup`, so that the change is rolled back before the call rejects. */
  awaitOnCancel(cleanup: Promise<unknown>): void {
    this.#cleanup = cleanup.catch(() => {});
  }

  /** Resolves when the cleanup ends, or after `CLEANUP_TIME`. */
  async cleanedUp(): Promise<void> {
    if (!this.#cleanup) return;
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([this.#cleanup, new Promise((resolve) => timer = setTimeout(resolve, CLEANUP_TIME))]);
    clearTimeout(timer);
  }

  /** An operation that warns the same caller, and is not cancelled with this one. */
  detach(): Operation {
    const operation = new Operation();
    operation.warn = this.warn;
    operation.timeout = this.timeout;
    return operation;
  }

  cancel(reason: unknown): void {
    if (this.#cancelled || this.#committed) return;
    this.#cancelled = { reason };
    for (const listener of this.#listeners ?? []) listener(reason);
  }

  /** Calls `listener` if the operation is cancelled before the returned function is called. */
  onCancel(listener: (reason: unknown) => void): () => void {
    this.check();
    this.#listeners ??= new Set();
    const listeners = this.#listeners;
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  /** The same, but if it is cancelled already, `listener` is called at once. */
  whenCancelled(listener: (reason: unknown) => void): () => void {
    if (!this.#cancelled) return this.onCancel(listener);
    listener(this.#cancelled.reason);
    return () => {};
  }

  /** Settles as `promise` does, or rejects once the operation is cancelled. */
  race<T>(promise: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      promise.then(resolve, reject);
      const stop = this.onCancel(reject);
      promise.then(stop, stop);
    });
  }

  /**
   * Sleeps, or rejects when the operation is cancelled. The timer does not keep the process alive; the call's timeout
   * does.
   */
  async sleep(milliseconds: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    try {
      await this.race(new Promise((resolve) => timer = setTimeout(resolve, milliseconds).unref()));
    } finally {
      clearTimeout(timer);
    }
  }
}

/** Starts an operation that the options' signal and timeout can cancel, until `finish` is called. */
export function begin(
  options: WaitOptions,
  defaultTimeout: number,
): { operation: Operation; timer: { ref(): void; unref(): void }; finish(): void } {
  checkObject(options, "options");
  const { timeout = defaultTimeout, signal } = options;
  checkDuration(timeout, "options.timeout");
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw new TypeError(`options.signal must be an AbortSignal, not ${quote(signal)}`);
  }
  signal?.throwIfAborted();

  const operation = new Operation();
  operation.timeout = timeout;
  const abort = (): void => operation.cancel(signal?.reason);
  let limit = timeout;
  const expire = (): void =>
    operation.cancel(new SystemError("TIMEOUT", `timed out after ${limit} ms waiting for ${operation.waitingFor}`));
  // The timer also keeps the process alive, which the threads that wait for events do not.
  let timer = timeout > LONGEST_TIMER ? setInterval(() => {}, LONGEST_TIMER) : setTimeout(expire, timeout);
  let finished = false;
  if (options.timeout === undefined && timeout <= LONGEST_TIMER) {
    operation.extendTimeout = (milliseconds) => {
      if (finished) return;
      limit = Math.min(timeout + milliseconds, LONGEST_TIMER);
      clearTimeout(timer);
      timer = setTimeout(expire, limit);
    };
  }
  signal?.addEventListener("abort", abort);
  return {
    operation,
    timer,
    finish(): void {
      finished = true;
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    },
  };
}

/**
 * Runs an asynchronous public function, applying its timeout and signal. The promise settles on time even if `work` is
 * blocked in the system. `work` then finishes in the background and releases its resources.
 */
export async function perform<T>(
  action: string,
  options: WaitOptions,
  work: (operation: Operation) => Promise<T>,
): Promise<T> {
  const { operation, finish } = begin(options, DEFAULT_TIMEOUT);
  try {
    return await operation.race(work(operation));
  } catch (error) {
    await operation.cleanedUp();
    throw options.signal?.aborted ? options.signal.reason : explain(action, error);
  } finally {
    finish();
  }
}

/** Runs a part of a call under a timeout of its own. It is cancelled with `parent`. */
export async function performPart<T>(
  parent: Operation,
  timeout: number,
  work: (operation: Operation) => Promise<T>,
): Promise<T> {
  parent.check();
  const { operation, finish } = begin({}, timeout);
  operation.warn = parent.warn;
  const forget = parent.onCancel((reason) => operation.cancel(reason));
  try {
    return await operation.race(work(operation));
  } catch (error) {
    await operation.cleanedUp();
    throw error;
  } finally {
    forget();
    finish();
  }
}
