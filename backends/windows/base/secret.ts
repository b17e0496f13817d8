import { Buffer } from "node:buffer";
import { BLOCK_SIZE, protect, unprotect } from "./protected_memory.ts";
import { checkString } from "../../../core/check.ts";
import { attempt } from "../../../core/errors.ts";

const REDACTED = "[redacted]";

/**
 * Each secret's UTF-16 bytes, padded to whole blocks. They are not stored in a field, where an inspector would show
 * them.
 */
const contents = new WeakMap<Secret, { blocks: Uint8Array; length: number }>();

/**
 * A password that stays out of logs: `String`, `JSON.stringify` and `console.log` show only that it is redacted.
 * Every `password` takes one. On Windows it is also encrypted in memory, for which Deno needs `--allow-ffi`.
 *
 * @example
 * ```ts
 * import { Secret } from "daemonry/windows";
 *
 * const password = Secret.conceal("correct horse");
 * console.log(JSON.stringify({ password })); // {"password":"[redacted]"}
 * const text = password.reveal();
 * ```
 */
export class Secret {
  /** Conceals UTF-16 from the system, or text. */
  private constructor(text: string | Uint8Array) {
    const length = typeof text === "string" ? 2 * text.length : text.length;
    // Buffer.alloc never uses the pool that other buffers share.
    const blocks = Buffer.alloc(BLOCK_SIZE * (Math.floor(length / BLOCK_SIZE) + 1));
    if (typeof text === "string") blocks.write(text, "utf16le");
    else blocks.set(text);
    if (process.platform === "win32") attempt("conceal a secret", () => protect(blocks));
    contents.set(this, { blocks, length });
  }

  /**
   * Makes a secret. The original string stays in memory until it is garbage collected.
   *
   * @param text The text to conceal.
   * @returns The secret.
   * @throws {TypeError} If `text` is not a string.
   * @throws {SystemError} `ACCESS_DENIED` on Windows if Deno lacks `--allow-ffi`.
   * @throws {SystemError} `UNSUPPORTED` on Windows if native calls are not available.
   */
  static conceal(text: string): Secret {
    if (typeof text !== "string") throw new TypeError(`A secret must be a string, but its type is ${typeof text}`);
    return new Secret(text);
  }

  /**
   * Reveals the secret.
   *
   * @returns The plain text.
   * @throws {SystemError} `OS_ERROR` if Windows cannot decrypt it.
   */
  reveal(): string {
    return withPlainUtf16(
      this,
      (bytes) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("utf16le"),
    );
  }

  /**
   * Hides the secret from `String` and template literals.
   *
   * @returns Always `"[redacted]"`.
   */
  toString(): string {
    return REDACTED;
  }

  /**
   * Hides the secret from `JSON.stringify`.
   *
   * @returns Always `"[redacted]"`.
   */
  toJSON(): string {
    return REDACTED;
  }

  /**
   * Hides the secret from `console.log` and `util.inspect`.
   *
   * @returns Always `"Secret [redacted]"`.
   */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `Secret ${REDACTED}`;
  }
}

/** Makes a secret directly from UTF-16 bytes, so that it never exists as a string. */
export function concealUtf16(bytes: Uint8Array): Secret {
  return Reflect.construct(Secret, [bytes]);
}

/** Calls `work` with a copy of the secret's UTF-16 bytes, and zeroes the copy afterwards. */
export function withPlainUtf16<T>(secret: Secret, work: (bytes: Uint8Array) => T): T {
  const content = contents.get(secret);
  if (!content) throw new TypeError("A Secret must come from Secret.conceal");
  const copy = Buffer.alloc(content.blocks.length, content.blocks);
  try {
    if (process.platform === "win32") attempt("reveal a secret", () => unprotect(copy));
    return work(copy.subarray(0, content.length));
  } finally {
    copy.fill(0);
  }
}

/** The plain text of a string or a `Secret`. Unlike the other checks, it never quotes the value. */
export function checkPassword(value: unknown, what: string): string {
  if (typeof value !== "string" && !(value instanceof Secret)) {
    throw new TypeError(`${what} must be a string or a Secret, but its type is ${typeof value}`);
  }
  return checkString(typeof value === "string" ? value : value.reveal(), what);
}

/** A password as a `Secret`. One that is a `Secret` already never becomes a string. */
export function checkSecret(value: unknown, what: string): Secret {
  return value instanceof Secret ? value : Secret.conceal(checkPassword(value, what));
}
