// From the self-relative binary form.
import {
  type Ace,
  ACE_FLAGS,
  type AceFields,
  type AceKind,
  baseType,
  GUID_FIELDS,
  isObjectType,
  knownType,
} from "./ace.ts";
import { ACE_HEADER_SIZE, ACL_HEADER_SIZE } from "./acl.ts";
import { checkBytes, formatGuid, fromHex, Reader, toHex } from "./bytes.ts";
import * as layout from "./descriptor.ts";
import type { Draft, SecurityDescriptor } from "./descriptor.ts";
import { namesOf, toBits, toFlags } from "./flags.ts";
import { readSid } from "./sid.ts";

/** Twice what two full ACLs and two SIDs take. */
const LARGEST_DESCRIPTOR = 256 * 1024;

/** What follows the SID is padding, a condition or an attribute. */
function readFields<Kind extends AceKind>(type: Kind, flags: number, body: Reader): AceFields & { type: Kind } {
  const mask = body.integer(4);
  const present = isObjectType(type) ? body.integer(4) : 0;
  const guids = namesOf(toFlags(GUID_FIELDS, present)).map((field) => [field, formatGuid(body.take(16))]);
  return { type, sid: readSid(body), mask, ...toFlags(ACE_FLAGS, flags), ...Object.fromEntries(guids) };
}

function readAce(acl: Reader, what: string): Ace {
  const typeCode = acl.integer(1);
  const flags = acl.integer(1);
  const size = acl.integer(2);
  if (size < ACE_HEADER_SIZE || size % 4 !== 0) throw acl.malformed(`an ACE has the size ${size}`);
  const body = acl.take(size - ACE_HEADER_SIZE);
  const type = knownType(typeCode);
  if (type) return readFields(type, flags, new Reader(body, what));
  return { type: "opaque", typeCode, data: toHex(body), ...toFlags(ACE_FLAGS, flags) };
}

/** The ACL at the start of some bytes. */
export function decodeAcl(bytes: Uint8Array, name: string): Ace[] {
  const header = new Reader(bytes, `The ${name}`);
  const revision = header.integer(2) & 0xff;
  const size = header.integer(2);
  const count = header.integer(2);
  if (revision < 2 || revision > 4) throw header.malformed(`it has the unknown revision ${revision}`);
  const acl = new Reader(new Reader(bytes, `The ${name}`).take(size), `The ${name}`);
  acl.take(ACL_HEADER_SIZE);
  return Array.from({ length: count }, (_, index) => Object.freeze(readAce(acl, `ACE ${index} of the ${name}`)));
}

/** An ACE's fields, and the bytes that follow its SID. Undefined for an undocumented type. */
export function splitAce(ace: Ace): (AceFields & { trailer: Uint8Array }) | undefined {
  if (ace.type !== "opaque") return { ...ace, trailer: new Uint8Array() };
  const type = baseType(ace);
  const body = new Reader(new Uint8Array(fromHex(ace.data)), `An ACE of type ${ace.typeCode}`);
  return type && { ...readFields(type, toBits(ACE_FLAGS, ace), body), trailer: body.rest() };
}

/**
 * Decodes a self-relative security descriptor. Its parts may be in any order. An ACE that is not a `KnownAce` becomes
 * an opaque ACE, which encodes to the same bytes.
 *
 * @param bytes The binary form.
 * @returns The descriptor, frozen.
 * @throws {TypeError} If `bytes` is not a `Uint8Array`.
 * @throws {RangeError} If the bytes are truncated, malformed, or larger than 256 KiB.
 *
 * @example
 * ```ts
 * import { decodeSecurityDescriptor, encodeSecurityDescriptor } from "daemonry/acl";
 *
 * const { owner } = decodeSecurityDescriptor(encodeSecurityDescriptor({ owner: "S-1-5-18" }));
 * ```
 */
export function decodeSecurityDescriptor(bytes: Uint8Array): SecurityDescriptor {
  const all = checkBytes(bytes, "bytes");
  if (all.length > LARGEST_DESCRIPTOR) {
    throw new RangeError(`A security descriptor must have at most ${LARGEST_DESCRIPTOR} bytes, not ${all.length}`);
  }
  const header = new Reader(all, "The security descriptor");
  const revision = header.integer(1);
  const resourceManagerControl = header.integer(1);
  const control = header.integer(2);
  if (revision !== layout.DESCRIPTOR_REVISION) throw header.malformed(`it has the unknown revision ${revision}`);
  if (!(control & layout.SELF_RELATIVE)) throw header.malformed("it is not self-relative");
  const offsets = {
    owner: header.integer(4),
    group: header.integer(4),
    sacl: header.integer(4),
    dacl: header.integer(4),
  };

  const locate = (part: keyof typeof offsets): Uint8Array => {
    if (offsets[part] < layout.DESCRIPTOR_HEADER_SIZE) throw header.malformed(`its ${part} lies inside its header`);
    return all.subarray(offsets[part]);
  };
  const parts: Draft = {};
  for (const part of ["owner", "group"] as const) {
    if (offsets[part]) parts[part] = readSid(new Reader(locate(part), `The ${part}`));
  }
  for (const acl of namesOf(toFlags(layout.ACL_PRESENT, control))) {
    parts[acl] = offsets[acl] ? decodeAcl(locate(acl), acl.toUpperCase()) : null;
  }
  if (control & layout.OTHER_CONTROL) parts.otherControl = control & layout.OTHER_CONTROL;
  if (control & layout.RESOURCE_MANAGER_CONTROL_VALID) parts.resourceManagerControl = resourceManagerControl;
  return layout.completeDescriptor(parts, control);
}
