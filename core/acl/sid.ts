// Security identifiers. Everywhere else a SID is its canonical text, so that `===` compares two.
import { checkArray, checkInteger, checkObject } from "../check.ts";
import { quote } from "../text.ts";
import { checkBytes, littleEndian, Reader } from "./bytes.ts";

/** The numbers in a SID. */
export interface SidParts {
  /** Who issued it, in 48 bits: 5 is Windows itself. */
  readonly authority: number;
  /** Up to 15 numbers of 32 bits. An account's last one is its relative id. */
  readonly subAuthorities: readonly number[];
}

const REVISION = 1;
const MAX_SUB_AUTHORITIES = 15;
const LARGEST_AUTHORITY = 2 ** 48 - 1;
export const LARGEST_U32 = 2 ** 32 - 1;
const SYNTAX = /^S-1(?:-(?:0x[\da-f]{1,16}|\d{1,20})){1,16}$/i;

function partsOf(text: unknown): SidParts | undefined {
  if (typeof text !== "string" || !SYNTAX.test(text)) return undefined;
  const [authority = 0, ...subAuthorities] = text.split("-").slice(2).map(Number);
  const fits = authority <= LARGEST_AUTHORITY && subAuthorities.every((part) => part <= LARGEST_U32);
  return fits ? { authority, subAuthorities } : undefined;
}

function textOf({ authority, subAuthorities }: SidParts): string {
  const issuer = authority > LARGEST_U32 ? `0x${authority.toString(16).toUpperCase()}` : authority;
  return ["S", REVISION, issuer, ...subAuthorities].join("-");
}

function checkParts(value: unknown, what: string): SidParts {
  const parts = partsOf(value);
  if (!parts) throw new TypeError(`${what} must be a SID such as "S-1-5-18", not ${quote(value)}`);
  return parts;
}

/** A SID, in its canonical text. */
export function checkSid(value: unknown, what: string): string {
  return textOf(checkParts(value, what));
}

export function sidSize(sid: string): number {
  return 8 + 4 * (sid.split("-").length - 3);
}

export function readSid(reader: Reader): string {
  const revision = reader.integer(1);
  const count = reader.integer(1);
  if (revision !== REVISION) throw reader.malformed(`a SID has the unknown revision ${revision}`);
  if (count > MAX_SUB_AUTHORITIES) throw reader.malformed(`a SID has ${count} sub-authorities, and 15 is the most`);
  const authority = reader.take(6).reduce((value, byte) => value * 256 + byte, 0);
  return textOf({ authority, subAuthorities: Array.from({ length: count }, () => reader.integer(4)) });
}

/**
 * Checks whether a value is the text of a SID. It need not belong to any account.
 *
 * @param value The value to check.
 * @returns Whether it is a SID.
 *
 * @example
 * ```ts
 * import { isSid } from "daemonry/acl";
 *
 * isSid("S-1-5-18"); // true
 * ```
 */
export function isSid(value: unknown): boolean {
  return partsOf(value) !== undefined;
}

/**
 * Splits a SID into its numbers.
 *
 * @param sid The SID as text. Its numbers may be decimal or hexadecimal.
 * @returns Its authority and sub-authorities.
 * @throws {TypeError} If `sid` is not a SID.
 *
 * @example
 * ```ts
 * import { parseSid } from "daemonry/acl";
 *
 * parseSid("S-1-5-32-544"); // { authority: 5, subAuthorities: [32, 544] }
 * ```
 */
export function parseSid(sid: string): SidParts {
  const { authority, subAuthorities } = checkParts(sid, "sid");
  return Object.freeze({ authority, subAuthorities: Object.freeze(subAuthorities) });
}

/**
 * Formats a SID as Windows prints it.
 *
 * @param parts Its authority and sub-authorities.
 * @returns The SID as text.
 * @throws {TypeError | RangeError} If an argument is invalid.
 *
 * @example
 * ```ts
 * import { formatSid } from "daemonry/acl";
 *
 * formatSid({ authority: 5, subAuthorities: [18] }); // "S-1-5-18"
 * ```
 */
export function formatSid(parts: SidParts): string {
  checkObject(parts, "parts", ["authority", "subAuthorities"]);
  const authority = checkInteger(parts.authority, "parts.authority", 0, LARGEST_AUTHORITY);
  const checkPart = (part: unknown, what: string): number => checkInteger(part, what, 0, LARGEST_U32);
  const subAuthorities = checkArray(parts.subAuthorities, "parts.subAuthorities", checkPart);
  checkInteger(subAuthorities.length, "parts.subAuthorities.length", 0, MAX_SUB_AUTHORITIES);
  return textOf({ authority, subAuthorities });
}

/**
 * Encodes a SID in its binary form.
 *
 * @param sid The SID as text.
 * @returns The binary form.
 * @throws {TypeError} If `sid` is not a SID.
 *
 * @example
 * ```ts
 * import { encodeSid } from "daemonry/acl";
 *
 * encodeSid("S-1-5-18").length; // 12
 * ```
 */
export function encodeSid(sid: string): Uint8Array {
  const { authority, subAuthorities } = checkParts(sid, "sid");
  const bytes = [REVISION, subAuthorities.length, ...littleEndian(authority, 6).reverse()];
  for (const part of subAuthorities) bytes.push(...littleEndian(part, 4));
  return new Uint8Array(bytes);
}

/**
 * Decodes the SID at the start of some bytes.
 *
 * @param bytes The binary form. Anything after the SID is ignored.
 * @returns The SID as text.
 * @throws {TypeError} If `bytes` is not a `Uint8Array`.
 * @throws {RangeError} If the bytes are truncated or malformed.
 *
 * @example
 * ```ts
 * import { decodeSid } from "daemonry/acl";
 *
 * decodeSid(Uint8Array.of(1, 1, 0, 0, 0, 0, 0, 5, 18, 0, 0, 0)); // "S-1-5-18"
 * ```
 */
export function decodeSid(bytes: Uint8Array): string {
  return readSid(new Reader(checkBytes(bytes, "bytes"), "The SID"));
}
