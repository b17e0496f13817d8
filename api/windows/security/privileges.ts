// Enabling, disabling and checking privileges.
import { checkHandle, type Handle } from "../../../backends/windows/handle.ts";
import * as backend from "../../../backends/windows/security/privileges.ts";
import { withToken } from "../../../backends/windows/security/tokens.ts";
import { ACCESS_RIGHTS } from "../../../core/acl/access_rights.ts";
import { checkArray, checkBoolean, checkName, checkObject, checkOptions, checkSwitch } from "../../../core/check.ts";
import { attempt } from "../../../core/errors.ts";
import { printable, quote } from "../../../core/text.ts";
import { type HostOptions, performOnHost } from "../perform.ts";

/** Which token's privileges a function is about. */
export interface PrivilegeOptions {
  /**
   * A token opened with `TOKEN_QUERY`, and for a change `TOKEN_ADJUST_PRIVILEGES`. The default is the token in force:
   * this thread's if it is impersonating, or else the process's.
   */
  token?: Handle | undefined;
}

/** The options of {@linkcode hasPrivileges}. */
export interface HasPrivilegesOptions extends PrivilegeOptions {
  /** One of the privileges is enough. */
  any?: boolean | undefined;
}

/** The options of {@linkcode lookupPrivilege}. */
export interface LookupPrivilegeOptions extends HostOptions {
  /** Name a LUID that is no privilege `Privilege-LUID`, instead of throwing. Every function takes that name back. */
  mapUnknown?: boolean | undefined;
}

/** A privilege on one machine. */
export interface Privilege {
  /** Such as `"SeBackupPrivilege"`. */
  name: string;
  /** Its id on that machine. */
  luid: string;
}

const ADJUST = ACCESS_RIGHTS.TOKEN_QUERY | ACCESS_RIGHTS.TOKEN_ADJUST_PRIVILEGES;

function checkPrivileges(value: unknown): string[] {
  return Array.isArray(value)
    ? [...new Set(checkArray(value, "privileges", checkName))]
    : [checkName(value, "The privilege")];
}

function checkToken(options: PrivilegeOptions, ...otherKeys: string[]): Handle | undefined {
  const { token } = checkObject(options, "options", ["token", ...otherKeys]);
  return token === undefined ? undefined : checkHandle(token, "options.token");
}

function adjust(verb: "enable" | "disable", privileges: unknown, options: PrivilegeOptions): string[] {
  const names = checkPrivileges(privileges);
  const token = checkToken(options);
  const work = (value: bigint): string[] => backend.adjustPrivileges(value, names, verb === "enable");
  return attempt(`${verb} ${printable(names.join(", "))}`, () => withToken(token, ADJUST, work));
}

/**
 * Enables privileges. Either all of them are enabled, or none is.
 *
 * @param privileges One privilege or several, by name or LUID.
 * @param options The token to use. The default is the thread's token if it is impersonating, and otherwise the
 *   process's.
 * @returns The privileges that were disabled before.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such privilege.
 * @throws {SystemError} `ACCESS_DENIED` if the token does not hold one of them, or was opened without the necessary
 *   rights.
 * @throws {SystemError} `INVALID_STATE` if the token is closed.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 *
 * @example
 * ```ts
 * import { disablePrivileges, enablePrivileges, getSecurity } from "daemonry/windows";
 *
 * const enabled = enablePrivileges("SeSecurityPrivilege");
 * try {
 *   console.log(await getSecurity("file", "C:\\data", { parts: ["sacl"] }));
 * } finally {
 *   disablePrivileges(enabled);
 * }
 * ```
 */
export function enablePrivileges(privileges: string | readonly string[], options: PrivilegeOptions = {}): string[] {
  return adjust("enable", privileges, options);
}

/**
 * Disables privileges. It is not an error if the token does not hold them.
 *
 * @param privileges One privilege or several, by name or LUID.
 * @param options The token to use. The default is the thread's token if it is impersonating, and otherwise the
 *   process's.
 * @returns The privileges that were enabled before.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such privilege.
 * @throws {SystemError} `ACCESS_DENIED` if the token was opened without the necessary rights.
 * @throws {SystemError} `INVALID_STATE` if the token is closed.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 *
 * @example
 * ```ts
 * import { disablePrivileges } from "daemonry/windows";
 *
 * disablePrivileges(["SeDebugPrivilege", "SeImpersonatePrivilege"]);
 * ```
 */
export function disablePrivileges(privileges: string | readonly string[], options: PrivilegeOptions = {}): string[] {
  return adjust("disable", privileges, options);
}

/**
 * Disables every privilege.
 *
 * @param options The token to use. The default is the thread's token if it is impersonating, and otherwise the
 *   process's.
 * @returns The privileges that were enabled before.
 * @throws {TypeError} If an argument is invalid.
 * @throws {SystemError} `ACCESS_DENIED` if the token was opened without the necessary rights.
 * @throws {SystemError} `INVALID_STATE` if the token is closed.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 *
 * @example
 * ```ts
 * import { disableAllPrivileges, enablePrivileges } from "daemonry/windows";
 *
 * const before = disableAllPrivileges();
 * enablePrivileges(before);
 * ```
 */
export function disableAllPrivileges(options: PrivilegeOptions = {}): string[] {
  const token = checkToken(options);
  const work = (value: bigint): string[] => backend.adjustPrivileges(value, backend.enabledPrivileges(value), false);
  return attempt("disable all privileges", () => withToken(token, ADJUST, work));
}

/**
 * Checks whether privileges are enabled. A privilege that is held but disabled does not count.
 *
 * @param privileges One privilege or several, by name or LUID.
 * @param options The token to check, and whether one privilege is enough.
 * @returns Whether all of them are enabled, or with `any`, at least one.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such privilege.
 * @throws {SystemError} `ACCESS_DENIED` if the token was opened without the necessary rights.
 * @throws {SystemError} `INVALID_STATE` if the token is closed.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 *
 * @example
 * ```ts
 * import { hasPrivileges } from "daemonry/windows";
 *
 * hasPrivileges(["SeBackupPrivilege", "SeRestorePrivilege"], { any: true });
 * ```
 */
export function hasPrivileges(privileges: string | readonly string[], options: HasPrivilegesOptions = {}): boolean {
  const names = checkPrivileges(privileges);
  const token = checkToken(options, "any");
  const test = checkBoolean(options.any ?? false, "options.any") ? "some" : "every";
  const work = (value: bigint): boolean => backend.statesOf(value, names)[test](({ enabled }) => enabled);
  return attempt(`check ${printable(names.join(", "))}`, () => withToken(token, ACCESS_RIGHTS.TOKEN_QUERY, work));
}

/**
 * Looks up a privilege by its name or its LUID.
 *
 * @param nameOrLuid A name such as `"SeDebugPrivilege"`, or a LUID.
 * @param options Whether to name an unknown LUID, the host to ask, a timeout and an abort signal.
 * @returns Its name and its LUID.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such privilege.
 * @throws {SystemError} `UNAVAILABLE` if the host or the domain cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { lookupPrivilege } from "daemonry/windows";
 *
 * const { luid } = await lookupPrivilege("SeDebugPrivilege");
 * ```
 */
export async function lookupPrivilege(nameOrLuid: string, options: LookupPrivilegeOptions = {}): Promise<Privilege> {
  checkName(nameOrLuid, "The privilege");
  checkOptions(options, "host", "mapUnknown");
  const mapUnknown = checkSwitch(options, "mapUnknown");
  return await performOnHost(
    `look up ${quote(nameOrLuid)}`,
    options,
    ({ host }) => backend.lookUpPrivilege(nameOrLuid, host, mapUnknown),
  );
}
