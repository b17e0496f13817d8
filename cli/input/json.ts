// Parses JSON, with comments and trailing commas. The runtimes' own messages quote the text, which may hold a password,
// and they let a repeated key replace the first in silence.
import { quote } from "../../core/text.ts";

const DEEPEST = 32;
const SPACE = /[ \t\r\n]+|\/\/[^\r\n]*|\/\*[^]*?\*\//y;
const LITERAL = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const STRING_PIECE = /[ !#-[\]-\uffff]+|\\["\\/bfnrt]|\\u[\da-fA-F]{4}/y;

/** What a character that is out of place usually means. */
const HINTS: readonly [RegExp, string][] = [
  [/^#/, "a comment begins with //"],
  [/^\/\*/, "this comment is never closed"],
  [/^['‘’“”„]/, 'JSON takes only straight double quotes (")'],
  [/^[^\S \t\r\n]|^\p{Cf}/u, "there is an invisible character here, such as a no-break space"],
  [/^$/, "the file ends here"],
];

type IsText = (path: readonly string[]) => boolean;

class Parser {
  readonly #text: string;
  readonly #isText: IsText;
  #position = 0;

  constructor(text: string, isText: IsText) {
    this.#text = text;
    this.#isText = isText;
  }

  document(): unknown {
    const value = this.#value([]);
    this.#skipSpace();
    if (this.#position < this.#text.length) throw this.#expected("the end of the file");
    return value;
  }

  #value(path: readonly string[]): unknown {
    if (path.length > DEEPEST) throw this.#error(`it is nested too deeply; ${DEEPEST} levels are the most`);
    if (this.#mark("[")) return this.#items("]", () => this.#value([...path, ""]));
    if (this.#mark("{")) {
      const keys = new Set<string>();
      return Object.fromEntries(this.#items("}", () => this.#member(keys, path)));
    }
    const start = this.#position;
    const string = this.#string();
    if (string !== undefined) return string;
    if (!this.#take(LITERAL)) throw this.#expected("a value, such as a string in double quotes");
    const literal = this.#text.slice(start, this.#position);
    return literal !== "null" && this.#isText(path) ? literal : JSON.parse(literal);
  }

  #items<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.#mark(closer)) {
      items.push(item());
      if (this.#mark(closer)) break;
      if (!this.#mark(",")) throw this.#expected(`"," or "${closer}"`);
    }
    return items;
  }

  #member(keys: Set<string>, path: readonly string[]): [string, unknown] {
    const start = this.#position;
    const key = this.#string();
    if (key === undefined) throw this.#expected("a key in double quotes");
    if (!this.#mark(":")) throw this.#expected('":"');
    if (keys.has(key)) throw this.#error(`the key ${quote(key)} appears twice`, start);
    keys.add(key);
    return [key, this.#value([...path, key])];
  }

  #skipSpace(): void {
    while (this.#take(SPACE));
  }

  #string(): string | undefined {
    if (!this.#mark('"')) return undefined;
    const start = this.#position - 1;
    while (this.#take(STRING_PIECE));
    if (this.#take(/"/y)) return JSON.parse(this.#text.slice(start, this.#position));
    const escape = this.#text[this.#position] === "\\";
    throw this.#error(
      escape ? "a backslash must be written twice in JSON" : "the string is not closed, or holds a tab or a line break",
    );
  }

  #mark(character: string): boolean {
    this.#skipSpace();
    const found = this.#text[this.#position] === character;
    if (found) this.#position++;
    return found;
  }

  #take(pattern: RegExp): boolean {
    pattern.lastIndex = this.#position;
    const found = pattern.test(this.#text);
    if (found) this.#position = pattern.lastIndex;
    return found;
  }

  #expected(what: string): SyntaxError {
    const next = this.#text.slice(this.#position, this.#position + 2);
    const hint = HINTS.find(([pattern]) => pattern.test(next))?.[1];
    return this.#error(`expected ${what}${hint ? `; ${hint}` : ""}`);
  }

  #error(problem: string, position = this.#position): SyntaxError {
    const lines = this.#text.slice(0, position).split(/\r\n?|\n/);
    return new SyntaxError(`line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}: ${problem}`);
  }
}

/**
 * An error gives the line and the column, and never a value. Where `isText` says so, a number or a boolean is given as
 * it is written, so that 1.10 stays "1.10". In its path, an index of an array is "".
 */
export function parseJson(text: string, isText: IsText = () => false): unknown {
  return new Parser(text, isText).document();
}
