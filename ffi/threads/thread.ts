// A thread that makes blocking native calls. It is a worker on every runtime: Bun has no asynchronous calls, and
// Deno's lose the last error, which has to be read on the thread that made the call.
import type { Worker } from "node:worker_threads";
import { SystemError } from "../../core/errors.ts";
import { debug, debugging } from "../debug.ts";
import type { Arguments, NativeFunction, Result } from "../library.ts";
import { addressOf } from "../memory.ts";
import type { RawValue } from "../runtimes/raw.ts";
import { runtime } from "../runtimes/current.ts";
import { traceCall } from "../trace.ts";
import { decoder, encoder, rawSignature, type Signature } from "../types.ts";
import { isLasting } from "./lasting_slot.ts";

// Threads share an address space, so every buffer travels as its address. A call is [key, ...values], where the key
// is the JSON of bind's arguments; its reply is [result, last error]. A message is one call, or a chain.
const workerSource = (bindSource: string): string => `
  const { parentPort } = process.getBuiltinModule("node:worker_threads");
  const bind = ${bindSource};
  let lastError;
  if (process.platform === "win32") {
    lastError = bind("kernel32.dll", "GetLastError", { parameters: [], result: "i32" });
  } else {
    const errno = bind("libc.so.6", "__errno_location", { parameters: [], result: "u64" })();
    const copy = bind("libc.so.6", "memcpy", { parameters: ["buffer", "u64", "u64"], result: "void" });
    const cell = new Int32Array(new ArrayBuffer(4));
    lastError = () => (copy(cell, errno, 4n), cell[0]);
  }
  const functions = new Map();
  const make = ([key, ...values], handle) => {
    if (!functions.has(key)) functions.set(key, bind(...JSON.parse(key)));
    if (handle) values[0] = handle;
    return [functions.get(key)(...values), lastError() >>> 0];
  };
  parentPort.on("message", ([first, use, close]) => {
    const reply = make(first);
    const handle = use && reply[0];
    parentPort.postMessage(handle ? [reply, make(use, handle)] : [reply]);
    if (handle) make(close, handle);
  });
`;

type Reply = [result: RawValue, lastError: number];

/** A function with its arguments. */
export type Call<S extends Signature> = readonly [NativeFunction<S>, ...Arguments<S>];

/** The results of `open` and `use`. The second is undefined if `open` failed. */
export type ChainResults<A extends Signature, B extends Signature> = [Result<A>, Result<B> | undefined];

interface PendingCall {
  /** Held so that the memory outlives the call, even if its caller has stopped waiting. */
  values: RawValue[][];
  resolve(replies: Reply[]): void;
  reject(error: unknown): void;
}

const keys = new WeakMap<object, string>();

function keyOf<S extends Signature>(native: NativeFunction<S>): string {
  const known = keys.get(native);
  if (known) return known;
  const key = JSON.stringify([native.load(), native.symbol, rawSignature(native.signature, "u64")]);
  keys.set(native, key);
  return key;
}

function startWorker(): Worker {
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  // The program's own flags, such as --import or --input-type, are not meant for this worker.
  return new Worker(workerSource(runtime().bindSource), { eval: true, execArgv: [] });
}

/** Starting a worker is slow, and Node never gets all of its memory back, so a few idle ones are kept for good. */
const spares: Worker[] = [];
const MAX_SPARES = 3;

let startWrapper = (start: () => Worker): Worker => start();

/** Makes every later thread start inside `wrapper`. */
export function wrapThreadStart(wrapper: typeof startWrapper): void {
  startWrapper = wrapper;
}

/** Most code wants `offThread`. A thread of one's own is for calls that block for long, or must share a thread. */
export class NativeThread implements Disposable {
  #worker: Worker | undefined;
  #pending: PendingCall[] = [];
  #closing = false;
  readonly #background: boolean;

  /**
   * A thread keeps the process alive while a call is under way, unless it is a `background` one. The calls of such a
   * thread can outlive the program's own memory, so their buffers must come from `lastingSlot`.
   */
  constructor({ background = false }: { background?: boolean } = {}) {
    this.#background = background;
  }

  /** Makes a call after those already queued on this thread. */
  async call<S extends Signature>(native: NativeFunction<S>, ...inputs: Arguments<S>): Promise<Result<S>> {
    return (await this.#send([[native, ...inputs]]))[0] as Result<S>;
  }

  /**
   * Opens a handle, uses it and closes it, in one round trip to the worker. The handle replaces the first argument of
   * `use` and `close`. The promise does not wait for `close`, so that must take no buffer. It still runs before this
   * thread's next call.
   */
  async chain<A extends Signature, B extends Signature, C extends Signature>(
    open: Call<A>,
    use: Call<B>,
    close: Call<C>,
  ): Promise<ChainResults<A, B>> {
    const [opened, used] = await this.#send([open, use, close]);
    return [opened, used] as ChainResults<A, B>;
  }

  async #send(given: readonly (readonly unknown[])[]): Promise<unknown[]> {
    const calls = given.map(([native, ...inputs]) => ({ native: native as NativeFunction, inputs }));
    const values = calls.map(({ native, inputs }) =>
      native.signature.parameters.map((type, i) => encoder(type)(inputs[i]))
    );
    if (this.#background && values.flat().some((value) => ArrayBuffer.isView(value) && !isLasting(value))) {
      throw new TypeError("A background thread takes only lasting slots as buffers");
    }
    const byAddress = (value: RawValue): RawValue => typeof value === "object" ? addressOf(value) : value;
    const message = calls.map(({ native }, index) => [keyOf(native), ...values[index]?.map(byAddress) ?? []]);
    this.#worker ??= this.#start();
    const worker = this.#worker;
    if (debugging) debug(`${calls[0]?.native.symbol} goes to another thread`);
    const replies = await new Promise<Reply[]>((resolve, reject) => {
      worker.postMessage(message);
      if (this.#pending.push({ values, resolve, reject }) === 1 && !this.#background) worker.ref();
    });
    return calls.slice(0, replies.length).map(({ native: { symbol, signature }, inputs }, index) => {
      const [raw, error] = replies[index] ?? [];
      const value = decoder(signature.result)(raw);
      // Zero the encoded strings. Any of them could be a password, and their memory is reused for the program's own
      // buffers.
      signature.parameters.forEach((type, i) => type === "utf16" && (values[index]?.[i] as Uint8Array | null)?.fill(0));
      const outcome = signature.lastError ? { value, error } : value;
      if (debugging) traceCall(symbol, signature, inputs, outcome);
      return outcome;
    });
  }

  /** Ends the thread once its calls have returned. */
  close(): void {
    this.#closing = true;
    if (this.#pending.length > 0) return;
    void this.#worker?.terminate();
    this.#worker = undefined;
  }

  /**
   * Like `close`, but the worker may be reused by another owner. Use it only if no call has left state on the thread.
   */
  release(): void {
    if (!this.#worker || this.#pending.length > 0 || spares.length >= MAX_SPARES) return this.close();
    spares.push(this.#worker.off("message", this.#onReply).off("error", this.#onError));
    this.#worker = undefined;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #start(): Worker {
    const worker = (spares.pop() ?? startWrapper(startWorker)).on("message", this.#onReply).on("error", this.#onError);
    worker.unref();
    return worker;
  }

  readonly #onReply = (replies: Reply[]): void => {
    this.#pending.shift()?.resolve(replies);
    if (this.#pending.length > 0) return;
    this.#worker?.unref();
    if (this.#closing) this.close();
  };

  readonly #onError = (cause: Error): void => {
    this.#worker = undefined;
    const error = new SystemError("OS_ERROR", `the thread for native calls failed: ${cause}`, { cause });
    for (const call of this.#pending.splice(0)) call.reject(error);
  };
}
