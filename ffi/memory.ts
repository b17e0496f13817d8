// Strings and raw bytes, to and from native memory.
import { Buffer } from "node:buffer";
import { runtime } from "./runtimes/current.ts";

export const NULL = 0n;

const PAGE = 4096;

const utf8 = new TextEncoder();

/** The address of a JavaScript buffer. It is valid only while something still refers to `bytes`. */
export function addressOf(bytes: ArrayBufferView | null): bigint {
  return bytes?.byteLength ? runtime().addressOf(bytes) : NULL;
}

/** Native memory without a copy. It is valid only until its owner frees it. */
export function view(address: bigint, length: number): Uint8Array {
  if (length === 0) return new Uint8Array();
  if (address === NULL) throw new RangeError("Cannot read memory at a null pointer");
  return new Uint8Array(runtime().view(address, length));
}

/** The same memory, with Buffer's methods. */
export function asBuffer(bytes: ArrayBufferView): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

function terminated(text: string): string {
  // The text may be a secret, so the message leaves it out.
  if (text.includes("\0")) throw new TypeError("A string for the system must not contain a NUL character");
  return `${text}\0`;
}

export function encodeUtf8(text: string): Uint8Array {
  return utf8.encode(terminated(text));
}

export function encodeUtf16(text: string): Uint8Array {
  return Buffer.from(terminated(text), "utf16le");
}

/** Windows' list of strings: each ends in a NUL, and an empty one ends the list. */
export function encodeUtf16List(items: readonly string[]): Uint8Array {
  if (items.includes("")) throw new TypeError("A list of strings for the system must not contain an empty one");
  return Buffer.from(`${items.map(terminated).join("") || "\0"}\0`, "utf16le");
}

/** How many bytes come before the first 16-bit NUL. */
export function utf16Length(bytes: Uint8Array): number {
  let length = 0;
  while (length + 1 < bytes.length && (bytes[length] !== 0 || bytes[length + 1] !== 0)) length += 2;
  return length;
}

/** The text in a buffer, up to its first NUL or its end. */
export function decodeUtf16(bytes: Uint8Array): string {
  return asBuffer(bytes).toString("utf16le", 0, utf16Length(bytes));
}

/** The strings in a buffer that holds a Windows list. */
export function decodeUtf16List(bytes: Uint8Array): string[] {
  const items = asBuffer(bytes).toString("utf16le").split("\0");
  return items.includes("") ? items.slice(0, items.indexOf("")) : items;
}

export function readUtf8(address: bigint): string | null {
  return address === NULL ? null : runtime().readUtf8(address);
}

export function readUtf16(address: bigint): string | null {
  if (address === NULL) return null;
  // A view reads nothing until it is indexed, and the scan stops at the NUL, so it may reach past the string.
  for (let size = PAGE;; size *= 4) {
    const bytes = view(address, size);
    if (utf16Length(bytes) < size) return decodeUtf16(bytes);
  }
}

export function readUtf16List(address: bigint): string[] {
  const items: string[] = [];
  for (let item = readUtf16(address); item; item = readUtf16(address)) {
    items.push(item);
    address += BigInt(2 * item.length + 2);
  }
  return items;
}
