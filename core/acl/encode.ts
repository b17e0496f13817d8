// To the self-relative binary form.
import { type Ace, ACE_FLAGS, type AceFields, GUID_FIELDS, isObjectType, typeCodeOf } from "./ace.ts";
import { ACE_HEADER_SIZE, ACL_HEADER_SIZE, revisionOf } from "./acl.ts";
import { fromHex, littleEndian, swapGuid } from "./bytes.ts";
import * as layout from "./descriptor.ts";
import { checkDescriptor, type SecurityDescriptor } from "./descriptor.ts";
import { namesOf, toBits } from "./flags.ts";
import { encodeSid } from "./sid.ts";

function objectFields(ace: AceFields): number[] {
  let present = 0;
  const guids: number[] = [];
  for (const field of namesOf(GUID_FIELDS)) {
    const guid = ace[field];
    if (guid === undefined) continue;
    present |= GUID_FIELDS[field];
    guids.push(...swapGuid(fromHex(guid.replaceAll("-", ""))));
  }
  return [...littleEndian(present, 4), ...guids];
}

/** What follows an ACE's header, up to the end of its SID. */
export function fieldBytes(ace: AceFields): number[] {
  return [...littleEndian(ace.mask, 4), ...isObjectType(ace.type) ? objectFields(ace) : [], ...encodeSid(ace.sid)];
}

function aceBytes(ace: Ace): number[] {
  const body = ace.type === "opaque" ? fromHex(ace.data) : fieldBytes(ace);
  return [typeCodeOf(ace), toBits(ACE_FLAGS, ace), ...littleEndian(ACE_HEADER_SIZE + body.length, 2), ...body];
}

/** The binary form of an ACL that has been checked. */
export function encodeAcl(aces: readonly Ace[]): Uint8Array {
  const body = aces.flatMap(aceBytes);
  const fields = [revisionOf(aces), ACL_HEADER_SIZE + body.length, aces.length, 0];
  return new Uint8Array(fields.flatMap((field) => littleEndian(field, 2)).concat(body));
}

function controlOf(descriptor: SecurityDescriptor): number {
  const present = { dacl: descriptor.dacl !== undefined, sacl: descriptor.sacl !== undefined };
  return layout.SELF_RELATIVE | toBits(layout.CONTROL_FLAGS, descriptor) | toBits(layout.ACL_PRESENT, present) |
    (descriptor.otherControl ?? 0) |
    (descriptor.resourceManagerControl === undefined ? 0 : layout.RESOURCE_MANAGER_CONTROL_VALID);
}

/**
 * Encodes a descriptor in the self-relative binary form, with the same layout as Windows' SDDL converter.
 *
 * @param descriptor The security descriptor.
 * @returns The binary form.
 * @throws {TypeError} If the descriptor is invalid.
 * @throws {RangeError} If a number is out of range, or an ACL exceeds 65,535 bytes.
 *
 * @example
 * ```ts
 * import { encodeSecurityDescriptor, parseSddl } from "daemonry/acl";
 *
 * const bytes = encodeSecurityDescriptor(parseSddl("O:SYD:(A;;GA;;;SY)"));
 * ```
 */
export function encodeSecurityDescriptor(descriptor: SecurityDescriptor): Uint8Array {
  const checked = checkDescriptor(descriptor);
  const placed: { offset: number; part: Uint8Array }[] = [];
  let size = layout.DESCRIPTOR_HEADER_SIZE;
  const place = (value: string | readonly Ace[] | null | undefined): number[] => {
    if (!value) return littleEndian(0, 4);
    const offset = size;
    const part = typeof value === "string" ? encodeSid(value) : encodeAcl(value);
    placed.push({ offset, part });
    size += part.length;
    return littleEndian(offset, 4);
  };
  const acls = [checked.sacl, checked.dacl].flatMap(place);
  const sids = [checked.owner, checked.group].flatMap(place);

  const bytes = new Uint8Array(size);
  const control = littleEndian(controlOf(checked), 2);
  bytes.set([layout.DESCRIPTOR_REVISION, checked.resourceManagerControl ?? 0, ...control, ...sids, ...acls]);
  for (const { offset, part } of placed) bytes.set(part, offset);
  return bytes;
}
