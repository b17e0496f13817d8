// The attributes that a condition can test: the caller's claims, and the object's resource attributes.
import { checkArray, checkObject } from "../../check.ts";
import { quote } from "../../text.ts";
import { type Ace, baseType } from "../ace.ts";
import { toHex, unlessMalformed } from "../bytes.ts";
import { splitAce } from "../decode.ts";
import { checkSid } from "../sid.ts";
import { upperCase } from "../upper_case.ts";
import { decodeAttribute } from "../conditions/attribute_bytes.ts";
import { decimal, type Value } from "../conditions/expression.ts";

/** One value of a claim. A number must be whole, and a boolean counts as 1 or 0. */
export type ClaimValue = string | number | bigint | boolean | Uint8Array | { readonly sid: string };

/** Claims by name, each with one value or several. Names and strings are compared without regard to case. */
export type Claims = Readonly<Record<string, ClaimValue | readonly ClaimValue[] | undefined>>;

export interface Attribute {
  values: Value[];
  caseSensitive?: boolean;
}

/** Attributes by their names in upper case. */
export type Attributes = ReadonlyMap<string, Attribute>;

const CASE_SENSITIVE = 0x2;
const USE_FOR_DENY_ONLY = 0x4;
const DISABLED = 0x10;

function checkValue(value: unknown, what: string): Value {
  if (typeof value === "string") return { kind: "string", value };
  if (value instanceof Uint8Array) return { kind: "octets", value: toHex(value) };
  if (typeof value === "object" && value !== null && "sid" in value) {
    return { kind: "sid", value: checkSid(checkObject(value, what, ["sid"]).sid, `${what}.sid`) };
  }
  if (typeof value !== "number" && typeof value !== "bigint" && typeof value !== "boolean") {
    throw new TypeError(`${what} must be a string, an integer, a boolean, bytes or { sid }, not ${quote(value)}`);
  }
  const integer = typeof value === "number" && !Number.isSafeInteger(value) ? undefined : BigInt(value);
  if (integer === undefined || integer < -(2n ** 63n) || integer >= 2n ** 64n) {
    throw new RangeError(`${what} must be a safe integer, or a bigint of at most 64 bits, not ${value}`);
  }
  return decimal(integer);
}

export function checkClaims(claims: unknown = {}, what: string): Attributes {
  const attributes = new Map<string, Attribute>();
  for (const [name, given] of Object.entries(checkObject(claims, what))) {
    if (given === undefined) continue;
    const label = `${what}[${quote(name)}]`;
    const values = Array.isArray(given) ? checkArray(given, label, checkValue) : [checkValue(given, label)];
    if (values.some(({ kind }) => kind !== values[0]?.kind)) {
      throw new TypeError(`${label} must have values of one type`);
    }
    if (attributes.has(upperCase(name))) throw new TypeError(`${label} is given twice, since names ignore case`);
    attributes.set(upperCase(name), { values });
  }
  return attributes;
}

/** The resource attributes that an allow or a deny ACE can see. The first of each name counts. */
export function resourceAttributes(sacl: readonly Ace[], effect: "allow" | "deny"): Attributes {
  const hidden = effect === "allow" ? DISABLED | USE_FOR_DENY_ONLY : DISABLED;
  const attributes = new Map<string, Attribute>();
  for (const ace of sacl.filter((ace) => baseType(ace) === "resourceAttribute" && !ace.inheritOnly)) {
    const attribute = unlessMalformed(() => decodeAttribute(splitAce(ace)?.trailer ?? new Uint8Array()));
    if (!attribute || attributes.has(upperCase(attribute.name))) continue;
    const { name, flags, values } = attribute;
    attributes.set(upperCase(name), {
      values: flags & hidden ? [] : values,
      caseSensitive: !!(flags & CASE_SENSITIVE),
    });
  }
  return attributes;
}
