// Windows' error texts and message tables.
import * as messages from "../../../backends/windows/base/messages.ts";
import { errorText, windowsError } from "../../../backends/windows/errors.ts";
import { checkHandle, type Handle } from "../../../backends/windows/handle.ts";
import { checkArray, checkBoolean, checkInteger, checkObject, checkPath, checkString } from "../../../core/check.ts";
import { attempt, SystemError } from "../../../core/errors.ts";

/** Where {@linkcode formatMessage} finds a message, and how it lays it out. */
export interface FormatMessageOptions {
  /** The values of `%1` to `%99`. An integer format such as `%1!d!` or `%2!08X!` needs a number. */
  inserts?: readonly (string | number)[] | undefined;
  /** Leave placeholders such as `%1` in the text. */
  ignoreInserts?: boolean | undefined;
  /**
   * The library whose table has the message: a handle from {@linkcode loadLibrary}, or a name or path, which is loaded
   * synchronously as data. Default: the system's table.
   */
  module?: Handle | string | undefined;
  /** Look in the system's table if `module` lacks the message. */
  includeSystem?: boolean | undefined;
  /** A language id, such as `0x409` for US English. Default: the user's language, or the nearest there is. */
  language?: number | undefined;
  /** Wrap at 1 to 254 characters, or never with `Infinity`, and keep only the breaks written as `%n`. */
  width?: number | undefined;
}

const TABLE_KEYS = ["module", "includeSystem", "language"];
const UNLIMITED_WIDTH = 255;

/** An HRESULT or an NTSTATUS is as often written signed as unsigned. */
function checkCode(value: unknown, what: string): number {
  return checkInteger(value, what, -(2 ** 31), 2 ** 32 - 1) >>> 0;
}

function checkWidth(width: number | undefined): number {
  if (width === undefined) return 0;
  return width === Infinity ? UNLIMITED_WIDTH : checkInteger(width, "options.width", 1, UNLIMITED_WIDTH - 1);
}

function checkModule(value: unknown): bigint | string | undefined {
  if (value === undefined) return undefined;
  return typeof value === "string" ? checkPath(value, "options.module") : checkHandle(value, "options.module").value;
}

function checkInsert(value: unknown, what: string): string | number {
  return typeof value === "number" ? value : checkString(value, what);
}

/**
 * Gets the system's text for an error code.
 *
 * @param code A Win32 error, an HRESULT or an NTSTATUS.
 * @returns The text on one line, or undefined if Windows has none.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 *
 * @example
 * ```ts
 * import { getWindowsErrorText } from "daemonry/windows";
 *
 * console.log(getWindowsErrorText(5)); // Access is denied
 * ```
 */
export function getWindowsErrorText(code: number): string | undefined {
  const error = checkCode(code, "The error code");
  return attempt(`look up the error ${code}`, () => errorText(error));
}

/**
 * Creates the `SystemError` that this library would throw for a Windows error. Use it with your own native calls.
 *
 * @param code A Win32 error, an HRESULT or an NTSTATUS.
 * @param message Text to put before the system's own.
 * @returns The error, for you to throw.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 *
 * @example
 * ```ts
 * import { createWindowsError } from "daemonry/windows";
 *
 * const error = createWindowsError(2, "Cannot open the device");
 * console.log(error.code, error.nativeCode); // NOT_FOUND 2
 * ```
 */
export function createWindowsError(code: number, message?: string): SystemError {
  const nativeCode = checkCode(code, "The error code");
  const prefix = message === undefined ? "" : `${checkString(message, "The message")}: `;
  const reason = attempt(`look up the error ${code}`, () => windowsError(nativeCode));
  return new SystemError(reason.code, prefix + reason.message, { nativeCode });
}

/**
 * Fills in the inserts of a Windows message. An insert that takes its width from a `*` is not supported.
 *
 * @param message The message's text, or its id in a message table.
 * @param options The inserts, the message table, the language and the line width.
 * @returns The formatted message.
 * @throws {TypeError | RangeError} If an argument is invalid, or the inserts do not fit the message.
 * @throws {SystemError} `NOT_FOUND` if there is no message with that id, or no such library.
 * @throws {SystemError} `INVALID_STATE` if `options.module` is closed.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 *
 * @example
 * ```ts
 * import { formatMessage } from "daemonry/windows";
 *
 * formatMessage("%2 has %1!d! files", { inserts: [3, "C:"] }); // C: has 3 files
 *
 * console.log(formatMessage(12002, { module: "wininet.dll" }));
 * ```
 */
export function formatMessage(message: string | number, options: FormatMessageOptions = {}): string {
  checkObject(options, "options", ["inserts", "ignoreInserts", "width", ...TABLE_KEYS]);
  const { inserts = [], ignoreInserts = false, module, includeSystem = false, language = 0, width } = options;
  const misplaced = Object.entries(options).find(([key, value]) => TABLE_KEYS.includes(key) && value !== undefined);
  if (typeof message === "string" && misplaced) {
    throw new TypeError(`options.${misplaced[0]} goes with a message's id, not with its text`);
  }
  if (checkBoolean(ignoreInserts, "options.ignoreInserts") && options.inserts) {
    throw new TypeError("options.inserts and options.ignoreInserts contradict each other");
  }
  return attempt(
    typeof message === "number" ? `format the message ${message}` : "format a message",
    () =>
      messages.formatMessage({
        message: typeof message === "number"
          ? checkCode(message, "The message id")
          : checkString(message, "The message"),
        inserts: ignoreInserts ? undefined : checkArray(inserts, "options.inserts", checkInsert),
        module: checkModule(module),
        includeSystem: checkBoolean(includeSystem, "options.includeSystem"),
        language: checkInteger(language, "options.language", 0, 0xffff),
        width: checkWidth(width),
      }),
  );
}
