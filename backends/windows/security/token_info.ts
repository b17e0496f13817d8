// Reading a token.
import { LARGEST_ACL } from "../../../core/acl/acl.ts";
import { decodeAcl } from "../../../core/acl/decode.ts";
import { integrityRank, WELL_KNOWN_SIDS } from "../../../core/acl/well_known_sids.ts";
import * as tokens from "../../../ffi/libraries/advapi32_tokens.ts";
import { view } from "../../../ffi/memory.ts";
import { read, slot } from "../../../ffi/struct.ts";
import { nameFor } from "../bits.ts";
import { fileTimeToDate } from "../filetime.ts";
import { luidText, sidAt } from "./native_values.ts";
import { privilegeName, privilegesIn } from "./privileges.ts";
import { queryToken, queryTokenList, queryTokenValue } from "./token_query.ts";
import type { ImpersonationLevel, IntegrityLevel, TokenGroup, TokenInfo } from "./token_types.ts";

export const IMPERSONATION_LEVELS: Readonly<Record<ImpersonationLevel, number>> = {
  anonymous: tokens.SecurityAnonymous,
  identification: tokens.SecurityIdentification,
  impersonation: tokens.SecurityImpersonation,
  delegation: tokens.SecurityDelegation,
};

const INTEGRITY_LEVELS = ["protected", "system", "high", "mediumPlus", "medium", "low"] as const;

const ELEVATION_TYPES: Readonly<Record<number, TokenInfo["elevationType"]>> = {
  [tokens.TokenElevationTypeFull]: "full",
  [tokens.TokenElevationTypeLimited]: "limited",
};

/** Windows says "never" with one of several dates, all beyond this year. */
const LAST_REAL_YEAR = 2900;

/** For the classes whose reply starts with a pointer to the answer. */
function pointerIn(token: bigint, infoClass: number): bigint {
  return read("pointer", queryToken(token, infoClass));
}

function groupsIn(token: bigint): TokenGroup[] {
  return queryTokenList(token, tokens.TokenGroups, tokens.tokenGroups).Groups.map(({ Sid, Attributes }) => ({
    sid: sidAt(Sid),
    enabled: Boolean(Attributes & tokens.SE_GROUP_ENABLED),
    enabledByDefault: Boolean(Attributes & tokens.SE_GROUP_ENABLED_BY_DEFAULT),
    mandatory: Boolean(Attributes & tokens.SE_GROUP_MANDATORY),
    owner: Boolean(Attributes & tokens.SE_GROUP_OWNER),
    denyOnly: Boolean(Attributes & tokens.SE_GROUP_USE_FOR_DENY_ONLY),
    integrity: Boolean(Attributes & tokens.SE_GROUP_INTEGRITY),
    logonId: Boolean(Attributes & tokens.SE_GROUP_LOGON_ID),
    resource: Boolean(Attributes & tokens.SE_GROUP_RESOURCE),
  }));
}

function defaultDaclIn(token: bigint): TokenInfo["defaultDacl"] {
  const address = pointerIn(token, tokens.TokenDefaultDacl);
  return address ? decodeAcl(view(address, LARGEST_ACL), "default DACL") : null;
}

function integrityLevelIn(token: bigint): IntegrityLevel {
  const rank = integrityRank(sidAt(pointerIn(token, tokens.TokenIntegrityLevel))) ?? 0;
  return INTEGRITY_LEVELS.find((level) => rank >= (integrityRank(WELL_KNOWN_SIDS[`${level}Integrity`]) ?? 0)) ??
    "untrusted";
}

/** Its eight bytes are padded with spaces or NULs. */
export function parseSourceName(bytes: readonly number[]): string {
  return String.fromCharCode(...bytes).replace(/ *(\0.*)?$/s, "");
}

function sourceIn(token: bigint): TokenInfo["source"] {
  const source = slot(tokens.TOKEN_SOURCE);
  if (!tokens.advapi32.GetTokenInformation(token, tokens.TokenSource, source, source.length, slot("u32")).value) {
    return undefined;
  }
  const { SourceName, SourceIdentifier } = source.value;
  return { name: parseSourceName(SourceName), id: luidText(SourceIdentifier) };
}

export function tokenUser(token: bigint): string {
  return sidAt(pointerIn(token, tokens.TokenUser));
}

export function tokenInfo(token: bigint): TokenInfo {
  const statistics = queryTokenValue(token, tokens.TokenStatistics, tokens.TOKEN_STATISTICS);
  const primary = statistics.TokenType === tokens.TokenPrimary;
  const level = nameFor(IMPERSONATION_LEVELS, statistics.ImpersonationLevel);
  const expires = fileTimeToDate(statistics.ExpirationTime);
  return {
    user: tokenUser(token),
    groups: groupsIn(token),
    privileges: privilegesIn(token).map((privilege) => ({ name: privilegeName(privilege.luid), ...privilege })),
    owner: sidAt(pointerIn(token, tokens.TokenOwner)),
    primaryGroup: sidAt(pointerIn(token, tokens.TokenPrimaryGroup)),
    defaultDacl: defaultDaclIn(token),
    type: primary ? "primary" : "impersonation",
    impersonationLevel: primary ? undefined : level,
    elevated: queryTokenValue(token, tokens.TokenElevation, "bool"),
    elevationType: ELEVATION_TYPES[queryTokenValue(token, tokens.TokenElevationType, "i32")] ?? "default",
    integrityLevel: integrityLevelIn(token),
    sessionId: queryTokenValue(token, tokens.TokenSessionId, "u32"),
    source: sourceIn(token),
    statistics: {
      tokenId: luidText(statistics.TokenId),
      authenticationId: luidText(statistics.AuthenticationId),
      modifiedId: luidText(statistics.ModifiedId),
      expires: expires.getTime() > 0 && expires.getUTCFullYear() <= LAST_REAL_YEAR ? expires : undefined,
      dynamicCharged: statistics.DynamicCharged,
      dynamicAvailable: statistics.DynamicAvailable,
    },
  };
}
