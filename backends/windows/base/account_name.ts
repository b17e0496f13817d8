import { checkName } from "../../../core/check.ts";
import { quote } from "../../../core/text.ts";

/** `name`, `DOMAIN\name` or `name@domain` in its parts. `domain`, which errors call `what`, goes only with the first. */
export function splitAccount(
  account: string,
  domain: string | undefined,
  what: string,
): { user: string; domain: string | undefined } {
  const [, prefix, user] = /^(?:([^\\]+)\\)?([^\\]+)$/.exec(checkName(account, "The user's name")) ?? [];
  if (user === undefined) throw new TypeError(`The user must be a name or DOMAIN\\name, not ${quote(account)}`);
  if (domain === undefined) return { user, domain: prefix };
  if (prefix === undefined && !user.includes("@")) return { user, domain: checkName(domain, what) };
  throw new TypeError(`${what} must be left out, since ${quote(account)} has a domain already`);
}
