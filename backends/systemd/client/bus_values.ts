// D-Bus values, written to and read from sd-bus messages as their signature says.
import { sdBus } from "../../../ffi/libraries/libsystemd_bus.ts";
import { encodeUtf8 } from "../../../ffi/memory.ts";
import { type Field, type Slot, slot } from "../../../ffi/struct.ts";
import { errnoError } from "../../linux/errno.ts";

/** Arrays, structs and dictionary entries are all arrays. A variant is read as the value inside it. */
export type BusValue = string | number | bigint | boolean | readonly BusValue[];

/** Returns the result of an sd-bus call, or throws if it is an error. */
export function checked(result: number): number {
  if (result < 0) throw errnoError(-result);
  return result;
}

const encodings = new Map<string, Uint8Array>();

/**
 * Encodes a C string, with a cache. Every call uses the same few names, and encoding them would take a tenth of its
 * time.
 */
export function encoded(text: string): Uint8Array {
  let bytes = encodings.get(text);
  if (bytes) return bytes;
  if (encodings.size >= 256) encodings.clear();
  bytes = encodeUtf8(text);
  encodings.set(text, bytes);
  return bytes;
}

const text = slot("utf8");
const BASIC: Readonly<Record<string, Slot<Field>>> = {
  s: text,
  o: text,
  g: text,
  y: slot("u8"),
  b: slot("bool"),
  n: slot("i16"),
  q: slot("u16"),
  i: slot("i32"),
  u: slot("u32"),
  x: slot("i64"),
  t: slot("u64"),
  // Nothing here uses a double, but a signal that holds one must still be read past it.
  d: slot("u64"),
};

const code = (type: string): number => type.charCodeAt(0);
const CONTAINERS: Readonly<Record<string, string>> = { "(": "r", "{": "e" };
const splits = new Map<string, string[]>();

/** The complete types in a signature: `"sa(si)u"` has `"s"`, `"a(si)"` and `"u"`. */
export function splitSignature(signature: string): string[] {
  const known = splits.get(signature);
  if (known) return known;
  const types: string[] = [];
  let start = 0;
  let depth = 0;
  for (const [index, character] of [...signature].entries()) {
    if ("({".includes(character)) depth++;
    if (")}".includes(character)) depth--;
    if (depth > 0 || character === "a") continue;
    types.push(signature.slice(start, index + 1));
    start = index + 1;
  }
  splits.set(signature, types);
  return types;
}

function append(message: bigint, type: string, value: BusValue | undefined): void {
  if (Array.isArray(value)) {
    checked(sdBus.sd_bus_message_open_container(message, code("a"), type.slice(1)));
    for (const item of value) append(message, type.slice(1), item);
    checked(sdBus.sd_bus_message_close_container(message));
  } else {
    const bytes = typeof value === "string" ? encoded(value) : slot(type === "i" ? "i32" : "u32", Number(value));
    checked(sdBus.sd_bus_message_append_basic(message, code(type), bytes));
  }
}

/** Appends arguments of the types that systemd's methods take here: `s`, `b`, `i`, `u` and arrays of them. */
export function appendValues(message: bigint, signature: string, values: readonly BusValue[]): void {
  splitSignature(signature).forEach((type, index) => append(message, type, values[index]));
}

/** The signature inside the variant that comes next, or null at the end of an array. */
function peekContents(message: bigint): string | null {
  return checked(sdBus.sd_bus_message_peek_type(message, null, text)) ? text.value : null;
}

/** The next value, or undefined at the end of an array. */
function readValue(message: bigint, type: string): BusValue | undefined {
  const basic = BASIC[type];
  if (basic) {
    return checked(sdBus.sd_bus_message_read_basic(message, code(type), basic)) ? basic.value as BusValue : undefined;
  }
  const kind = type.charAt(0);
  const contents = kind === "v" ? peekContents(message) : type.slice(1, kind === "a" ? undefined : -1);
  const container = code(CONTAINERS[kind] ?? kind);
  if (!contents || !checked(sdBus.sd_bus_message_enter_container(message, container, encoded(contents)))) {
    return undefined;
  }
  const values = kind === "a" ? readItems(message, contents) : readValues(message, contents);
  checked(sdBus.sd_bus_message_exit_container(message));
  return kind === "v" ? values[0] : values;
}

function readItems(message: bigint, type: string): BusValue[] {
  const items: BusValue[] = [];
  for (let item = readValue(message, type); item !== undefined; item = readValue(message, type)) items.push(item);
  return items;
}

/** Reads all that the message holds, or the container that it has entered. */
export function readValues(
  message: bigint,
  signature: string = sdBus.sd_bus_message_get_signature(message, false) ?? "",
): BusValue[] {
  return splitSignature(signature).map((type) => readValue(message, type) ?? "");
}
