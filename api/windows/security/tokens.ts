// Process, thread and logon tokens.
import { checkHandle, type Handle } from "../../../backends/windows/handle.ts";
import { tokenInfo } from "../../../backends/windows/security/token_info.ts";
import type { TokenInfo } from "../../../backends/windows/security/token_types.ts";
import * as tokens from "../../../backends/windows/security/tokens.ts";
import { tokenByPid, tokenByTid } from "../../../backends/windows/processes/tokens.ts";
import { ACCESS_RIGHTS } from "../../../core/acl/access_rights.ts";
import { namesOf } from "../../../core/acl/flags.ts";
import { checkRights, type Rights } from "../../../core/acl/rights.ts";
import { checkChoice, checkId, checkObject, checkOptions } from "../../../core/check.ts";
import { attempt } from "../../../core/errors.ts";
import type { WaitOptions } from "../../../core/operation.ts";
import type { ProcessReference } from "../../../core/processes/types.ts";
import { quote } from "../../../core/text.ts";
import { checkReference } from "../../processes/backend.ts";
import { checkPassword, Secret } from "../../../backends/windows/base/secret.ts";
import type { Credentials } from "../base/credentials.ts";
import { splitAccount } from "../../../backends/windows/base/account_name.ts";
import type { LogonIdentity } from "../base/logon_identity.ts";
import { performAsProcess } from "../perform.ts";

/** The options of {@linkcode openProcessToken} and {@linkcode openThreadToken}. */
export interface OpenTokenOptions {
  /** What the handle may be used for. Default `"TOKEN_QUERY"`. */
  access?: Rights | undefined;
}

/** The options of {@linkcode logonUser}. */
export interface LogonOptions extends WaitOptions {
  /** The user's domain, unless the name has one. Default: this machine's own accounts. */
  domain?: string | undefined;
  /** What the logon is for. Each needs its own logon right. Default `"interactive"`. */
  type?: "interactive" | "network" | "batch" | "service" | "unlock" | "networkCleartext" | "newCredentials" | undefined;
  /** `"winnt40"` is NTLM, and `"winnt50"` negotiates. Default: Windows' choice, or the latter for new credentials. */
  provider?: "default" | "winnt35" | "winnt40" | "winnt50" | undefined;
}

function checkAccess(options: OpenTokenOptions): number {
  return checkRights(checkObject(options, "options", ["access"]).access ?? "TOKEN_QUERY", "options.access");
}

/**
 * Opens the token of a process.
 *
 * @param process A pid or a process record. The default is this process.
 * @param options The access to open the token with.
 * @returns The token, which the caller must close.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if the process is not running.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 *
 * @example
 * ```ts
 * import { getTokenInfo, openProcessToken } from "daemonry/windows";
 *
 * using token = openProcessToken();
 * console.log(getTokenInfo(token).user);
 * ```
 */
export function openProcessToken(process?: ProcessReference, options: OpenTokenOptions = {}): Handle {
  const access = checkAccess(options);
  if (process === undefined) return attempt("open the token of this process", () => tokens.tokenOfProcess(access));
  const identity = checkReference(process);
  return attempt(`open the token of process ${identity.pid}`, () => tokenByPid(identity, access));
}

/**
 * Opens the token of a thread.
 *
 * @param tid The thread id. The default is the calling thread.
 * @param options The access to open the token with.
 * @returns The token, which the caller must close, or undefined if the thread is not impersonating.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if the thread is not running.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `INVALID_STATE` if the thread is impersonating anonymously.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 *
 * @example
 * ```ts
 * import { openThreadToken } from "daemonry/windows";
 *
 * using token = openThreadToken();
 * console.log(token ? "impersonating" : "running as the process");
 * ```
 */
export function openThreadToken(tid?: number, options: OpenTokenOptions = {}): Handle | undefined {
  const access = checkAccess(options);
  if (tid === undefined) return attempt("open the token of this thread", () => tokens.tokenOfThread(access));
  checkId(tid, "The thread id");
  return attempt(`open the token of thread ${tid}`, () => tokenByTid(tid, access));
}

/**
 * Logs a user on.
 *
 * @param name The account, as `name`, `DOMAIN\name` or `name@domain`.
 * @param password The password.
 * @param options The domain, the logon type and the provider.
 * @returns The token of the new logon session, which the caller must close.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `ACCESS_DENIED` if the name or the password is wrong, or the account may not log on this way.
 * @throws {SystemError} `INVALID_STATE` if the calling thread is impersonating.
 * @throws {SystemError} `UNAVAILABLE` if the domain cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { getTokenInfo, logonUser, type Secret } from "daemonry/windows";
 *
 * declare const password: Secret;
 * using token = await logonUser("alice", password, { type: "network" });
 * console.log(getTokenInfo(token).groups);
 * ```
 */
export function logonUser(name: string, password: string | Secret, options?: LogonOptions): Promise<Handle>;
/**
 * Logs a user on, with what `createLogonIdentity` or a prompt for credentials returned.
 *
 * @param identity The user, the password and possibly the domain.
 * @param options The logon type and the provider.
 * @returns The token of the new logon session, which the caller must close.
 */
export function logonUser(identity: LogonIdentity | Credentials, options?: LogonOptions): Promise<Handle>;
export async function logonUser(
  account: string | LogonIdentity | Credentials & { domain?: undefined },
  second?: string | Secret | LogonOptions,
  third: LogonOptions = {},
): Promise<Handle> {
  if (typeof account !== "object" || account === null) return await logOn(account, second, third);
  // A password here is a mistake, and must not be quoted as bad options.
  if (typeof second === "string" || second instanceof Secret) {
    throw new TypeError("The identity has a password already");
  }
  const options = second ?? {};
  checkObject(options, "options");
  if (account.domain !== undefined && options.domain !== undefined) {
    throw new TypeError("options.domain must be left out, since the identity has a domain already");
  }
  return await logOn(account.user, account.password, { ...options, domain: account.domain ?? options.domain });
}

function logOn(name: string, password: unknown, options: LogonOptions): Promise<Handle> {
  checkOptions(options, "domain", "type", "provider");
  const { LOGON_TYPES, LOGON_PROVIDERS } = tokens;
  const { type = "interactive", provider = type === "newCredentials" ? "winnt50" : "default" } = options;
  const { user, domain } = splitAccount(name, options.domain, "options.domain");
  const logon = {
    user,
    domain: domain ?? (user.includes("@") ? null : "."),
    password: checkPassword(password, "The password"),
    type: LOGON_TYPES[checkChoice(type, "options.type", namesOf(LOGON_TYPES))],
    provider: LOGON_PROVIDERS[checkChoice(provider, "options.provider", namesOf(LOGON_PROVIDERS))],
  };
  return performAsProcess(`log ${quote(name)} on`, options, ({ operation }) => tokens.logOn(logon, operation));
}

/**
 * Reads everything in a token.
 *
 * @param token The token to read. The default is the thread's token if it is impersonating, and otherwise the
 *   process's.
 * @returns The token's user, groups, privileges and other details.
 * @throws {TypeError} If an argument is invalid.
 * @throws {SystemError} `ACCESS_DENIED` if the token was opened without the necessary rights.
 * @throws {SystemError} `INVALID_STATE` if the token is closed.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 *
 * @example
 * ```ts
 * import { getTokenInfo } from "daemonry/windows";
 *
 * const { elevated, integrityLevel, privileges } = getTokenInfo();
 * ```
 */
export function getTokenInfo(token?: Handle): TokenInfo {
  if (token !== undefined) checkHandle(token, "token");
  return attempt("read the token", () => tokens.withToken(token, ACCESS_RIGHTS.TOKEN_QUERY, tokenInfo));
}
