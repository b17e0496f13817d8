// A resource attribute, and its binary form, CLAIM_SECURITY_ATTRIBUTE_RELATIVE_V1.
import { bigintBytes, counted, littleEndian, Reader, utf16Bytes } from "../bytes.ts";
import { nameOf } from "../flags.ts";
import { contentBytes, readContent } from "./condition_bytes.ts";
import { decimal, type Value } from "./expression.ts";

/** The types by their SDDL names: signed, unsigned, string, SID, boolean and octets. */
export const ATTRIBUTE_TYPES = { TI: 0x1, TU: 0x2, TS: 0x3, TD: 0x5, TB: 0x6, TX: 0x10 };

export interface ResourceAttribute {
  name: string;
  type: keyof typeof ATTRIBUTE_TYPES;
  flags: number;
  values: Value[];
}

const HEADER_SIZE = 16;
const WHAT = "The resource attribute";

function valueBytes(value: Value): number[] {
  if (value.kind === "integer") return bigintBytes(value.value);
  return value.kind === "string" ? utf16Bytes(`${value.value}\0`) : counted(contentBytes(value));
}

export function encodeAttribute({ name, type, flags, values }: ResourceAttribute): number[] {
  const parts = [utf16Bytes(`${name}\0`), ...values.map(valueBytes)];
  let end = HEADER_SIZE + 4 * values.length;
  const [nameOffset = 0, ...offsets] = parts.map(({ length }) => (end += length) - length);
  const header = [nameOffset, ATTRIBUTE_TYPES[type], flags, values.length, ...offsets];
  return header.flatMap((field) => littleEndian(field, 4)).concat(parts.flat());
}

function readTerminated(reader: Reader): string {
  let text = "";
  for (let unit = reader.integer(2); unit !== 0; unit = reader.integer(2)) text += String.fromCharCode(unit);
  return text;
}

function readValue(reader: Reader, type: ResourceAttribute["type"]): Value {
  if (type === "TS") return { kind: "string", value: readTerminated(reader) };
  if (type === "TD" || type === "TX") return readContent(reader, type === "TD" ? "sid" : "octets");
  const value = reader.bigint();
  if (type === "TB" && value > 1n) throw reader.malformed(`a boolean has the value ${value}`);
  return decimal(type === "TI" ? BigInt.asIntN(64, value) : value);
}

/** The attribute in the bytes that follow an ACE's SID. Throws a `RangeError` if they hold anything else. */
export function decodeAttribute(bytes: Uint8Array): ResourceAttribute {
  const header = new Reader(bytes, WHAT);
  let unread = bytes.length;
  const readAt = <T>(offset: number, read: (reader: Reader) => T): T => {
    const reader = new Reader(bytes.subarray(offset), WHAT);
    const before = reader.remaining;
    const result = read(reader);
    // Offsets that all lead to one long value would make the result far larger than its bytes.
    if ((unread -= before - reader.remaining) < 0) throw header.malformed("its values overlap");
    return result;
  };
  const name = readAt(header.integer(4), readTerminated);
  const code = header.integer(4) & 0xffff;
  const flags = header.integer(4);
  const count = header.integer(4);
  const type = nameOf(ATTRIBUTE_TYPES, code);
  if (!type) throw header.malformed(`it has the unknown type ${code}`);
  const values: Value[] = [];
  while (values.length < count) values.push(readAt(header.integer(4), (reader) => readValue(reader, type)));
  return { name, type, flags, values };
}
