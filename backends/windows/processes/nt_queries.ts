// Helpers for the native API: replies of unknown size, and counted strings.
import { UNICODE_STRING_MAX_BYTES } from "../../../ffi/libraries/kernel32_processes.ts";
import { ntdll, STATUS_INFO_LENGTH_MISMATCH, UNICODE_STRING } from "../../../ffi/libraries/ntdll_processes.ts";
import { addressOf, asBuffer } from "../../../ffi/memory.ts";
import { offThread } from "../../../ffi/threads/off_thread.ts";
import { type Read, read, slot } from "../../../ffi/struct.ts";
import { errorOfStatus, windowsError } from "../errors.ts";

const INITIAL_SIZE = 256 * 1024;

/** The size that last sufficed for each class, so that one call is usually enough. */
const sizes = new Map<number, number>();

/** The kernel takes long to describe a busy system, so this waits off the thread. */
export async function querySystem(infoClass: number): Promise<Uint8Array> {
  const needed = slot("u32");
  while (true) {
    const reply = new Uint8Array(sizes.get(infoClass) ?? INITIAL_SIZE);
    const status = await offThread(ntdll.NtQuerySystemInformation, infoClass, reply, reply.length, needed);
    const tooSmall = status === STATUS_INFO_LENGTH_MISMATCH;
    if (status < 0 && !tooSmall) throw windowsError(errorOfStatus(status, ntdll.RtlNtStatusToDosError));
    // Leave room for processes that start before the next call.
    sizes.set(infoClass, Math.ceil(1.25 * Math.max(needed.value, tooSmall ? reply.length : INITIAL_SIZE)));
    if (!tooSmall) return reply;
  }
}

/** A counted string whose text lies in `reply`. */
export function stringIn(reply: Uint8Array): (string: Read<typeof UNICODE_STRING>) => string {
  const bytes = asBuffer(reply);
  const address = addressOf(reply);
  return ({ Buffer, Length }) => {
    const start = Number(Buffer - address);
    return Length === 0 ? "" : bytes.toString("utf16le", start, start + Length);
  };
}

let textReply: Uint8Array | undefined;

/** A string about a process or a thread, or undefined if it is empty or the system will not tell. */
export function queryText(
  query: typeof ntdll.NtQueryInformationProcess,
  handle: bigint,
  infoClass: number,
): string | undefined {
  textReply ??= new Uint8Array(UNICODE_STRING.size + UNICODE_STRING_MAX_BYTES + 2);
  const reply = textReply;
  if (query(handle, infoClass, reply, reply.length, null) < 0) return undefined;
  return stringIn(reply)(read(UNICODE_STRING, reply)) || undefined;
}
