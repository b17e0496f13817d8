// Asking a person for a user name and a password.
import * as credentials from "../../../backends/windows/base/credentials.ts";
import { checkBoolean, checkChoice, checkOptions, checkSwitch, checkText } from "../../../core/check.ts";
import type { WaitOptions } from "../../../core/operation.ts";
import { quote } from "../../../core/text.ts";
import * as ui from "../../../ffi/libraries/credui.ts";
import { utf16Length } from "../../../ffi/memory.ts";
import { checkSecret, concealUtf16, type Secret, withPlainUtf16 } from "../../../backends/windows/base/secret.ts";
import { performAsProcess } from "../perform.ts";

/** What the user entered at a prompt. */
export interface Credentials {
  /** The user name. Windows may put the target in front, as the domain, of one that was typed without any. */
  user: string;
  /** The password, concealed. */
  password: Secret;
  /** Whether the credentials are to be saved: by Windows, or by the program under `save: "report"`. */
  save: boolean;
}

/** The options of both prompts. A prompt waits for a person, so it has no `timeout` unless one is given. */
export interface CredentialPromptOptions extends WaitOptions {
  /** `"generic"`, the default, is for the program's own use, and `"domain"` for Windows authentication. */
  type?: "generic" | "domain" | undefined;
  /** The user name to offer. The console then asks only for the password. */
  user?: string | undefined;
  /** The password to offer. */
  password?: string | Secret | undefined;
  /**
   * Whether Windows keeps the credentials, to answer later prompts with: `"never"` (the default), `"always"`, or
   * `"ask"` the user. `"report"` asks too, but leaves the saving to the program.
   */
  save?: "never" | "always" | "ask" | "report" | undefined;
  /** Save only once {@linkcode confirmCredentials} says that they worked. Goes with `"always"` or `"ask"`. */
  expectConfirmation?: boolean | undefined;
  /** Prompt even if Windows has saved credentials for the target. Only for generic ones. */
  alwaysAsk?: boolean | undefined;
}

/** The options of {@linkcode showCredentialsDialog}. */
export interface CredentialDialogOptions extends CredentialPromptOptions {
  /** The dialog's title. */
  caption?: string | undefined;
  /** The text above its fields. */
  message?: string | undefined;
  /** The `HWND` of the window that owns it. */
  parent?: bigint | undefined;
  /** The `HBITMAP` of a banner, 320 by 60 pixels. */
  banner?: bigint | undefined;
}

/** `CREDUI_MAX_MESSAGE_LENGTH` in today's Windows SDK. Older headers allow more. */
const LONGEST_MESSAGE = 1024;
const KEYS = ["type", "user", "password", "save", "expectConfirmation", "alwaysAsk"];

function checkTarget(target: unknown, generic: boolean): string {
  if (target === "") throw new TypeError("The target must not be empty");
  const longest = generic ? ui.CREDUI_MAX_GENERIC_TARGET_LENGTH : ui.CREDUI_MAX_DOMAIN_TARGET_LENGTH;
  return checkText(target, "The target", longest);
}

function checkPrompt(
  target: string,
  options: CredentialPromptOptions,
): Omit<credentials.Prompt, "password" | "dialog"> {
  const { type = "generic", user = "", save = "never" } = options;
  const generic = checkChoice(type, "options.type", ["generic", "domain"]) === "generic";
  const prompt = {
    target: checkTarget(target, generic),
    generic,
    user: checkText(user, "options.user", ui.CREDUI_MAX_USERNAME_LENGTH),
    save: checkChoice(save, "options.save", ["never", "always", "ask", "report"]),
    alwaysAsk: checkSwitch(options, "alwaysAsk"),
    expectConfirmation: checkSwitch(options, "expectConfirmation"),
  };
  if (prompt.alwaysAsk && !generic) throw new TypeError('options.alwaysAsk needs the type "generic"');
  if (prompt.expectConfirmation && save !== "always" && save !== "ask") {
    throw new TypeError(`options.expectConfirmation needs options.save to be "always" or "ask", not ${quote(save)}`);
  }
  return prompt;
}

function checkRawHandle(value: unknown, what: string): bigint {
  if (typeof value !== "bigint") throw new TypeError(`${what} must be a bigint, not ${quote(value)}`);
  return BigInt.asUintN(64, value);
}

function checkDefaultPassword(password: unknown): Secret {
  const secret = checkSecret(password, "options.password");
  withPlainUtf16(secret, (bytes) => {
    if (bytes.length > 2 * ui.CREDUI_MAX_PASSWORD_LENGTH) {
      throw new RangeError(`options.password must have at most ${ui.CREDUI_MAX_PASSWORD_LENGTH} characters`);
    }
    if (utf16Length(bytes) < bytes.length) throw new TypeError("options.password must not contain a NUL character");
  });
  return secret;
}

function ask(
  target: string,
  options: CredentialPromptOptions,
  dialog?: credentials.Prompt["dialog"],
): Promise<Credentials | undefined> {
  const prompt = checkPrompt(target, options);
  const defaultPassword = options.password === undefined ? undefined : checkDefaultPassword(options.password);
  const { timeout = Infinity, signal } = options;
  return performAsProcess(`ask for the credentials of ${quote(target)}`, { timeout, signal }, async ({ operation }) => {
    operation.waitingFor = "the user to answer";
    const password = new Uint8Array(2 * (ui.CREDUI_MAX_PASSWORD_LENGTH + 1));
    try {
      if (defaultPassword) withPlainUtf16(defaultPassword, (bytes) => password.set(bytes));
      const answer = await credentials.prompt({ ...prompt, password, dialog }, operation);
      return answer && { ...answer, password: concealUtf16(password.subarray(0, utf16Length(password))) };
    } finally {
      password.fill(0);
    }
  });
}

/**
 * Asks for a user name and a password on the console. The password never exists as a string until you reveal it.
 *
 * @param target What the credentials are for. Windows saves them under this name.
 * @param options Default values, and whether Windows saves the credentials.
 * @returns The credentials, or undefined if the user cancels.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `INVALID_STATE` if the calling thread is impersonating.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if `options.timeout` is set and the user does not answer in time.
 *
 * @example
 * ```ts
 * import { readCredentials } from "daemonry/windows";
 *
 * const credentials = await readCredentials("backup.example.com");
 * if (credentials) console.log("signing in as", credentials.user);
 * ```
 */
export async function readCredentials(
  target: string,
  options: CredentialPromptOptions = {},
): Promise<Credentials | undefined> {
  checkOptions(options, ...KEYS);
  return await ask(target, options);
}

/**
 * Asks for credentials in a dialog, and is otherwise like {@linkcode readCredentials}.
 *
 * @param target What the credentials are for. Windows saves them under this name.
 * @param options Default values, whether Windows saves the credentials, and the dialog's appearance.
 * @returns The credentials, or undefined if the user cancels.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `INVALID_STATE` if the calling thread is impersonating.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if `options.timeout` is set and the user does not answer in time.
 *
 * @example
 * ```ts
 * import { showCredentialsDialog } from "daemonry/windows";
 *
 * const credentials = await showCredentialsDialog("backup.example.com", { caption: "Backup", save: "ask" });
 * ```
 */
export async function showCredentialsDialog(
  target: string,
  options: CredentialDialogOptions = {},
): Promise<Credentials | undefined> {
  checkOptions(options, ...KEYS, "caption", "message", "parent", "banner");
  const { caption, message, parent = 0n, banner = 0n } = options;
  return await ask(target, options, {
    caption: caption === undefined ? null : checkText(caption, "options.caption", ui.CREDUI_MAX_CAPTION_LENGTH),
    message: message === undefined ? null : checkText(message, "options.message", LONGEST_MESSAGE),
    parent: checkRawHandle(parent, "options.parent"),
    banner: checkRawHandle(banner, "options.banner"),
  });
}

/**
 * Tells Windows whether the credentials from a prompt with `expectConfirmation` worked. Windows saves them only if they
 * did.
 *
 * @param target The target that was passed to the prompt.
 * @param valid Whether the credentials worked.
 * @param options A timeout and an abort signal.
 * @returns A promise that resolves once Windows has the answer.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if no credentials for `target` are waiting for confirmation.
 * @throws {SystemError} `INVALID_STATE` if the calling thread is impersonating.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { confirmCredentials, type Credentials, readCredentials } from "daemonry/windows";
 *
 * declare function signIn(credentials: Credentials): Promise<boolean>;
 *
 * const credentials = await readCredentials("backup", { save: "always", expectConfirmation: true });
 * if (credentials) await confirmCredentials("backup", await signIn(credentials));
 * ```
 */
export async function confirmCredentials(target: string, valid: boolean, options: WaitOptions = {}): Promise<void> {
  checkTarget(target, true);
  checkBoolean(valid, "valid");
  checkOptions(options);
  const action = `confirm the credentials of ${quote(target)}`;
  await performAsProcess(action, options, () => credentials.confirm(target, valid));
}
