// A callback for Windows to call from another thread, which waits for the result. Deno and koffi do that by
// themselves. Bun only queues the call, so there a few lines of C, compiled in memory, do the waiting.
import { type Callback, callback, type CallbackSignature } from "../callback.ts";
import { runtimeName } from "../runtimes/host.ts";
import { kernel32Address } from "./kernel32_address.ts";
import { kernel32 } from "../libraries/kernel32.ts";
import { view } from "../memory.ts";
import { array, readAt, slot, struct } from "../struct.ts";

interface BlockingSignature extends CallbackSignature {
  /** At most four. */
  readonly parameters: readonly ("u32" | "pointer")[];
  readonly result: "u32" | "void";
}

interface BunCompiler {
  cc(options: { source: string; define: Record<string, string>; symbols: object }): { symbols: { address(): bigint } };
}

const CALL = struct({ result: "u64", done: "pointer", values: array("u64", 4) });

const trampolineSource = (queue: bigint): string => `
  typedef unsigned long long u64;
  static u64 trampoline(u64 a, u64 b, u64 c, u64 d) {
    struct { u64 result, done, values[4]; } call;
    call.result = 0, call.values[0] = a, call.values[1] = b, call.values[2] = c, call.values[3] = d;
    call.done = ((u64 (*)(u64, int, int, u64))${kernel32Address("CreateEventW")}ULL)(0, 0, 0, 0);
    ((void (*)(void *))${queue}ULL)(&call);
    ((int (*)(u64, int))${kernel32Address("WaitForSingleObject")}ULL)(call.done, -1);
    ((int (*)(u64))${kernel32Address("CloseHandle")}ULL)(call.done);
    return call.result;
  }
  u64 address(void) { return (u64)trampoline; }
`;

/** Compiled code is freed with its library object, and another thread may still be on its way out of it. */
const compiled: object[] = [];

function bunCallback(
  { parameters }: BlockingSignature,
  run: (...values: (number | bigint)[]) => number | void,
): Callback {
  const queue = callback({ parameters: ["pointer"], result: "void", threadSafe: true }, (call) => {
    const { done, values } = readAt(CALL, call);
    try {
      const result = run(
        ...parameters.map((type, i) => type === "u32" ? Number(BigInt.asUintN(32, values[i] ?? 0n)) : values[i] ?? 0n),
      );
      view(call, CALL.size).set(slot("u64", BigInt(result ?? 0)));
    } finally {
      kernel32.SetEvent(done);
    }
  });
  // cc reads its source from a file, and a service has no folder that is safe to write code to. So the file is the
  // empty device, and the code comes in behind a macro definition.
  const library = (process.getBuiltinModule("bun:ffi") as BunCompiler).cc({
    source: "NUL",
    define: { DAEMONRY: trampolineSource(queue.address) },
    symbols: { address: { args: [], returns: "u64" } },
  });
  compiled.push(library);
  return { ...queue, address: library.symbols.address() };
}

/** Memory that the arguments point at is good until `run` returns. It must never be called on this thread. */
export function blockingCallback<const S extends BlockingSignature>(
  signature: S,
  run: Parameters<typeof callback<S>>[1],
): Callback {
  if (runtimeName === "bun") return bunCallback(signature, run as unknown as Parameters<typeof bunCallback>[1]);
  return callback<S>({ ...signature, threadSafe: true }, run);
}
