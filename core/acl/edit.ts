// Changing a descriptor's entries without disturbing the rest.
import { type Ace, checkAce, createAce, effectOf } from "./ace.ts";
import { rank } from "./acl.ts";
import { splitAce } from "./decode.ts";
import { checkDescriptor, type SecurityDescriptor } from "./descriptor.ts";
import { checkSid } from "./sid.ts";
import { WELL_KNOWN_SIDS } from "./well_known_sids.ts";

/** Whether `ace` has nothing that `existing` lacks. Both are in canonical form. */
function covers(existing: Ace, ace: Ace): boolean {
  const hasRights = existing.type === "opaque" || ace.type === "opaque" || (ace.mask & ~existing.mask) === 0;
  return hasRights && JSON.stringify({ ...existing, mask: 0 }) === JSON.stringify({ ...ace, mask: 0 });
}

function insert(aces: readonly Ace[], ace: Ace): readonly Ace[] {
  const later = aces.findIndex((other) => rank(other) > rank(ace));
  const before = later < 0 ? aces : aces.slice(0, later);
  return before.some((other) => covers(other, ace)) ? aces : [...before, ace, ...aces.slice(before.length)];
}

function daclOf({ dacl }: SecurityDescriptor): readonly Ace[] | null {
  if (dacl === undefined) throw new TypeError("descriptor has no DACL to change: read it, or start from { dacl: [] }");
  return dacl;
}

/**
 * Adds an ACE to a descriptor, at the position that Windows recommends. Allow and deny ACEs go in the DACL. The others
 * go in the SACL, where a new label replaces the old one. Adding an ACE twice changes nothing.
 *
 * A null DACL allows everything. It stays null if you add an allow ACE. If you add a deny ACE, it becomes that ACE
 * followed by one that allows everyone the rest.
 *
 * @param descriptor The security descriptor.
 * @param ace The ACE to add.
 * @returns A new descriptor.
 * @throws {TypeError} If an argument is invalid, or the DACL to change is absent.
 * @throws {RangeError} If a number is out of range, or the ACL would exceed 65,535 bytes.
 *
 * @example
 * ```ts
 * import { addAce, createAce, parseSddl, WELL_KNOWN_SIDS } from "daemonry/acl";
 *
 * const descriptor = addAce(parseSddl("D:(A;;GA;;;SY)"), createAce("allow", WELL_KNOWN_SIDS.users, "GENERIC_READ"));
 * ```
 */
export function addAce(descriptor: SecurityDescriptor, ace: Ace): SecurityDescriptor {
  const checked = checkDescriptor(descriptor);
  const added = checkAce(ace, "ace");
  const effect = effectOf(added);
  if (!effect) {
    const kept = (checked.sacl ?? []).filter(({ type }) => type !== "label" || added.type !== "label");
    return checkDescriptor({ ...checked, sacl: insert(kept, added) });
  }
  const dacl = daclOf(checked);
  if (dacl === null && effect === "allow") return checked;
  const aces = dacl ?? [createAce("allow", WELL_KNOWN_SIDS.everyone, "GENERIC_ALL")];
  return checkDescriptor({ ...checked, dacl: insert(aces, added) });
}

/**
 * Removes an account's explicit ACEs, both allow and deny, from a descriptor's DACL. Inherited ACEs stay.
 *
 * @param descriptor The security descriptor.
 * @param sid The account's SID.
 * @returns A new descriptor.
 * @throws {TypeError} If an argument is invalid, or the DACL to change is absent.
 * @throws {RangeError} If a number is out of range.
 *
 * @example
 * ```ts
 * import { parseSddl, removeAces, WELL_KNOWN_SIDS } from "daemonry/acl";
 *
 * const descriptor = removeAces(parseSddl("D:(A;;GA;;;SY)(A;;GR;;;WD)"), WELL_KNOWN_SIDS.everyone);
 * ```
 */
export function removeAces(descriptor: SecurityDescriptor, sid: string): SecurityDescriptor {
  const checked = checkDescriptor(descriptor);
  const unwanted = checkSid(sid, "sid");
  const dacl = daclOf(checked)?.filter((ace) => ace.inherited || splitAce(ace)?.sid !== unwanted) ?? null;
  return checkDescriptor({ ...checked, dacl });
}
