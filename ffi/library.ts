// Tables of C functions. A function is declared once, and its TypeScript type follows from the declaration.
import { asSystemError, SystemError } from "../core/errors.ts";
import { debug, debugging } from "./debug.ts";
import { platform } from "./host.ts";
import type { RawFunction, RawValue } from "./raw.ts";
import { runtime } from "./runtime.ts";
import { traceCall } from "./trace.ts";
import { decoder, encoder, type Input, type InputType, type Output, type OutputType, rawSignature } from "./types.ts";

export interface Signature {
  readonly parameters: readonly InputType[];
  readonly result: OutputType;
  /** The function explains a failure through `GetLastError` or `errno`. Its result is then an {@linkcode Outcome}. */
  readonly lastError?: true;
}

/** A result with the thread's last error, read before anything else could change it. */
export interface Outcome<T> {
  value: T;
  /** Meaningful only when `value` says that the call failed. */
  error: number;
}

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
  if (name.endsWith(".dll") !== (platform === "win32")) {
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

/** Bound before the call that it reports on, since binding changes the last error itself. */
function lastErrorReader(): () => number {
  if (platform === "win32") {
    const get = bind("kernel32.dll", "GetLastError", { parameters: [], result: "u32" }).call;
    return () => Number(get()) >>> 0;
  }
  const address = bind("libc.so.6", "__errno_location", { parameters: [], result: "pointer" }).call();
  const errno = new DataView(runtime().view(BigInt(address as bigint), 4));
  return () => errno.getInt32(0, true);
}

function declare<S extends Signature>(name: string, symbol: string, signature: S): NativeFunction<S> {
  const conversions = signature.parameters.flatMap((type, index) =>
    type === "pointer" ? [] : { index, encode: encoder(type) }
  );
  const decode = decoder(signature.result);
  let bound: ReturnType<typeof bind> | undefined;
  const load = (): ReturnType<typeof bind> => bound ??= bind(name, symbol, signature);

  const call = (...values: unknown[]): unknown => {
    const native = (bound ?? load()).call;
    const raw = values as RawValue[];
    for (const { index, encode } of conversions) raw[index] = encode(values[index]);
    if (!signature.lastError) return decode(native(...raw));
    const lastError = readLastError ??= lastErrorReader();
    const result = native(...raw);
    const error = lastError();
    return { value: decode(result), error };
  };
  const traced = (...values: unknown[]): unknown => {
    const result = call(...values);
    traceCall(symbol, signature, values, result);
    return result;
  };
  return Object.assign(debugging ? traced : call, { symbol, signature, load: () => load().path }) as NativeFunction<S>;
}

/** The functions of a table, ready to call. */
export type Library<Table extends Record<string, Signature>> = {
  readonly [K in keyof Table]: NativeFunction<Table[K]>;
};

/** Declares functions of a library. Nothing is loaded until one is called; if it is missing, that is `UNSUPPORTED`. */
export function library<const Table extends Record<string, Signature>>(name: string, table: Table): Library<Table> {
  const entries = Object.entries(table).map(([symbol, signature]) => [symbol, declare(name, symbol, signature)]);
  return Object.fromEntries(entries) as Library<Table>;
}
