import { isMainThread } from "node:worker_threads";
import { kernel32Address } from "../../../ffi/threads/kernel32_address.ts";
import { INFINITE, kernel32 } from "../../../ffi/libraries/kernel32.ts";
import * as hosting from "../../../ffi/libraries/kernel32_hosting.ts";
import type { Arguments, NativeFunction, Result } from "../../../ffi/library.ts";
import type { Signature } from "../../../ffi/types.ts";
import { NativeThread } from "../../../ffi/threads/thread.ts";
import { succeeded } from "../errors.ts";

export interface ApcListener {
  /** Called after each wait, which an APC for any listener may have ended. */
  woken(): void;
  failed(error: unknown): void;
}

const threads = new Map<string, AlertableThread>();

/** A thread that is in an alertable wait whenever it is not making a call, so that Windows can run APCs on it. */
export class AlertableThread {
  /** A harmless function that ignores its argument, for an APC that needs a callback. */
  readonly emptyCallback: bigint = kernel32Address("GetCurrentThreadId");
  readonly #key: string;
  readonly #listeners = new Set<ApcListener>();
  readonly #thread = new NativeThread({ background: true });
  readonly #wakeEvent = succeeded(kernel32.CreateEventW(null, false, false, null));
  readonly #interrupt = (): unknown => this.#open && kernel32.SetEvent(this.#wakeEvent);

  /** Listeners with the same `key` share a thread, so a call that hangs blocks all of them. */
  static join(key: string, listener: ApcListener): AlertableThread {
    const thread = threads.get(key) ?? new AlertableThread(key);
    thread.#listeners.add(listener);
    return thread;
  }

  private constructor(key: string) {
    this.#key = key;
    threads.set(key, this);
    void this.#run();
  }

  call<S extends Signature>(native: NativeFunction<S>, ...inputs: Arguments<S>): Promise<Result<S>> {
    const result = this.#thread.call(native, ...inputs);
    this.#interrupt();
    // An RPC may wait alertably itself. An APC that runs then would not end our wait, so interrupt it afterwards too.
    return result.finally(this.#interrupt);
  }

  /** Resolves once the queued APCs have run. */
  async leave(listener: ApcListener): Promise<void> {
    // If this fails, the thread has gone and its queue with it.
    if (this.#open) await this.call(hosting.kernel32.SleepEx, 0, true).catch(() => {});
    this.#listeners.delete(listener);
    if (this.#listeners.size > 0 || !this.#open) return;
    this.#interrupt();
    threads.delete(this.#key);
  }

  get #open(): boolean {
    return threads.get(this.#key) === this;
  }

  async #run(): Promise<void> {
    // A runtime joins its threads before it exits, and a worker that is terminated gets no exit event.
    const timeout = isMainThread ? INFINITE : 1000;
    process.on("exit", this.#interrupt);
    try {
      while (this.#open) {
        await this.#thread.call(hosting.kernel32.WaitForSingleObjectEx, this.#wakeEvent, timeout, true);
        for (const listener of this.#listeners) listener.woken();
      }
    } catch (error) {
      if (this.#open) threads.delete(this.#key);
      for (const listener of this.#listeners) listener.failed(error);
    } finally {
      process.off("exit", this.#interrupt);
      this.#thread.release();
      kernel32.CloseHandle(this.#wakeEvent);
    }
  }
}
