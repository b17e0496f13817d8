// Windows passes a program one string, which its C runtime splits by these rules.
import { splitCommandLine } from "../../core/processes/command_line.ts";

function quoteWhole(text: string): string {
  // Backslashes are special only before a quote, and the closing quote counts.
  return `"${
    text.replace(/(\\*)("|$|[^\\])/g, (whole, slashes, next) =>
      next && next !== '"' ? whole : `${slashes}${slashes}${next && '\\"'}`)
  }"`;
}

/** `expanded` says that the SCM will replace any `%NAME%`, which a quote between the two signs prevents. */
function quoteArgument(text: string, expanded: boolean): string {
  if (/^[^\s"%]+$/.test(text)) return text;
  if (!expanded || !text.includes("%")) return quoteWhole(text);
  return text.split("%").map((part) => part && quoteWhole(part)).join("%");
}

export function quoteArguments(args: readonly string[]): string {
  return args.map((argument) => quoteArgument(argument, false)).join(" ");
}

/** The program's path is always quoted: with a space in it, Windows would first try to run each shorter path. */
export function joinCommandLine([program = "", ...args]: readonly string[], expanded: boolean): string {
  return [`"${program}"`, ...args.map((argument) => quoteArgument(argument, expanded))].join(" ");
}

/** Installers often leave out the quotes around a path with spaces. */
const UNQUOTED_PROGRAM = /^[^"]*?\.exe(?=\s|$)/i;
const PROGRAM = /^(?:"[^"]*"?|[^" \t])*/;
/** An argument, with the blanks before it. */
const ARGUMENT = /[ \t]+(?:\\[\\"]|"(?:\\[\\"]|[^"])*"?|[^" \t])+/gy;

/** A service's command line. */
export function splitImagePath(line: string): string[] {
  return splitCommandLine(line.trimStart().replace(UNQUOTED_PROGRAM, '"$&"'));
}

/** A command line cut into its parts, as they are written. Each argument begins with a blank, and the program does not. */
export function partsOf(line: string): string[] {
  const [program = ""] = UNQUOTED_PROGRAM.exec(line.trimStart()) ?? PROGRAM.exec(line.trimStart()) ?? [];
  return [program, ...line.trimStart().slice(program.length).match(ARGUMENT) ?? []];
}

/**
 * Writes a command with those of the `parts` that mean one of its words, before or after `expand`. So what is left of
 * someone else's command line keeps its variables and its quoting. Also gives the parts that it had no use for.
 */
export function rewriteImagePath(
  command: readonly string[],
  parts: readonly string[],
  expand: (text: string) => string,
): { line: string; unused: string[] } {
  const unused = [...parts];
  let line = "";
  for (let at = 0; at < command.length;) {
    const split = (text: string): string[] => at === 0 ? splitImagePath(text) : splitCommandLine(`x${text}`).slice(1);
    const wordsMatched = (part: string): number => {
      // A quote that is never closed would take in whatever came after it.
      const swallows = split(`${part} x`).length === split(part).length;
      if (/^[ \t]/.test(part) === (at === 0) || (swallows && at < command.length - 1)) return 0;
      const meanings = [split(part), split(expand(part))];
      return meanings.find((words) => words.every((word, i) => word === command[at + i]))?.length ?? 0;
    };
    const index = unused.findIndex(wordsMatched);
    const [part] = index < 0 ? [] : unused.splice(index, 1);
    line += part ?? (at === 0 ? `"${command[0]}"` : ` ${quoteArgument(command[at] ?? "", true)}`);
    at += part === undefined ? 1 : wordsMatched(part);
  }
  return { line, unused };
}
