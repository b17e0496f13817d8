import { splitAccount } from "../../../backends/windows/base/account_name.ts";
import { checkSecret, type Secret } from "../../../backends/windows/base/secret.ts";

/** An account and its password, in the parts that Windows' logon functions take. */
export interface LogonIdentity {
  /** The account's name without its domain, or a whole `user@domain`. */
  user: string;
  /** The domain or the machine. Undefined if none was given. */
  domain: string | undefined;
  /** The password, concealed. */
  password: Secret;
}

/**
 * Puts an account and its password in one value that is safe to log, and that `logonUser` takes. Works on every system.
 *
 * @param user The account, as `name`, `DOMAIN\name` or `name@domain`.
 * @param password The password.
 * @param domain The domain, if `user` does not include one.
 * @returns The user, the domain and the concealed password.
 * @throws {TypeError | RangeError} If an argument is invalid.
 *
 * @example
 * ```ts
 * import { createLogonIdentity } from "daemonry/windows";
 *
 * const { user, domain, password } = createLogonIdentity("CORP\\backup", "correct horse");
 * ```
 */
export function createLogonIdentity(user: string, password: string | Secret, domain?: string): LogonIdentity {
  return { ...splitAccount(user, domain, "The domain"), password: checkSecret(password, "The password") };
}
