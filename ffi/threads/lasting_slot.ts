// Memory for a call that the program does not wait for. When a program or one of its workers ends, the runtime frees
// its buffers even though another thread may still write to them. This memory is the system's, and is left alone then.
import { SystemError } from "../../core/errors.ts";
import { platform } from "../runtimes/host.ts";
import { kernel32, LMEM_ZEROINIT } from "../libraries/kernel32.ts";
import { libc } from "../libraries/libc.ts";
import { NULL, view } from "../memory.ts";
import { type Field, type Slot, slot, type Written } from "../struct.ts";

const onWindows = platform === "win32";
const lasting = new WeakSet<ArrayBufferLike>();
const collected = new FinalizationRegistry<bigint>((address) =>
  onWindows ? kernel32.LocalFree(address) : libc.free(address)
);

function allocate(size: number): ArrayBufferLike {
  const address = onWindows ? kernel32.LocalAlloc(LMEM_ZEROINIT, BigInt(size)) : libc.calloc(1n, BigInt(size));
  if (address === NULL) throw new SystemError("OS_ERROR", "the system is out of memory");
  const { buffer } = view(address, size);
  lasting.add(buffer);
  collected.register(buffer, address);
  return buffer;
}

/** A slot whose own bytes are freed only by the garbage collector. */
export function lastingSlot<F extends Field>(field: F, initial?: Written<F>): Slot<F> {
  return slot(field, initial, allocate);
}

export function isLasting({ buffer }: ArrayBufferView): boolean {
  return lasting.has(buffer);
}
