// The SDDL of the names and values that conditions and resource attributes share.
import { quote } from "../../text.ts";
import type { Scanner } from "../sddl_scanner.ts";
import type { IntegerValue, Value } from "./expression.ts";

export type SidFormatter = (sid: string) => string;

/** A name as it is written. Other characters take the form `%0020`. */
export const NAME = /[^\0- !"&()<=>|\x7f]*/y;

const BASE_PREFIXES = { 8: "0", 10: "", 16: "0x" };

export function escapeUnit(unit: string): string {
  return `%${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

export function escapeName(name: string): string {
  if (name === "" || name.includes("\0")) throw new RangeError(`SDDL cannot express the name ${quote(name)}`);
  return name.replace(/[^#$'*-;?-{}~]/g, escapeUnit);
}

export function unescapeName(scanner: Scanner, text: string): string {
  if (text === "") throw scanner.expected("the name of an attribute");
  return text.replace(/%([\da-f]{4})?|\0/gi, (_, digits = "0") => {
    const code = parseInt(digits, 16);
    if (code === 0) throw scanner.error('a name cannot have a NUL, or a "%" without four hexadecimal digits');
    return String.fromCharCode(code);
  });
}

export function parseString(scanner: Scanner): string {
  scanner.expect('"');
  const text = scanner.take(/[^"\0]*/y);
  if (!scanner.skip('"')) throw scanner.expected("a closing quote");
  return text;
}

/** An integer from `least` to `most`. */
export function parseInteger(scanner: Scanner, least: bigint, most: bigint): IntegerValue {
  scanner.skipSpace();
  const text = scanner.take(/[+-]?\w*/y);
  const [, written, digits] = /^([+-]?)(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.exec(text) ?? [];
  if (!digits) throw text ? scanner.error(`${quote(text)} is not a value`) : scanner.expected("a value");
  const sign = written === "+" || written === "-" ? written : "";
  const baseUnlessHex = digits.startsWith("0") ? 8 : 10;
  const base = /^0x/i.test(digits) ? 16 : baseUnlessHex;
  // 23 digits overflow in any base, and converting many more would be slow.
  const significant = digits.replace(/^0x?0*/i, "").slice(0, 23);
  const magnitude = BigInt(`${base === 8 ? "0o" : BASE_PREFIXES[base]}0${significant}`);
  const value = sign === "-" ? -magnitude : magnitude;
  if (value < least || value > most) throw scanner.error(`${quote(text)} is not from ${least} to ${most}`);
  return { kind: "integer", value, sign, base };
}

/** Hexadecimal digits. After the leading `#`, another `#` is a zero, and an odd count gets a zero in front. */
export function parseOctets(scanner: Scanner): string {
  const digits = scanner.take(/[#\da-f]*/iy).replace(/^#/, "").replaceAll("#", "0").toLowerCase();
  return digits.length % 2 === 0 ? digits : `0${digits}`;
}

/** `SID(...)`, if that comes next. */
export function parseSidLiteral(scanner: Scanner): string | undefined {
  if (!scanner.take(/SID\(/iy)) return undefined;
  scanner.skipSpace();
  const sid = scanner.sid(scanner.take(/[\w-]*/y));
  scanner.expect(")");
  return sid;
}

function formatInteger({ value, sign, base }: IntegerValue): string {
  // Windows takes the 64 bits as they are, so 0xffffffffffffffff is -1.
  const magnitude = BigInt.asUintN(64, sign === "-" ? -value : value);
  return sign + (base === 8 && magnitude === 0n ? "" : BASE_PREFIXES[base]) + magnitude.toString(base);
}

export function formatValue(value: Value, sidText: SidFormatter): string {
  if (value.kind === "integer") return formatInteger(value);
  if (value.kind === "sid") return `SID(${sidText(value.value)})`;
  if (value.kind === "octets") return `#${value.value}`;
  // A string has no escapes, so these would end it, or be lost.
  if (/["\0\r\n]/.test(value.value)) throw new RangeError(`SDDL cannot express the string ${quote(value.value)}`);
  return `"${value.value}"`;
}
