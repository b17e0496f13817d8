import { expand } from "../../../backends/windows/base/environment.ts";
import { checkString } from "../../../core/check.ts";
import { attempt } from "../../../core/errors.ts";

/**
 * Replaces each `%NAME%` with that variable of this process. Names ignore case, and unknown ones stay as they are.
 * Throws a `RangeError` where the system cannot expand that much, which can be so from 32K characters on.
 *
 * @example
 * ```ts
 * import { expandEnvironmentStrings } from "daemonry/windows";
 *
 * const hosts = expandEnvironmentStrings("%SystemRoot%\\System32\\drivers\\etc\\hosts");
 * ```
 */
export function expandEnvironmentStrings(text: string): string {
  checkString(text, "The text");
  return attempt("expand environment variables", () => expand(text));
}
