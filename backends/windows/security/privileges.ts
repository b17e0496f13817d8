// The privileges in a token, and their names.
import { isLuid } from "../../../core/acl/luid.ts";
import { SystemError } from "../../../core/errors.ts";
import * as tokens from "../../../ffi/libraries/advapi32_tokens.ts";
import { ERROR_NO_SUCH_PRIVILEGE, ERROR_NOT_ALL_ASSIGNED } from "../../../ffi/libraries/winerror.ts";
import { decodeUtf16 } from "../../../ffi/memory.ts";
import { offThread } from "../../../ffi/threads/off_thread.ts";
import { slot } from "../../../ffi/struct.ts";
import { checkOutcome } from "./errors.ts";
import { nameBuffer } from "./lookup.ts";
import { luidFields, luidText } from "./native_values.ts";
import { queryTokenList } from "./token_query.ts";
import type { TokenPrivilege } from "./token_types.ts";

const { advapi32, LUID } = tokens;

/** This machine's names by LUID, which hold until it restarts. */
const names = new Map<string, string>();

export function privilegeName(luid: string): string | undefined {
  if (!names.has(luid)) {
    const name = nameBuffer();
    if (advapi32.LookupPrivilegeNameW(null, slot(LUID, luidFields(luid)), ...name).value) {
      names.set(luid, decodeUtf16(name[0]));
    }
  }
  return names.get(luid);
}

/** What goes before a LUID to name a privilege that Windows does not know. */
const UNKNOWN_PREFIX = "Privilege-";

function luidIn(nameOrLuid: string): string | undefined {
  const text = nameOrLuid.startsWith(UNKNOWN_PREFIX) ? nameOrLuid.slice(UNKNOWN_PREFIX.length) : nameOrLuid;
  return isLuid(text) ? text.toLowerCase() : undefined;
}

function privilegeLuid(nameOrLuid: string): string {
  const given = luidIn(nameOrLuid);
  if (given) return given;
  const luid = slot(LUID);
  checkOutcome(advapi32.LookupPrivilegeValueW(null, nameOrLuid, luid));
  return luidText(luid.value);
}

export async function lookUpPrivilege(
  nameOrLuid: string,
  host: string | undefined,
  mapUnknown: boolean,
): Promise<{ name: string; luid: string }> {
  const given = luidIn(nameOrLuid);
  const name = nameBuffer();
  const luid = slot(LUID, given ? luidFields(given) : {});
  if (!given) checkOutcome(await offThread(advapi32.LookupPrivilegeValueW, host ?? null, nameOrLuid, luid));
  const outcome = await offThread(advapi32.LookupPrivilegeNameW, host ?? null, luid, ...name);
  const isUnknown = !outcome.value && outcome.error === ERROR_NO_SUCH_PRIVILEGE;
  if (isUnknown && given && (mapUnknown || nameOrLuid.startsWith(UNKNOWN_PREFIX))) {
    return { name: UNKNOWN_PREFIX + given, luid: given };
  }
  checkOutcome(outcome);
  return { name: decodeUtf16(name[0]), luid: luidText(luid.value) };
}

export function privilegesIn(token: bigint): Omit<TokenPrivilege, "name">[] {
  return queryTokenList(token, tokens.TokenPrivileges, tokens.tokenPrivileges).Privileges.map((
    { Luid, Attributes },
  ) => ({
    luid: luidText(Luid),
    enabled: Boolean(Attributes & tokens.SE_PRIVILEGE_ENABLED),
    enabledByDefault: Boolean(Attributes & tokens.SE_PRIVILEGE_ENABLED_BY_DEFAULT),
    usedForAccess: Boolean(Attributes & tokens.SE_PRIVILEGE_USED_FOR_ACCESS),
  }));
}

/** Each of some privileges as the token has it. `enabled` is undefined for one that it does not hold. */
export function statesOf(
  token: bigint,
  privileges: readonly string[],
): { given: string; luid: string; enabled?: boolean }[] {
  const held = new Map(privilegesIn(token).map(({ luid, enabled }) => [luid, enabled]));
  return privileges.map((given) => {
    const luid = privilegeLuid(given);
    return { given, luid, enabled: held.get(luid) };
  });
}

function notHeld(which: string): SystemError {
  const reason = `the token does not hold ${which}; run elevated, or grant it to the account and log on again`;
  return new SystemError("ACCESS_DENIED", reason, { nativeCode: ERROR_NOT_ALL_ASSIGNED });
}

/** Changes all of the privileges or none, and returns those that were not that way already. */
export function adjustPrivileges(token: bigint, privileges: readonly string[], enable: boolean): string[] {
  const states = statesOf(token, privileges);
  // Windows would enable the others, and report success.
  const missing = states.filter(({ enabled }) => enable && enabled === undefined);
  if (missing.length > 0) throw notHeld(missing.map(({ given }) => given).join(", "));

  const changes = states.filter(({ enabled }) => enabled === !enable);
  if (changes.length === 0) return [];
  const Privileges = changes.map(({ luid }) => ({
    Luid: luidFields(luid),
    Attributes: enable ? tokens.SE_PRIVILEGE_ENABLED : 0,
  }));
  const request = slot(tokens.tokenPrivileges(changes.length), { PrivilegeCount: changes.length, Privileges });
  const outcome = advapi32.AdjustTokenPrivileges(token, false, request, 0, null, null);
  checkOutcome(outcome);
  if (outcome.error === ERROR_NOT_ALL_ASSIGNED) throw notHeld("them all");
  return changes.map(({ given }) => given);
}

export function enabledPrivileges(token: bigint): string[] {
  return privilegesIn(token).filter(({ enabled }) => enabled).map(({ luid }) => privilegeName(luid) ?? luid);
}
