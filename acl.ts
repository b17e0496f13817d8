/**
 * Windows access control as plain, immutable values: SIDs, rights, ACEs, security descriptors and SDDL.
 * It makes no native calls and needs no permissions, so it runs on any system.
 *
 * @module
 */
export { type AccessCheckOptions, effectiveAccess, hasAccess } from "./core/acl/access/access_check.ts";
export { ACCESS_RIGHTS } from "./core/acl/access_rights.ts";
export {
  type Ace,
  type AceFields,
  type AceFlags,
  type AceKind,
  type AceOptions,
  type AceType,
  createAce,
  type KnownAce,
  type OpaqueAce,
} from "./core/acl/ace.ts";
export { aclRevision, sortAces } from "./core/acl/acl.ts";
export type { Claims, ClaimValue } from "./core/acl/access/claims.ts";
export { decodeSecurityDescriptor } from "./core/acl/decode.ts";
export { type DescribeOptions, describeSecurityDescriptor } from "./core/acl/sddl/describe.ts";
export type { SecurityDescriptor } from "./core/acl/descriptor.ts";
export { addAce, removeAces } from "./core/acl/edit.ts";
export { encodeSecurityDescriptor } from "./core/acl/encode.ts";
export { formatSddl } from "./core/acl/sddl/format.ts";
export { type AceDetails, inspectAce } from "./core/acl/sddl/inspect.ts";
export { formatLuid, isLuid, parseLuid } from "./core/acl/luid.ts";
export { parseSddl } from "./core/acl/sddl/parse.ts";
export {
  accessMask,
  type ObjectKind,
  type RightName,
  rightNames,
  type RightNamesOptions,
  type Rights,
} from "./core/acl/rights.ts";
export type { SddlOptions } from "./core/acl/sddl_aliases.ts";
export { serviceSid } from "./core/acl/service_sid.ts";
export { decodeSid, encodeSid, formatSid, isSid, parseSid, type SidParts } from "./core/acl/sid.ts";
export { WELL_KNOWN_SIDS } from "./core/acl/well_known_sids.ts";
