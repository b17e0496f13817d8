// A position in SDDL that only moves forward, and the errors that name it.
import { quote } from "../text.ts";
import { LARGEST_ACL } from "./acl.ts";
import { aliasesFor, type SddlOptions } from "./sddl_aliases.ts";
import { checkSid, isSid } from "./sid.ts";

/** Each takes at least five bytes, in one of two ACLs. */
const MOST_OPERANDS = 2 * LARGEST_ACL / 5;

/**
 * Joins lines, since a console breaks them anywhere, and drops a byte-order mark. `origins` maps the index at which each
 * line begins in the result to its index in `source`.
 */
function unwrap(source: string): { text: string; origins: Map<number, number> } {
  const lines = [...source.matchAll(/(?:^\ufeff+)?([^\r\n]*)/g)].filter(([, line]) => line);
  const margin = lines.slice(1).map(([line]) => line.search(/[^ ]/)).filter((spaces) => spaces >= 0)
    .reduce((least, spaces) => Math.min(least, spaces), Infinity);
  // PowerShell indents the lines that continue a value. A single space is more likely to belong to the text.
  const indent = margin > 1 ? margin : 0;
  const origins = new Map<number, number>();
  let text = "";
  for (const [number, { 0: whole, 1: line = "", index }] of lines.entries()) {
    const kept = number === 0 ? line : line.slice(indent);
    origins.set(text.length, index + whole.length - kept.length);
    text += kept;
  }
  return { text, origins };
}

export class Scanner {
  readonly #text: string;
  readonly #origins: Map<number, number>;
  readonly #aliases: Map<string, string | undefined>;
  #position = 0;
  /** Where the piece that was taken last begins. */
  #start = 0;
  #operands = 0;

  constructor(source: string, options: SddlOptions) {
    ({ text: this.#text, origins: this.#origins } = unwrap(source));
    this.#aliases = new Map(aliasesFor(options));
  }

  get atEnd(): boolean {
    return this.#position >= this.#text.length;
  }

  /** What a sticky pattern matches, `offset` characters ahead. */
  peek(pattern: RegExp, offset = 0): string {
    pattern.lastIndex = this.#position + offset;
    return pattern.exec(this.#text)?.[0] ?? "";
  }

  /** Whether a line began `offset` characters ahead. */
  beginsLine(offset: number): boolean {
    return this.#origins.has(this.#position + offset);
  }

  advance(length: number): string {
    this.#start = this.#position;
    return this.#text.slice(this.#start, this.#position += length);
  }

  take(pattern: RegExp): string {
    return this.advance(this.peek(pattern).length);
  }

  skipSpace(): void {
    this.take(/[ \t\v\f]*/y);
  }

  /** Passes over a mark if it comes next. An error is still reported at the piece before it. */
  skip(mark: string): boolean {
    const found = this.#text.startsWith(mark, this.#position);
    if (found) this.#position += mark.length;
    return found;
  }

  /** Passes over any spaces, and then over a mark if it comes next. */
  accept(mark: string): boolean {
    this.skipSpace();
    return this.skip(mark);
  }

  expect(mark: string): void {
    if (!this.accept(mark)) throw this.expected(quote(mark));
  }

  /** Counts a name or a value, so that text with far too many is refused before it is all read. */
  countOperand(): void {
    if (++this.#operands <= MOST_OPERANDS) return;
    throw new RangeError(
      `The SDDL has more names and values than fit in the ${LARGEST_ACL} bytes that an ACL can hold`,
    );
  }

  /** The SID that a piece of the text stands for. */
  sid(text: string): string {
    if (isSid(text)) return checkSid(text, "sid");
    const alias = text.trimEnd().toUpperCase();
    const sid = this.#aliases.get(alias);
    if (sid) return sid;
    if (this.#aliases.has(alias)) throw this.error(`the alias "${alias}" needs options.domainSid`);
    throw this.error(`${quote(text)} is not a SID or an alias`);
  }

  expected(what: string): SyntaxError {
    this.#start = this.#position;
    const found = this.#text.slice(this.#position, this.#position + 20);
    return this.error(`expected ${what}, found ${found ? quote(found) : "the end"}`);
  }

  error(reason: string): SyntaxError {
    const [line, origin] = [...this.#origins].findLast(([line]) => line <= this.#start) ?? [0, 0];
    return new SyntaxError(`Invalid SDDL at index ${origin + this.#start - line}: ${reason}`);
  }
}
