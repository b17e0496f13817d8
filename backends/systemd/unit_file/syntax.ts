// The syntax of unit files. Each kind of directive has quoting of its own.
import { Buffer } from "node:buffer";

/** The section for what directives cannot hold. systemd ignores it. */
export const OWN_SECTION = "X-Daemonry";

/** A line of a unit file. */
export type Directive = readonly [section: string, key: string, value: string];

/** A piece of a unit file: a section's header, a directive with the lines that continue it, or any other line. */
export interface Statement {
  text: string;
  header?: string;
  directive?: Directive;
}

/** The pieces of a unit file. Their texts add up to the whole. */
export function splitStatements(file: string): Statement[] {
  const statements: Statement[] = [];
  const lines = file.match(/[^\r\n]*(?:\r\n|[\r\n]|$)/g) ?? [];
  let section = "";
  let text = "";
  let held = "";
  for (const [index, whole] of lines.entries()) {
    const raw = whole.replace(index === 0 ? /^\ufeff|[\r\n]/g : /[\r\n]/g, "");
    const isComment = /^\s*[#;]/.test(raw);
    text += whole;
    if (isComment && held) continue;
    if (!isComment && raw.replaceAll("\\\\", "").endsWith("\\")) {
      held += `${raw.slice(0, -1)} `;
      continue;
    }
    const line = isComment ? "" : held + raw;
    const equals = line.indexOf("=");
    if (/^\s*\[.*\]\s*$/.test(line)) {
      section = line.trim().slice(1, -1);
      statements.push({ text, header: section });
    } else if (equals > 0) {
      statements.push({ text, directive: [section, line.slice(0, equals).trim(), trim(line.slice(equals + 1))] });
    } else if (text) {
      statements.push({ text });
    }
    text = "";
    held = "";
  }
  return statements;
}

export function parseUnit(text: string): Directive[] {
  return splitStatements(text).flatMap(({ directive }) => directive ? [directive] : []);
}

/** systemd's white space is ASCII's. */
function trim(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && " \t".includes(text.charAt(start))) start++;
  while (end > start && " \t".includes(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

export function formatDirective([, key, value]: Directive): string {
  // A space keeps a final backslash from joining the next line to this one.
  return `${key}=${value.replace(/\\$/, "\\ ")}\n`;
}

export function formatUnit(directives: readonly Directive[]): string {
  return [...new Set(directives.map(([section]) => section))]
    .map((section) => `[${section}]\n${directives.filter(([own]) => own === section).map(formatDirective).join("")}`)
    .join("\n");
}

/** Expands the specifiers that follow from the unit's name. Others stay as they are written. */
export function expandSpecifiers(text: string, unit: string): string {
  const full = unit.replace(/\.service$/, "");
  const [prefix = "", instance = ""] = full.split(/@(.*)/);
  const unescape = (part: string): string => unescapeC(part.replaceAll("-", "/"));
  const known: Record<string, string> = {
    "%": "%",
    n: unit,
    N: full,
    p: prefix,
    P: unescape(prefix),
    i: instance,
    I: unescape(instance),
  };
  return text.replace(/%(.)/g, (whole, letter) => known[letter] ?? whole);
}

/** One word of a command line or an environment, whose specifiers and variables are escaped already. */
export function quoteEscaped(word: string): string {
  if (/^[\w./=:,@+-]+$/.test(word)) return word;
  const bytes = (character: string): string => Buffer.from(character).toString("hex").replace(/../g, "\\x$&");
  return `"${word.replace(/["\\]/g, "\\$&").replace(/\p{Cc}/gu, bytes)}"`;
}

const ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  s: " ",
  t: "\t",
  v: "\v",
};

function unescapeC(text: string): string {
  return text.replace(
    /((?:\\x[\da-f]{2})+)|\\([0-3][0-7]{2})|\\u([\da-f]{4})|\\([^])/gi,
    (whole, hex, octal, unit, other) => {
      if (hex) return Buffer.from(hex.replace(/\\x/gi, ""), "hex").toString();
      if (other === undefined) return String.fromCharCode(octal ? parseInt(octal, 8) : parseInt(unit, 16));
      return ESCAPES[other] ?? (`\\"';`.includes(other) ? other : whole);
    },
  ).replaceAll("\0", "").replace(/\p{Surrogate}/gu, "\ufffd");
}

/** The words of a command line or an environment, as they are written. */
export function splitRawWords(text: string): string[] {
  const words: string[] = [];
  let start = 0;
  let quote = "";
  for (let index = 0; index < text.length; index++) {
    const character = text.charAt(index);
    if (character === "\\") index++;
    else if (character === quote || (!quote && `"'`.includes(character))) quote = quote ? "" : character;
    else if (!quote && " \t".includes(character)) {
      if (index > start) words.push(text.slice(start, index));
      start = index + 1;
    }
  }
  return start < text.length ? [...words, text.slice(start)] : words;
}

/** A word with its quotes and escapes undone. */
export function unquote(word: string): string {
  let quote = "";
  return unescapeC(word.replace(/\\[^]|["']/g, (token) => {
    if (token.length > 1 || (quote && token !== quote)) return token;
    quote = quote ? "" : token;
    return "";
  }));
}

export function splitWords(text: string): string[] {
  return splitRawWords(text).map(unquote);
}

const UNITS: readonly [RegExp, number][] = [
  [/^(us|usec|µs)$/, 0.001],
  [/^(ms|msec)$/, 1],
  [/^(|s|sec|seconds?)$/, 1000],
  [/^(m|min|minutes?)$/, 60_000],
  [/^(h|hr|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
  [/^(w|weeks?)$/, 604_800_000],
];

/** A time span such as `1min 30s` in milliseconds, or undefined for `infinity` and for anything else. */
export function parseTimeSpan(text: string | undefined): number | undefined {
  const parts = [...text?.matchAll(/\s*([\d.]+)\s*([a-zµ]*)/gy) ?? []];
  const total = parts.reduce(
    (sum, [, count, unit = ""]) => sum + Number(count) * (UNITS.find(([name]) => name.test(unit))?.[1] ?? NaN),
    0,
  );
  return parts.length > 0 && Number.isFinite(total) ? Math.round(total) : undefined;
}
