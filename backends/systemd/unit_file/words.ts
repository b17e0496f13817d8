// Commands, variables and paths, between a spec and a unit. A spec shows `$OPTIONS` or `%t` as it is written, and cannot
// say that systemd expands it. So new text is written with the help of the old: what was expanded there stays so.
import { expandSpecifiers, quoteEscaped, splitRawWords, unquote } from "./syntax.ts";

/** Escapes first, so that what follows one is not taken for a specifier or a variable. */
const SYNTAX = /%%[a-zA-Z]?|\$\$(?:\{\w+\}|\w+$)?|%[a-zA-Z]|\$\{\w+\}|^\$\w+$/g;
const PREFIXES = /^[@:+!|-]*/;

/** The specifiers and variables that systemd expands in these words, and that a spec shows unexpanded. */
function expandedIn(words: readonly string[], unit: string): Set<string> {
  const found = new Set(words.flatMap((word) => word.match(SYNTAX) ?? []));
  const isExpanded = (token: string): boolean =>
    !/^(%%|\$\$)/.test(token) && !found.has(token[0] + token) && expandSpecifiers(token, unit) === token;
  return new Set([...found].filter(isExpanded));
}

/** Doubles each `%`, and with `dollars` each `$`, except in what is to be expanded. */
function escape(text: string, expanded: ReadonlySet<string>, dollars: boolean): string {
  return text.replace(
    /%[a-zA-Z]?|^\$\w+$|\$(?:\{\w+\})?/g,
    (token) => expanded.has(token) || (token[0] === "$" && !dollars) ? token : token[0] + token,
  );
}

/** Text for a directive that is not quoted, and that had the value `old`. */
export function writeText(text: string, old: string | undefined, unit: string): string {
  return escape(text, expandedIn([old ?? ""], unit), false);
}

/** A word of a command line, as it is written and as a spec shows it. */
interface Word {
  raw: string;
  shown: string;
}

function parseCommand(line: string, unit: string): { prefixes: string; program: Word; name?: Word; args: Word[] } {
  const [first = "", ...rest] = splitRawWords(line);
  const head = expandSpecifiers(unquote(first), unit);
  const prefixes = PREFIXES.exec(head)?.[0] ?? "";
  const args = rest.map((raw) => {
    const text = expandSpecifiers(unquote(raw), unit);
    return { raw, shown: prefixes.includes(":") ? text : text.replaceAll("$$", "$") };
  });
  // After the prefix @, the second word is the name that the program is given for itself.
  const name = prefixes.includes("@") ? args.shift() : undefined;
  return { prefixes, program: { raw: first, shown: head.slice(prefixes.length) }, name, args };
}

export function readCommand(line: string | undefined, unit: string): string[] {
  const { program, args } = parseCommand(line ?? "", unit);
  // A unit need not run anything.
  return [program.shown || "/bin/true", ...args.map(({ shown }) => shown)];
}

/** A command line that takes the place of `line`. It keeps that one's prefixes, and each word that has not changed. */
export function writeCommand([program = "", ...args]: readonly string[], line: string, unit: string): string {
  const old = parseCommand(line, unit);
  const expanded = expandedIn(splitRawWords(line).map(unquote), unit);
  const dollars = !old.prefixes.includes(":");
  const unused = new Map<string, string[]>();
  for (const { raw, shown } of old.args.toReversed()) {
    const spellings = unused.get(shown) ?? [];
    spellings.push(raw);
    unused.set(shown, spellings);
  }
  const write = (word: string): string => quoteEscaped(escape(word, expanded, dollars));
  const words = args.map((word) => unused.get(word)?.pop() ?? write(word));
  if (program === old.program.shown) return [old.program.raw, ...old.name ? [old.name.raw] : [], ...words].join(" ");

  // Variables are expanded in the program's name for itself, but not in its path.
  const ownName = old.name?.shown === old.program.shown ? undefined : old.name?.raw;
  const name = ownName ?? (dollars && program.includes("$") ? write(program) : undefined);
  const prefixes = old.prefixes.replace("@", "") + (name ? "@" : "");
  return [quoteEscaped(prefixes + escape(program, expanded, false)), ...name ? [name] : [], ...words].join(" ");
}

function parseEnvironment(lines: readonly string[], unit: string): Map<string, Word> {
  return new Map(
    lines.flatMap(splitRawWords).flatMap((raw) => {
      const [, name, shown = ""] = /^(\w+)=([^]*)/.exec(expandSpecifiers(unquote(raw), unit)) ?? [];
      return name ? [[name, { raw, shown }]] : [];
    }),
  );
}

export function readEnvironment(lines: readonly string[], unit: string): Record<string, string> {
  return Object.fromEntries([...parseEnvironment(lines, unit)].map(([name, { shown }]) => [name, shown]));
}

/** A word for each variable. One that the old `lines` have with the same value is written as it is there. */
export function writeEnvironment(variables: [string, string][], lines: readonly string[], unit: string): string[] {
  const old = parseEnvironment(lines, unit);
  return variables.map(([name, value]) => {
    const { raw = "", shown } = old.get(name) ?? {};
    return shown === value ? raw : quoteEscaped(`${name}=${writeText(value, unquote(raw), unit)}`);
  });
}
