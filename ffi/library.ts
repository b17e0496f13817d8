// Tables of C functions. A function is declared once, and its TypeScript type follows from the declaration.
import { asSystemError, SystemError } from "../core/errors.ts";
import { debug, debugging } from "./debug.ts";
import { platform } from "./runtimes/host.ts";
import type { RawFunction, RawValue } from "./runtimes/raw.ts";
import { runtime } from "./runtimes/current.ts";
import { traceCall } from "./trace.ts";
import {
  decoder,
  encoder,
  type Input,
  type InputType,
  type Outcome,
  type Output,
  rawSignature,
  type Signature,
} from "./types.ts";

type InputsOf<P extends readonly InputType[]> = { -readonly [I in keyof P]: Input<P[I]> };
export type Arguments<S extends Signature> = InputsOf<S["parameters"]>;
export type Result<S extends Signature> = S["lastError"] extends true ? Outcome<Output<S["result"]>>
  : Output<S["result"]>;

export interface NativeFunction<S extends Signature = Signature> {
  (...values: Arguments<S>): Result<S>;
  readonly symbol: string;
  readonly signature: S;
  /** Binds the function if need be, and returns the path of the library that has it. */
  load(): string;
}

const substitutes = new Map<string, string>();

/** For tests: functions of `name` that are not bound yet come from the library at `path`, if it has them. */
export function substitute(name: string, path: string): void {
  substitutes.set(name, path);
}

function bind(name: string, symbol: string, signature: Signature): { path: string; call: RawFunction } {
  if (platform !== (name.endsWith(".dll") ? "win32" : "linux")) {
    throw new SystemError("UNSUPPORTED", `this needs ${name.endsWith(".dll") ? "Windows" : "Linux"}`);
  }
  let cause: unknown;
  for (const path of [substitutes.get(name) ?? [], name].flat()) {
    try {
      const call = runtime().bind(path, symbol, rawSignature(signature, "buffer"));
      debug(`bound ${symbol} from ${path}`);
      return { path, call };
    } catch (error) {
      cause = error;
    }
  }
  const known = asSystemError(cause);
  if (known && known.code !== "OS_ERROR") throw known;
  throw new SystemError("UNSUPPORTED", `${symbol} from ${name} is not available on this system`, { cause });
}

let readLastError: (() => number) | undefined;

/**
 * Binds the function that reads the last error. Do this before the call in question, since binding changes the last
 * error.
 */
function lastErrorReader(): () => number {
  if (platform === "win32") {
    const get = bind("kernel32.dll", "GetLastError", { parameters: [], result: "u32" }).call;
    return () => Number(get()) >>> 0;
  }
  const address = bind("libc.so.6", "__errno_location", { parameters: [], result: "pointer" }).call();
  const errno = new DataView(runtime().view(BigInt(address as bigint), 4));
  return () => errno.getInt32(0, true);
}

interface Link {
  path: string;
  /** Encodes `values` in place. */
  call(values: unknown[]): unknown;
}

function link(name: string, symbol: string, signature: Signature): Link {
  const { path, call: native } = bind(name, symbol, signature);
  if (signature.lastError) readLastError ??= lastErrorReader();
  const lastError = signature.lastError && readLastError;
  const conversions = signature.parameters.map((type, index) => ({ index, encode: encoder(type) }))
    .filter(({ index }) => signature.parameters[index] !== "pointer");
  const decode = decoder(signature.result);
  const call = (values: unknown[]): unknown => {
    for (const { index, encode } of conversions) values[index] = encode(values[index]);
    const result = native(...values as RawValue[]);
    if (!lastError) return decode(result);
    const error = lastError();
    return { value: decode(result), error };
  };
  const traced = (values: unknown[]): unknown => {
    const result = call([...values]);
    traceCall(symbol, signature, values, result);
    return result;
  };
  return { path, call: (values) => debugging ? traced(values) : call(values) };
}

/** Declares a function without binding it. Most functions are never called, so `link` runs at the first call. */
function declare(name: string, symbol: string, signature: Signature): NativeFunction {
  let linked: Link | undefined;
  const load = (): Link => linked ??= link(name, symbol, signature);
  const native = (...values: unknown[]): unknown => (linked ?? load()).call(values);
  native.symbol = symbol;
  native.signature = signature;
  native.load = (): string => load().path;
  return native as NativeFunction;
}

/** The functions of a table, ready to call. */
export type Library<Table extends Record<string, Signature>> = {
  readonly [K in keyof Table]: NativeFunction<Table[K]>;
};

/** Declares functions of a library. Nothing is loaded until one is called; if it is missing, that is `UNSUPPORTED`. */
export function library<const Table extends Record<string, Signature>>(name: string, table: Table): Library<Table> {
  const functions: Record<string, NativeFunction> = {};
  for (const symbol in table) functions[symbol] = declare(name, symbol, table[symbol] as Signature);
  return functions as unknown as Library<Table>;
}
