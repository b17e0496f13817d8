// FormatMessage trusts its inserts as printf does, so they are checked against the message before it sees them.
import { quote } from "../../../core/text.ts";
import * as k32 from "../../../ffi/libraries/kernel32.ts";
import { decodeUtf16, NULL } from "../../../ffi/memory.ts";
import { array, read, slot, struct } from "../../../ffi/struct.ts";
import { windowsError } from "../errors.ts";
import { closing } from "../handle.ts";
import { loadResources } from "./libraries.ts";

/** Not in ffi/libraries, because the headers that it is checked against lack it. */
const ERROR_NO_WORK_DONE = 235;
const MAX_INSERTS = 99;
/** The most that Windows writes to a caller's buffer, in UTF-16 units. */
const LONGEST_MESSAGE = 32_767;

/** An insert with its number and format, or any other escape. */
const ESCAPE = /%(?:([1-9]\d?)(?:!([^!]*)!)?|.)/gs;
const FORMAT = /^[-+ #0]*\d{0,4}(?:\.\d{0,4})?(?:(?<utf16>[lw]?s|[lw]S)|(?<utf8>h?S|hs)|(?<i64>[hl]?[cdiouxX]))$/;
const TYPES = ["utf16", "utf8", "i64"] as const;

type InsertType = (typeof TYPES)[number];
export type Insert = string | number;

export interface MessageRequest {
  /** The text of the message, or its id in a table. */
  message: string | number;
  module: bigint | undefined;
  includeSystem: boolean;
  language: number;
  /** From 0, which keeps the line breaks, to `FORMAT_MESSAGE_MAX_WIDTH_MASK`, which drops them. */
  width: number;
  /** Undefined to leave the placeholders in. */
  inserts: readonly Insert[] | undefined;
}

/** The C type that the message reads each of its inserts as, by index. */
function insertTypes(template: string): Map<number, InsertType> {
  const types = new Map<number, InsertType>();
  for (const [placeholder, number, format = "s"] of template.matchAll(ESCAPE)) {
    if (!number) continue;
    const type = TYPES.find((candidate) => FORMAT.exec(format)?.groups?.[candidate]);
    if (!type) throw new TypeError(`The message's insert ${quote(placeholder)} is not a string or a 32-bit integer`);
    const index = Number(number) - 1;
    if ((types.get(index) ?? type) !== type) throw new TypeError(`The message reads %${number} as two different types`);
    types.set(index, type);
  }
  return types;
}

function convert(inserts: readonly Insert[], index: number, type: InsertType): string | bigint {
  const insert = inserts[index];
  const what = `options.inserts[${index}]`;
  if (insert === undefined) throw new TypeError(`The message uses %${index + 1}, but ${what} is missing`);
  if (type === "i64") {
    if (typeof insert === "number" && (insert === (insert | 0) || insert === insert >>> 0)) return BigInt(insert);
    throw new TypeError(`${what} must be a 32-bit integer, since the message reads it as one`);
  }
  if (type === "utf8" && /\P{ASCII}/u.test(String(insert))) {
    throw new TypeError(`${what} must be ASCII, since the message reads it as a narrow string`);
  }
  return String(insert);
}

function sourceFlags({ message, module, includeSystem }: MessageRequest): number {
  if (typeof message === "string") return k32.FORMAT_MESSAGE_FROM_STRING;
  if (module === undefined) return k32.FORMAT_MESSAGE_FROM_SYSTEM;
  return k32.FORMAT_MESSAGE_FROM_HMODULE | (includeSystem ? k32.FORMAT_MESSAGE_FROM_SYSTEM : 0);
}

function format(request: MessageRequest, flags: number, types = new Map<number, InsertType>()): string {
  const { message, module = NULL, language, inserts = [] } = request;
  const cells = Array.from({ length: MAX_INSERTS }, (_, index) => {
    const type = types.get(index);
    return type ? { type, value: convert(inserts, index, type) } : { type: "utf16", value: null } as const;
  });
  // The text of the message goes after the inserts, so that it too lives as long as the call needs it.
  cells.push({ type: "utf16", value: String(message) });
  const layout = struct(Object.fromEntries(cells.map(({ type }, index) => [index, type])));
  const block = slot(layout, Object.fromEntries(cells.map(({ value }, index) => [index, value])));
  const [source = NULL, id = 0] = typeof message === "string"
    ? [read(array("pointer", cells.length), block).at(-1)]
    : [module, message];
  const text = new Uint8Array(2 * LONGEST_MESSAGE);
  flags |= sourceFlags(request) | k32.FORMAT_MESSAGE_ARGUMENT_ARRAY;
  const { value, error } = k32.kernel32.FormatMessageW(flags, source, id, language, text, LONGEST_MESSAGE, block);
  // Windows 10 counts an empty result as a failure.
  if (value === 0 && error !== ERROR_NO_WORK_DONE) throw windowsError(error);
  return decodeUtf16(text);
}

function fillIn(request: MessageRequest): string {
  const { message, width, inserts } = request;
  if (!inserts) return format(request, width | k32.FORMAT_MESSAGE_IGNORE_INSERTS);
  const template = typeof message === "string" ? message : format(request, k32.FORMAT_MESSAGE_IGNORE_INSERTS);
  return format(request, width, insertTypes(template));
}

/** `module` may also be a library's path. */
export function formatMessage(
  request: Omit<MessageRequest, "module"> & { module: bigint | string | undefined },
): string {
  const from = (module: bigint | undefined): string => fillIn({ ...request, module });
  return typeof request.module === "string" ? closing(loadResources(request.module), from) : from(request.module);
}
