import { splitAccount } from "../backends/windows/base/account_name.ts";
import { checkSecret } from "../backends/windows/base/secret.ts";
import { SystemError } from "../core/errors.ts";
import type { Target } from "../core/services/backend.ts";
import type { HostCredentials } from "../core/services/types.ts";

/** No message quotes the value, since a password may have been put in the wrong place. */
export function checkCredentials(given: HostCredentials, { manager, host }: Target): Target["credentials"] {
  const { user, password, domain } = typeof given === "object" && given !== null ? given : {} as HostCredentials;
  if (typeof user !== "string" || !["string", "undefined"].includes(typeof domain)) {
    throw new TypeError("options.credentials must be an object with a user, a password and perhaps a domain");
  }
  if (host === undefined) throw new TypeError("options.credentials needs options.host");
  if (manager !== "windows") {
    throw new SystemError("UNSUPPORTED", `${manager} takes no credentials; give ssh a key, and the host as user@name`);
  }
  return { ...splitAccount(user, domain, "The domain"), password: checkSecret(password, "The password") };
}
