// The access check: which rights a descriptor grants, by the rules that Windows follows.
import { checkArray, checkObject } from "../../check.ts";
import { ACCESS_RIGHTS as R } from "../access_rights.ts";
import { effectOf, type KnownAce } from "../ace.ts";
import { checkClaims, type Claims, resourceAttributes } from "./claims.ts";
import { type Context, evaluateCondition } from "./evaluate.ts";
import { splitAce } from "../decode.ts";
import { checkDescriptor, type SecurityDescriptor } from "../descriptor.ts";
import { checkKind, checkRights, mapGeneric, type ObjectKind, type Rights } from "../rights.ts";
import { checkSid } from "../sid.ts";
import { integrityRank, WELL_KNOWN_SIDS } from "../well_known_sids.ts";

/** The options of {@linkcode effectiveAccess} and {@linkcode hasAccess}. */
export interface AccessCheckOptions {
  /** SIDs that match denials only, as Administrators does in a token that is not elevated. */
  denyOnlySids?: readonly string[] | undefined;
  /** The groups of the caller's device, for `Device_Member_of` in a condition. */
  deviceSids?: readonly string[] | undefined;
  /** The values of `@User.name` in a condition. */
  userClaims?: Claims | undefined;
  /** The values of `@Device.name` in a condition. */
  deviceClaims?: Claims | undefined;
  /** The values of the names without a prefix in a condition, such as `WIN://SYSAPPID`. */
  localClaims?: Claims | undefined;
}

const OPTION_KEYS = ["denyOnlySids", "deviceSids", "userClaims", "deviceClaims", "localClaims"];

/** No ACE can give these. */
const NEVER_GRANTED = R.ACCESS_SYSTEM_SECURITY | R.MAXIMUM_ALLOWED;

/** The caller as an allow ACE sees it, and as a deny ACE does. */
type Caller = Record<"allow" | "deny", Context>;

function discretionary({ owner, dacl }: SecurityDescriptor, caller: Caller, kind: ObjectKind): number {
  if (!dacl) return mapGeneric(R.GENERIC_ALL, kind);
  const { ownerRights } = WELL_KNOWN_SIDS;
  const holds = ({ sids }: Context, sid: string): boolean =>
    sids.has(sid) || (sid === ownerRights && owner !== undefined && sids.has(owner));
  const aces = dacl.flatMap((entry) => {
    const effect = effectOf(entry);
    const ace = !entry.inheritOnly && (effect || entry.type !== "opaque") && splitAce(entry);
    return ace ? [{ ...ace, effect, isConditional: entry.type === "opaque" }] : [];
  });

  // The owner may always read and change the DACL, unless an ACE says what owners may do.
  const limitsOwner = aces.some(({ sid }) => sid === ownerRights);
  let granted = !limitsOwner && holds(caller.allow, ownerRights) ? R.READ_CONTROL | R.WRITE_DAC : 0;
  let denied = 0;
  for (const { effect, sid, mask, objectType, isConditional, trailer } of aces) {
    if (!effect || !holds(caller[effect], sid)) continue;
    const truth = isConditional ? evaluateCondition(trailer, caller[effect]) : true;
    if (effect === "deny" && truth !== false) denied |= mapGeneric(mask, kind);
    if (effect === "allow" && truth === true && objectType === undefined) granted |= mapGeneric(mask, kind) & ~denied;
  }
  return granted;
}

/** The rights that the integrity label allows the caller. An object without a label has medium integrity. */
function mandatory({ sacl }: SecurityDescriptor, sids: readonly string[], kind: ObjectKind): number {
  const label = sacl?.find((ace): ace is KnownAce => ace.type === "label" && !ace.inheritOnly);
  const needed = integrityRank(label?.sid ?? WELL_KNOWN_SIDS.mediumIntegrity) ?? 0;
  if (sids.every((sid) => (integrityRank(sid) ?? needed) >= needed)) return ~0;
  const policy = label?.mask ?? R.SYSTEM_MANDATORY_LABEL_NO_WRITE_UP;
  const read = policy & R.SYSTEM_MANDATORY_LABEL_NO_READ_UP ? 0 : R.GENERIC_READ;
  const write = policy & R.SYSTEM_MANDATORY_LABEL_NO_WRITE_UP ? 0 : R.GENERIC_WRITE;
  const execute = policy & R.SYSTEM_MANDATORY_LABEL_NO_EXECUTE_UP ? 0 : R.GENERIC_EXECUTE;
  return mapGeneric(read | write | execute, kind);
}

/**
 * Computes the rights that a descriptor grants to the holder of some SIDs. If an integrity level is among the SIDs, the
 * object's label applies too. Privileges are ignored.
 *
 * A null or absent DACL grants everything. An ACE with an object type is applied if it denies, and ignored if it
 * allows. So is one whose condition is unknown, as when it tests a claim that is not given.
 *
 * @param descriptor The security descriptor.
 * @param sids All of the caller's SIDs: the user, the groups and Everyone.
 * @param kind The kind of object that the descriptor protects.
 * @param options SIDs that match only deny ACEs, and the claims that conditions test.
 * @returns The access mask of the granted rights.
 * @throws {TypeError | RangeError} If an argument is invalid.
 *
 * @example
 * ```ts
 * import { effectiveAccess, parseSddl, rightNames, WELL_KNOWN_SIDS } from "daemonry/acl";
 *
 * const mask = effectiveAccess(parseSddl("D:(A;;RPWP;;;BU)"), [WELL_KNOWN_SIDS.users], "service");
 * rightNames(mask, "service"); // ["SERVICE_START", "SERVICE_STOP"]
 * ```
 */
export function effectiveAccess(
  descriptor: SecurityDescriptor,
  sids: readonly string[],
  kind: ObjectKind,
  options: AccessCheckOptions = {},
): number {
  const checked = checkDescriptor(descriptor);
  const { denyOnlySids = [], deviceSids = [], ...claims } = checkObject(options, "options", OPTION_KEYS);
  const denyOnly = new Set(checkArray(denyOnlySids, "options.denyOnlySids", checkSid));
  const held = checkArray(sids, "sids", checkSid).filter((sid) => !denyOnly.has(sid));
  checkKind(kind, "kind");
  const device = new Set(checkArray(deviceSids, "options.deviceSids", checkSid));
  const attributes = {
    user: checkClaims(claims.userClaims, "options.userClaims"),
    device: checkClaims(claims.deviceClaims, "options.deviceClaims"),
    local: checkClaims(claims.localClaims, "options.localClaims"),
  };
  const context = (effect: keyof Caller, matching: string[]): Context => ({
    sids: new Set(matching),
    deviceSids: device,
    attributes: { ...attributes, resource: resourceAttributes(checked.sacl ?? [], effect) },
  });
  const caller = { allow: context("allow", held), deny: context("deny", [...held, ...denyOnly]) };
  return (discretionary(checked, caller, kind) & mandatory(checked, held, kind) & ~NEVER_GRANTED) >>> 0;
}

/**
 * Checks whether a descriptor grants some rights, by the rules of {@linkcode effectiveAccess}.
 *
 * @param descriptor The security descriptor.
 * @param sids All of the caller's SIDs: the user, the groups and Everyone.
 * @param kind The kind of object that the descriptor protects.
 * @param rights The rights to check for.
 * @param options SIDs that match only deny ACEs, and the claims that conditions test.
 * @returns Whether all of the rights are granted.
 * @throws {TypeError | RangeError} If an argument is invalid.
 *
 * @example
 * ```ts
 * import { hasAccess, parseSddl, WELL_KNOWN_SIDS } from "daemonry/acl";
 *
 * hasAccess(parseSddl("D:(A;;FR;;;BU)"), [WELL_KNOWN_SIDS.users], "file", "GENERIC_WRITE"); // false
 * ```
 */
export function hasAccess(
  descriptor: SecurityDescriptor,
  sids: readonly string[],
  kind: ObjectKind,
  rights: Rights,
  options: AccessCheckOptions = {},
): boolean {
  const granted = effectiveAccess(descriptor, sids, kind, options);
  return (mapGeneric(checkRights(rights, "rights"), kind) & ~granted) === 0;
}
