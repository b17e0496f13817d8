// Access control entries.
import { checkChoice, checkInteger, checkObject } from "../check.ts";
import { quote } from "../text.ts";
import { namesOf, toBits, toFlags } from "./flags.ts";
import { checkMask, checkRights, type Rights } from "./rights.ts";
import { checkSid } from "./sid.ts";

/** What an ACE does. The `Object` types are for directory services, and may name a class or a property. */
export type AceType =
  | "allow"
  | "deny"
  | "audit"
  | "alarm"
  | "allowObject"
  | "denyObject"
  | "auditObject"
  | "alarmObject"
  | "label";

/** How an ACE is inherited, and what it audits. Results have only the flags that are true. */
export interface AceFlags {
  /** Children that are not containers, such as files, inherit it. */
  readonly objectInherit?: boolean | undefined;
  /** Children that are containers, such as folders and keys, inherit it. */
  readonly containerInherit?: boolean | undefined;
  /** Only direct children inherit it. */
  readonly noPropagate?: boolean | undefined;
  /** It does not apply to the object that has it. */
  readonly inheritOnly?: boolean | undefined;
  /** It came from a parent. */
  readonly inherited?: boolean | undefined;
  /** Windows does not let it be removed. */
  readonly critical?: boolean | undefined;
  /** An audit ACE logs access that was granted. */
  readonly auditSuccess?: boolean | undefined;
  /** An audit ACE logs access that was refused. */
  readonly auditFailure?: boolean | undefined;
}

/** The optional parts of an ACE. */
export interface AceOptions extends AceFlags {
  /** In an object ACE, the GUID of the class, property or extended right that it covers. */
  readonly objectType?: string | undefined;
  /** In an object ACE, the GUID of the class of children that inherit it. */
  readonly inheritedObjectType?: string | undefined;
}

/** An ACE that gives, refuses or audits rights for one SID, or that labels an object with an integrity level. */
export interface KnownAce extends AceOptions {
  /** What it does. */
  readonly type: AceType;
  /** Whom it is about. In a label, the integrity level. */
  readonly sid: string;
  /** The rights. In a label, the `SYSTEM_MANDATORY_LABEL_` policy. */
  readonly mask: number;
}

/** Any other ACE, such as a conditional one. It is kept byte for byte, and `inspectAce` reads its fields. */
export interface OpaqueAce extends AceFlags {
  /** Always `"opaque"`. */
  readonly type: "opaque";
  /** The type in the ACE's header: 9 is a conditional allow, and 10 a conditional deny. */
  readonly typeCode: number;
  /** What follows the header, in hexadecimal. */
  readonly data: string;
}

/** An access control entry. An ACL is an array of them. */
export type Ace = KnownAce | OpaqueAce;

/** The fields that every documented type of ACE starts with. */
export interface AceFields extends AceOptions {
  /** What it does, or would do if its condition held. */
  readonly type: AceKind;
  /** Whom it is about. In a label, the level, and in a scoped policy, the policy's id. */
  readonly sid: string;
  /** The rights. */
  readonly mask: number;
}

export const ACE_TYPES: Readonly<Record<AceType, number>> = {
  allow: 0,
  deny: 1,
  audit: 2,
  alarm: 3,
  allowObject: 5,
  denyObject: 6,
  auditObject: 7,
  alarmObject: 8,
  label: 0x11,
};

export const ACE_FLAGS: Readonly<Record<keyof AceFlags, number>> = {
  objectInherit: 0x1,
  containerInherit: 0x2,
  noPropagate: 0x4,
  inheritOnly: 0x8,
  inherited: 0x10,
  critical: 0x20,
  auditSuccess: 0x40,
  auditFailure: 0x80,
};

/** The GUIDs of an object ACE, in order, each with the bit that says it is there. */
export const GUID_FIELDS = { objectType: 0x1, inheritedObjectType: 0x2 };

const TYPES_BY_CODE = new Map(namesOf(ACE_TYPES).map((type) => [ACE_TYPES[type], type]));

/** What an ACE of any type does, whether or not it has a condition. */
export type AceKind = AceType | "resourceAttribute" | "scopedPolicy" | "trustLabel" | "accessFilter";

/** What the opaque types do. Each starts with the same fields as a known ACE. */
const OPAQUE_KINDS: Readonly<Record<number, AceKind>> = {
  0x9: "allow",
  0xa: "deny",
  0xb: "allowObject",
  0xc: "denyObject",
  0xd: "audit",
  0xe: "alarm",
  0xf: "auditObject",
  0x10: "alarmObject",
  0x12: "resourceAttribute",
  0x13: "scopedPolicy",
  0x14: "trustLabel",
  0x15: "accessFilter",
};

const OPTION_KEYS = [...namesOf(ACE_FLAGS), ...namesOf(GUID_FIELDS)];
const KNOWN_KEYS = ["type", "sid", "mask", ...OPTION_KEYS];
const OPAQUE_KEYS = ["type", "typeCode", "data", ...namesOf(ACE_FLAGS)];

export function knownType(typeCode: number): AceType | undefined {
  return TYPES_BY_CODE.get(typeCode);
}

export function typeCodeOf(ace: Ace): number {
  return ace.type === "opaque" ? ace.typeCode : ACE_TYPES[ace.type];
}

export function kindOf(typeCode: number): AceKind | undefined {
  return knownType(typeCode) ?? OPAQUE_KINDS[typeCode];
}

/** An ACE's type, whether or not it has a condition. */
export function baseType(ace: Ace): AceKind | undefined {
  return kindOf(typeCodeOf(ace));
}

/** What follows the SID in an ACE of some type. */
export function trailerOf(typeCode: number): "condition" | "attribute" | undefined {
  const kind = OPAQUE_KINDS[typeCode];
  if (kind === "resourceAttribute") return "attribute";
  return kind && (kind in ACE_TYPES || kind === "accessFilter") ? "condition" : undefined;
}

/** Whether an ACE allows or denies. Those that do neither belong in a SACL. */
export function effectOf(ace: Ace): "allow" | "deny" | undefined {
  return (["allow", "deny"] as const).find((effect) => baseType(ace)?.startsWith(effect));
}

export function isObjectType(type: AceKind | undefined): boolean {
  return type?.endsWith("Object") ?? false;
}

export function isGuid(value: unknown): value is string {
  return typeof value === "string" && /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(value);
}

function checkOpaque(value: unknown, what: string): OpaqueAce {
  const ace = checkObject(value, what, OPAQUE_KEYS);
  const typeCode = checkInteger(ace.typeCode, `${what}.typeCode`, 0, 0xff);
  const known = knownType(typeCode);
  if (known) throw new RangeError(`${what}.typeCode must not be ${typeCode}, which is the type "${known}"`);
  if (typeof ace.data !== "string" || ace.data.length % 8 !== 0 || /[^\da-f]/i.test(ace.data)) {
    throw new TypeError(`${what}.data must be a multiple of 4 bytes in hexadecimal, not ${quote(ace.data)}`);
  }
  const flags = toFlags(ACE_FLAGS, toBits(ACE_FLAGS, ace, what));
  return Object.freeze({ type: "opaque", typeCode, data: ace.data.toLowerCase(), ...flags });
}

function checkKnown(value: unknown, what: string): KnownAce {
  const type = checkChoice(checkObject(value, what).type, `${what}.type`, namesOf(ACE_TYPES));
  const ace = checkObject(value, what, KNOWN_KEYS);
  const guids: { objectType?: string; inheritedObjectType?: string } = {};
  for (const field of namesOf(GUID_FIELDS)) {
    const guid = ace[field];
    if (guid === undefined) continue;
    if (!isObjectType(type)) throw new TypeError(`${what}.${field} needs an object ACE, and the type is "${type}"`);
    if (!isGuid(guid)) throw new TypeError(`${what}.${field} must be a GUID without braces, not ${quote(guid)}`);
    guids[field] = guid.toLowerCase();
  }
  const sid = checkSid(ace.sid, `${what}.sid`);
  const mask = checkMask(ace.mask, `${what}.mask`);
  return Object.freeze({ type, sid, mask, ...toFlags(ACE_FLAGS, toBits(ACE_FLAGS, ace, what)), ...guids });
}

/** An ACE, as a frozen copy in canonical form. */
export function checkAce(value: unknown, what: string): Ace {
  return checkObject(value, what).type === "opaque" ? checkOpaque(value, what) : checkKnown(value, what);
}

/**
 * Makes an ACE. To change one, spread it: `{ ...ace, containerInherit: true }`.
 *
 * @param type What the ACE does.
 * @param sid The account that it applies to.
 * @param rights The rights that it covers.
 * @param options Its inheritance and audit flags, and the GUIDs of an object ACE.
 * @returns The ACE, frozen.
 * @throws {TypeError | RangeError} If an argument is invalid.
 *
 * @example
 * ```ts
 * import { createAce, WELL_KNOWN_SIDS } from "daemonry/acl";
 *
 * const everywhereBelow = { objectInherit: true, containerInherit: true };
 * const ace = createAce("allow", WELL_KNOWN_SIDS.users, "FILE_GENERIC_READ", everywhereBelow);
 * ```
 */
export function createAce(type: AceType, sid: string, rights: Rights, options: AceOptions = {}): KnownAce {
  checkObject(options, "options", OPTION_KEYS);
  return checkKnown({ ...options, type, sid, mask: checkRights(rights, "rights") }, "ace");
}
