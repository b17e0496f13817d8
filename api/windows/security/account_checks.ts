// Checks on the settings of users and groups. Windows answers most mistakes with just "invalid parameter".
import { checkBoolean, checkChoice, checkInteger, checkName, checkObject, checkText } from "../../../core/check.ts";
import { quote } from "../../../core/text.ts";
import { checkPassword } from "../../../backends/windows/base/secret.ts";

type Checks = Record<string, (value: unknown, what: string) => unknown>;
type Checked<C extends Checks> = { [K in keyof C]?: ReturnType<C[K]> };

const LONGEST_USER_NAME = 20;
/** For a group's name, a comment, a path or a password. */
const LONGEST_TEXT = 256;
/** A time is 32 bits of seconds, of which the highest means never. */
const LATEST_EXPIRY = (2 ** 32 - 2) * 1000;

const text = (value: unknown, what: string): string => checkText(value, what, LONGEST_TEXT);

function newName(longest: number): (value: unknown, what: string) => string {
  return (value, what) => {
    const name = checkText(checkName(value, what), what, longest);
    if (!/["/\\[\]:|<>+=;,?*\p{Cc}]|\.$/u.test(name) && name.trim()) return name;
    throw new TypeError(
      `${what} must not be blank, end in a dot or have any of "/\\[]:|<>+=;,?*, as ${quote(name)} does`,
    );
  };
}

function expiry(value: unknown, what: string): Date | null {
  if (value === null) return null;
  if (!(value instanceof Date)) throw new TypeError(`${what} must be a Date, or null for never, not ${quote(value)}`);
  if (value.getTime() >= 1000 && value.getTime() <= LATEST_EXPIRY) return new Date(value);
  throw new RangeError(`${what} must be from 1970 to 2106, not ${value.toJSON()}`);
}

export const USER_CHECKS = {
  name: newName(LONGEST_USER_NAME),
  password: (value: unknown, what: string): string => text(checkPassword(value, what), what),
  fullName: text,
  comment: text,
  userComment: text,
  homeDirectory: text,
  homeDrive: text,
  scriptPath: text,
  profilePath: text,
  countryCode: (value: unknown, what: string): number => checkInteger(value, what, 0, 0xffff),
  expires: expiry,
  level: (value: unknown, what: string) => checkChoice(value, what, ["admin", "user", "guest"]),
  enabled: checkBoolean,
  passwordNeverExpires: checkBoolean,
  passwordRequired: checkBoolean,
};

export const GROUP_CHECKS = { name: newName(LONGEST_TEXT), comment: text };

/** A copy of the settings that are given, each of them checked. */
export function checkSettings<C extends Checks>(value: unknown, what: string, checks: C): Checked<C> {
  const given = checkObject(value, what, Object.keys(checks));
  const entries = Object.entries(checks).filter(([key]) => given[key] !== undefined);
  return Object.fromEntries(entries.map(([key, check]) => [key, check(given[key], `${what}.${key}`)])) as Checked<C>;
}
