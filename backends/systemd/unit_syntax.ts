// The syntax of unit files. Each kind of directive has quoting of its own.
import { Buffer } from "node:buffer";

/** A line of a unit file. */
export type Directive = readonly [section: string, key: string, value: string];

export function parseUnit(text: string): Directive[] {
  const directives: Directive[] = [];
  let section = "";
  let held = "";
  for (const raw of `${text.replace(/^\ufeff/, "")}\n`.split(/\r\n|[\r\n]/)) {
    if (/^\s*[#;]/.test(raw)) continue;
    const continued = raw.replaceAll("\\\\", "").endsWith("\\");
    const line = held + (continued ? `${raw.slice(0, -1)} ` : raw);
    held = continued ? line : "";
    if (continued) continue;
    const equals = line.indexOf("=");
    if (/^\s*\[.*\]\s*$/.test(line)) section = line.trim().slice(1, -1);
    else if (equals > 0) directives.push([section, line.slice(0, equals).trim(), trim(line.slice(equals + 1))]);
  }
  return directives;
}

/** systemd's white space is ASCII's. */
function trim(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && " \t".includes(text.charAt(start))) start++;
  while (end > start && " \t".includes(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

export function formatUnit(directives: readonly Directive[]): string {
  return [...new Set(directives.map(([section]) => section))].map((section) => {
    // A space keeps a final backslash from joining the next line to this one.
    const lines = directives.filter(([own]) => own === section).map(([, key, value]) =>
      `${key}=${value.replace(/\\$/, "\\ ")}\n`
    );
    return `[${section}]\n${lines.join("")}`;
  }).join("\n");
}

/** For directives that expand specifiers such as `%n`. */
export function escapeSpecifiers(text: string): string {
  return text.replaceAll("%", "%%");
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

/** One word of a command line or an environment. */
export function quoteWord(word: string): string {
  if (/^[\w./=:,@+-]+$/.test(word)) return word;
  const bytes = (character: string): string => Buffer.from(character).toString("hex").replace(/../g, "\\x$&");
  return `"${escapeSpecifiers(word).replace(/["\\]/g, "\\$&").replace(/\p{Cc}/gu, bytes)}"`;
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

/** The words of a command line or an environment, with quotes and escapes undone. */
export function splitWords(text: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote = "";
  for (let index = 0; index <= text.length; index++) {
    const character = text.charAt(index);
    if (character === "" || (!quote && " \t".includes(character))) {
      if (word !== undefined) words.push(unescapeC(word));
      word = undefined;
    } else if (character === quote || (!quote && `"'`.includes(character))) {
      quote = quote ? "" : character;
      word ??= "";
    } else {
      word = (word ?? "") + character + (character === "\\" ? text.charAt(++index) : "");
    }
  }
  return words;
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
