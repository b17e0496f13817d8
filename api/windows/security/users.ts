// User accounts. An existing one is given by its SID, or as `name`, `.\name` or `MACHINE\name`.
import { type Context, plainName } from "../../../backends/windows/security/net_calls.ts";
import type { User, UserSettings } from "../../../backends/windows/security/user_types.ts";
import * as users from "../../../backends/windows/security/users.ts";
import { checkName, checkOptions } from "../../../core/check.ts";
import { quote } from "../../../core/text.ts";
import type { Secret } from "../../../backends/windows/base/secret.ts";
import { checkSettings, USER_CHECKS } from "./account_checks.ts";
import { type HostOptions, performAsProcess } from "../perform.ts";

/** What {@linkcode updateUser} can change. */
export interface UserChanges extends Partial<UserSettings> {
  /** A new password. Resetting one loses the user whatever Windows has encrypted with the old. */
  password?: string | Secret;
  /** With `false`, the password may be empty whatever the machine's policy says. A new user has `true`. */
  passwordRequired?: boolean;
}

/** A user to create. By default it is enabled, has the level `"user"` and never expires. */
export interface UserSpec extends UserChanges {
  /** The name to log on with, of up to 20 characters. */
  name: string;
  /** The password, which must meet the machine's policy. If it is left out, the password is empty. */
  password?: string | Secret;
}

/** The names of the groups that a user is in. */
export interface UserGroups {
  /** The machine's groups, including those reached through a global group. */
  local: string[];
  /** The domain's groups. */
  global: string[];
}

async function withUser<T>(
  verb: string,
  user: string,
  options: HostOptions,
  work: (name: string, context: Context) => Promise<T>,
): Promise<T> {
  checkName(user, "The user");
  checkOptions(options, "host");
  return await performAsProcess(`${verb} the user ${quote(user)}`, options, async (context) => {
    const name = await plainName(user, context);
    context.operation.check();
    return await work(name, context);
  });
}

/**
 * Lists the users of a machine. On a domain controller, these are the domain's users.
 *
 * @param options The host to ask, a timeout and an abort signal.
 * @returns The users' names, sorted.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `INVALID_STATE` if the calling thread is impersonating.
 * @throws {SystemError} `UNAVAILABLE` if the host or the domain cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { listUsers } from "daemonry/windows";
 *
 * console.log(await listUsers({ host: "dc1" }));
 * ```
 */
export async function listUsers(options: HostOptions = {}): Promise<string[]> {
  checkOptions(options, "host");
  return (await performAsProcess("list the users", options, users.userNames)).sort();
}

/**
 * Reads a user account.
 *
 * @param user The user's name or SID.
 * @param options The host to ask, a timeout and an abort signal.
 * @returns The user's settings and state.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such user.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `INVALID_STATE` if the calling thread is impersonating.
 * @throws {SystemError} `UNAVAILABLE` if the host or the domain cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { getUser } from "daemonry/windows";
 *
 * const { fullName, enabled, locked, lastLogon } = await getUser("alice");
 * ```
 */
export function getUser(user: string, options: HostOptions = {}): Promise<User> {
  return withUser("read", user, options, users.readUser);
}

/**
 * Lists the groups that a user belongs to.
 *
 * @param user The user's name or SID.
 * @param options The host to ask, a timeout and an abort signal.
 * @returns The names of the local and the global groups.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such user.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `INVALID_STATE` if the calling thread is impersonating.
 * @throws {SystemError} `UNAVAILABLE` if the host or the domain cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { getUserGroups } from "daemonry/windows";
 *
 * const { local, global } = await getUserGroups("alice");
 * ```
 */
export function getUserGroups(user: string, options: HostOptions = {}): Promise<UserGroups> {
  return withUser("list the groups of", user, options, users.groupsOfUser);
}

/**
 * Creates a user, and adds it to the built-in groups for its `level`. If any step fails, the user is removed again.
 *
 * @param spec The user's name, password and settings.
 * @param options The host to ask, a timeout and an abort signal.
 * @returns A promise that resolves once the user exists.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `ALREADY_EXISTS` if a user or a group already has the name.
 * @throws {SystemError} `FAILED` if the password does not meet the machine's policy.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `INVALID_STATE` if the calling thread is impersonating.
 * @throws {SystemError} `UNAVAILABLE` if the host or the domain cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { createUser, type Secret } from "daemonry/windows";
 *
 * declare const password: Secret;
 * await createUser({ name: "web", password, comment: "Runs the web service", passwordNeverExpires: true });
 * ```
 */
export async function createUser(spec: UserSpec, options: HostOptions = {}): Promise<void> {
  const { name, level = "user", ...settings } = checkSettings(spec, "spec", USER_CHECKS);
  if (name === undefined) throw new TypeError("spec must have a name");
  // A variable that was never set must not make an account that needs no password.
  if ("password" in spec && settings.password === undefined) {
    throw new TypeError("spec.password is undefined; to create a user with no password, leave the key out");
  }
  checkOptions(options, "host");
  await performAsProcess(
    `create the user ${quote(name)}`,
    options,
    (context) => users.addUser(name, settings, level, context),
  );
}

/**
 * Changes some of a user's settings, and leaves the rest alone. If one change fails, the others are rolled back.
 *
 * @param user The user's name or SID.
 * @param changes The settings to change.
 * @param options The host to ask, a timeout and an abort signal.
 * @returns A promise that resolves once the user is changed.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such user.
 * @throws {SystemError} `ALREADY_EXISTS` if a user or a group already has the name.
 * @throws {SystemError} `FAILED` if the password does not meet the machine's policy.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `INVALID_STATE` if this is the last administrator, or the calling thread is impersonating.
 * @throws {SystemError} `UNAVAILABLE` if the host or the domain cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { updateUser } from "daemonry/windows";
 *
 * await updateUser("temp", { fullName: "Summer intern", expires: new Date("2030-09-01") });
 * ```
 */
export async function updateUser(user: string, changes: UserChanges, options: HostOptions = {}): Promise<void> {
  const { level, ...settings } = checkSettings(changes, "changes", USER_CHECKS);
  await withUser("change", user, options, (name, context) => users.changeUser(name, settings, level, context));
}

/**
 * Lets a user log on again after {@linkcode disableUser}.
 *
 * @param user The user's name or SID.
 * @param options The host to ask, a timeout and an abort signal.
 * @returns A promise that resolves once the user is enabled.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such user.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `INVALID_STATE` if the calling thread is impersonating.
 * @throws {SystemError} `UNAVAILABLE` if the host or the domain cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { enableUser } from "daemonry/windows";
 *
 * await enableUser("alice");
 * ```
 */
export function enableUser(user: string, options: HostOptions = {}): Promise<void> {
  return withUser(
    "enable",
    user,
    options,
    (name, context) => users.changeUser(name, { enabled: true }, undefined, context),
  );
}

/**
 * Stops a user from logging on. Existing sessions continue.
 *
 * @param user The user's name or SID.
 * @param options The host to ask, a timeout and an abort signal.
 * @returns A promise that resolves once the user is disabled.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such user.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `INVALID_STATE` if this is the last administrator, or the calling thread is impersonating.
 * @throws {SystemError} `UNAVAILABLE` if the host or the domain cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { disableUser } from "daemonry/windows";
 *
 * await disableUser("alice");
 * ```
 */
export function disableUser(user: string, options: HostOptions = {}): Promise<void> {
  return withUser(
    "disable",
    user,
    options,
    (name, context) => users.changeUser(name, { enabled: false }, undefined, context),
  );
}

/**
 * Unlocks a user who was locked out after too many wrong passwords.
 *
 * @param user The user's name or SID.
 * @param options The host to ask, a timeout and an abort signal.
 * @returns A promise that resolves once the user is unlocked.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such user.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `INVALID_STATE` if the calling thread is impersonating.
 * @throws {SystemError} `UNAVAILABLE` if the host or the domain cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { unlockUser } from "daemonry/windows";
 *
 * await unlockUser("alice");
 * ```
 */
export function unlockUser(user: string, options: HostOptions = {}): Promise<void> {
  return withUser(
    "unlock",
    user,
    options,
    (name, context) => users.changeUser(name, { locked: false }, undefined, context),
  );
}

/**
 * Deletes a user, with the logon rights and privileges that it was granted. The user's profile stays on the disk, and
 * the SID stays in any ACL that has it.
 *
 * @param user The user's name or SID.
 * @param options The host to ask, a timeout and an abort signal.
 * @returns A promise that resolves once the user is deleted.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such user.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `INVALID_STATE` if this is the last administrator, or the calling thread is impersonating.
 * @throws {SystemError} `UNAVAILABLE` if the host or the domain cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { deleteUser } from "daemonry/windows";
 *
 * await deleteUser("temp");
 * ```
 */
export function deleteUser(user: string, options: HostOptions = {}): Promise<void> {
  return withUser("delete", user, options, users.removeUser);
}
