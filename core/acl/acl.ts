// Access control lists, which are arrays of ACEs.
import { checkArray } from "../check.ts";
import { type Ace, baseType, checkAce, effectOf, isObjectType } from "./ace.ts";
import { sidSize } from "./sid.ts";

export const ACL_HEADER_SIZE = 8;
export const ACE_HEADER_SIZE = 4;
/** An ACL's size field has 16 bits. */
export const LARGEST_ACL = 0xffff;

const COMPOUND_ACE = 4;

function aceSize(ace: Ace): number {
  if (ace.type === "opaque") return ACE_HEADER_SIZE + ace.data.length / 2;
  const objectFields = isObjectType(ace.type) ? 4 + (ace.objectType ? 16 : 0) + (ace.inheritedObjectType ? 16 : 0) : 0;
  return ACE_HEADER_SIZE + 4 + objectFields + sidSize(ace.sid);
}

/** A function to pass each ACE of a list through, which throws as soon as the list is too large. */
export function sizeGuard(what: string): (ace: Ace) => Ace {
  let size = ACL_HEADER_SIZE;
  return (ace) => {
    size += aceSize(ace);
    if (size > LARGEST_ACL) {
      throw new RangeError(`${what} is larger than the ${LARGEST_ACL} bytes that an ACL can hold`);
    }
    return ace;
  };
}

/** An ACL, as a copy in canonical form. */
export function checkAcl(value: unknown, what: string): Ace[] {
  const checkSize = sizeGuard(what);
  return checkArray(value, what, (ace, label) => checkSize(checkAce(ace, label)));
}

/** Where an ACE belongs in the recommended order. */
export function rank(ace: Ace): number {
  if (ace.inherited) return 2;
  return effectOf(ace) === "deny" ? 0 : 1;
}

export function revisionOf(aces: readonly Ace[]): number {
  if (aces.some((ace) => isObjectType(baseType(ace)))) return 4;
  return aces.some((ace) => ace.type === "opaque" && ace.typeCode === COMPOUND_ACE) ? 3 : 2;
}

/**
 * Sorts an ACL into the order that Windows recommends: explicit deny ACEs, other explicit ACEs, and then inherited
 * ones. Inherited ACEs keep their order, because a parent's allow belongs before a grandparent's deny.
 *
 * @param aces The ACL.
 * @returns A sorted copy.
 * @throws {TypeError | RangeError} If an argument is invalid.
 *
 * @example
 * ```ts
 * import { createAce, sortAces, WELL_KNOWN_SIDS } from "daemonry/acl";
 *
 * const { users, guests } = WELL_KNOWN_SIDS;
 * const dacl = sortAces([createAce("allow", users, "GENERIC_READ"), createAce("deny", guests, "GENERIC_ALL")]);
 * ```
 */
export function sortAces(aces: readonly Ace[]): readonly Ace[] {
  return Object.freeze(checkAcl(aces, "aces").sort((a, b) => rank(a) - rank(b)));
}

/**
 * Gets the revision that an ACL is encoded with.
 *
 * @param aces The ACL.
 * @returns 4 if it has an object ACE, 3 if it has a compound ACE, and otherwise 2.
 * @throws {TypeError | RangeError} If an argument is invalid.
 *
 * @example
 * ```ts
 * import { aclRevision } from "daemonry/acl";
 *
 * aclRevision([]); // 2
 * ```
 */
export function aclRevision(aces: readonly Ace[]): number {
  return revisionOf(checkAcl(aces, "aces"));
}
