import { kernel32Address } from "../../ffi/kernel32_address.ts";
import { INFINITE, kernel32 } from "../../ffi/libraries/kernel32.ts";
import * as hosting from "../../ffi/libraries/kernel32_hosting.ts";
import type { Arguments, NativeFunction, Result, Signature } from "../../ffi/library.ts";
import { NativeThread } from "../../ffi/thread.ts";
import { succeeded } from "./errors.ts";

/** A thread that is in an alertable wait whenever it is not making a call, so that Windows can deliver to it. */
export class AlertableThread {
  /** For a delivery that needs a callback: a function that takes no notice of its argument, and does no harm. */
  readonly emptyCallback: bigint = kernel32Address("GetCurrentThreadId");
  readonly #thread = new NativeThread({ background: true });
  readonly #alarm = succeeded(kernel32.CreateEventW(null, false, false, null));
  readonly #interrupt = (): unknown => kernel32.SetEvent(this.#alarm);
  readonly #ended: Promise<void>;
  #open = true;

  /** `woken` is called after each wait, which a delivery may have ended. */
  constructor(woken: () => void, failed: (error: unknown) => void) {
    process.on("exit", this.#interrupt);
    this.#ended = this.#wait(woken).catch(failed).finally(() => {
      this.#open = false;
      process.off("exit", this.#interrupt);
      this.#thread.close();
      kernel32.CloseHandle(this.#alarm);
    });
  }

  call<S extends Signature>(native: NativeFunction<S>, ...inputs: Arguments<S>): Promise<Result<S>> {
    const wake = (): unknown => this.#open && this.#interrupt();
    const result = this.#thread.call(native, ...inputs);
    wake();
    // An RPC may wait alertably itself, and a delivery made then would end no wait of ours.
    return result.finally(wake);
  }

  /** Resolves once nothing more will be delivered. */
  close(): Promise<void> {
    if (this.#open) this.#interrupt();
    this.#open = false;
    return this.#ended;
  }

  async #wait(woken: () => void): Promise<void> {
    // A runtime joins its threads before it exits, and a worker that is terminated gets no exit event.
    const timeout = process.getBuiltinModule("node:worker_threads").isMainThread ? INFINITE : 1000;
    while (this.#open) {
      await this.#thread.call(hosting.kernel32.WaitForSingleObjectEx, this.#alarm, timeout, true);
      if (this.#open) woken();
    }
  }
}
