// Account names to SIDs, and back.
import { checkSid, decodeSid, encodeSid, isSid } from "../../../core/acl/sid.ts";
import { upperCase } from "../../../core/acl/upper_case.ts";
import { WELL_KNOWN_SIDS } from "../../../core/acl/well_known_sids.ts";
import * as accounts from "../../../ffi/libraries/advapi32_accounts.ts";
import {
  ERROR_NONE_MAPPED,
  ERROR_TRUSTED_DOMAIN_FAILURE,
  ERROR_TRUSTED_RELATIONSHIP_FAILURE,
} from "../../../ffi/libraries/winerror.ts";
import { decodeUtf16 } from "../../../ffi/memory.ts";
import { offThread } from "../../../ffi/threads/off_thread.ts";
import { slot } from "../../../ffi/struct.ts";
import { checkOutcome, securityError } from "./errors.ts";
import { accountDomain } from "./policy.ts";

const { advapi32 } = accounts;

/** What a SID stands for. */
export type AccountType =
  | "user"
  | "globalGroup"
  | "localGroup"
  | "wellKnownGroup"
  | "domain"
  | "computer"
  | "label"
  | "logonSession"
  | "deleted"
  | "invalid"
  | "unknown";

/** A user, a group, or anything else that has both a SID and a name. */
export interface Account {
  /** Its SID. */
  sid: string;
  /** Its name without the domain, in the machine's language. */
  name: string;
  /** The domain or machine that it belongs to. Empty for a few, such as Everyone. */
  domain: string;
  /** What it is. */
  type: AccountType;
}

const TYPES: Readonly<Record<number, AccountType>> = {
  [accounts.SidTypeUser]: "user",
  [accounts.SidTypeGroup]: "globalGroup",
  [accounts.SidTypeAlias]: "localGroup",
  [accounts.SidTypeWellKnownGroup]: "wellKnownGroup",
  [accounts.SidTypeDomain]: "domain",
  [accounts.SidTypeComputer]: "computer",
  [accounts.SidTypeLabel]: "label",
  [accounts.SidTypeLogonSession]: "logonSession",
  [accounts.SidTypeDeletedAccount]: "deleted",
  [accounts.SidTypeInvalid]: "invalid",
};

export function accountType(use: number): AccountType {
  return TYPES[use] ?? "unknown";
}

/** Room for a name and its length. The longest, those of services and domains, have 256 characters. */
export function nameBuffer(): [text: Uint8Array, length: Uint8Array] {
  return [new Uint8Array(2048), slot("u32", 1024)];
}

/** A machine in a domain gives one of the last two for a SID from a domain that it cannot ask. */
const NO_NAME = [ERROR_NONE_MAPPED, ERROR_TRUSTED_DOMAIN_FAILURE, ERROR_TRUSTED_RELATIONSHIP_FAILURE];

/** Undefined if the lookup fails with one of the `tolerated` errors. */
export async function findBySid(
  sid: string,
  host: string | undefined,
  tolerated = NO_NAME,
): Promise<Account | undefined> {
  const name = nameBuffer();
  const domain = nameBuffer();
  const use = slot("i32");
  const outcome = await offThread(advapi32.LookupAccountSidW, host ?? null, encodeSid(sid), ...name, ...domain, use);
  if (!outcome.value && tolerated.includes(outcome.error)) return undefined;
  checkOutcome(outcome);
  return { sid, name: decodeUtf16(name[0]), domain: decodeUtf16(domain[0]), type: accountType(use.value) };
}

export async function findByName(name: string, host: string | undefined): Promise<Account | undefined> {
  const sid = new Uint8Array(accounts.SECURITY_MAX_SID_SIZE);
  const domain = nameBuffer();
  const use = slot("i32");
  const size = slot("u32", sid.length);
  const outcome = await offThread(advapi32.LookupAccountNameW, host ?? null, name, sid, size, ...domain, use);
  if (!outcome.value && outcome.error === ERROR_NONE_MAPPED) return undefined;
  checkOutcome(outcome);
  const bare = name.slice(name.indexOf("\\") + 1);
  return { sid: decodeSid(sid), name: bare, domain: decodeUtf16(domain[0]), type: accountType(use.value) };
}

/** The name in `.\name` or `MACHINE\name`. Undefined for any other form. */
export async function ownName(name: string, host: string | undefined): Promise<string | undefined> {
  const [, prefix, rest] = /^([^\\]+)\\([^\\]+)$/.exec(name) ?? [];
  const isOwn = prefix === "." || prefix && upperCase(prefix) === upperCase(await accountDomain(host));
  return isOwn ? rest : undefined;
}

/**
 * Windows cannot look up ".\", and leaving it off could find an account of that name in the domain. Nor does it find a
 * built-in group under the machine's name.
 */
async function findOwn(name: string, host: string | undefined): Promise<Account | undefined> {
  const own = await ownName(name, host);
  if (own === undefined) return undefined;
  return await findByName(`${await accountDomain(host)}\\${own}`, host) ?? await findByName(`BUILTIN\\${own}`, host);
}

/** The SCM spells these the same in every language, and not as the accounts themselves are spelt. */
const SCM_NAMES = [
  [/^(\.\\)?LocalSystem$/i, WELL_KNOWN_SIDS.localSystem],
  [/^NT AUTHORITY\\LocalService$/i, WELL_KNOWN_SIDS.localService],
  [/^NT AUTHORITY\\NetworkService$/i, WELL_KNOWN_SIDS.networkService],
] as const;

/** The SID for a name, whose own `name` is still spelt as it was given. */
async function resolve(name: string, host: string | undefined): Promise<Account> {
  const builtIn = SCM_NAMES.find(([pattern]) => pattern.test(name));
  if (builtIn) return await lookUp(builtIn[1], host);
  const account = (name.startsWith(".\\") ? undefined : await findByName(name, host)) ?? await findOwn(name, host);
  if (!account) throw securityError(ERROR_NONE_MAPPED);
  // If a user has the same name as the machine, Windows finds the machine. Prefer the user.
  return account.type === "domain" && await findByName(`${name}\\${name}`, host) || account;
}

/** The account with a name or a SID, or `NOT_FOUND`. */
export async function lookUp(nameOrSid: string, host: string | undefined): Promise<Account> {
  const named = isSid(nameOrSid) ? undefined : await resolve(nameOrSid, host);
  const account = named
    ? await findBySid(named.sid, host) ?? named
    : await findBySid(checkSid(nameOrSid, "sid"), host, [ERROR_NONE_MAPPED]);
  if (!account) throw securityError(ERROR_NONE_MAPPED);
  return account;
}

/** A SID stands for itself, even if its account is gone. */
export async function sidOf(nameOrSid: string, host: string | undefined): Promise<string> {
  return isSid(nameOrSid) ? nameOrSid : (await resolve(nameOrSid, host)).sid;
}
