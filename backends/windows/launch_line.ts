// Batch files and PowerShell scripts, which an interpreter has to run. An argument that it would not take as text is
// refused.
import { win32 } from "node:path";
import { joinCommandLine } from "./command_line.ts";

/** Windows ignores dots and spaces at the end of a file's name. */
const BATCH_FILE = /\.(bat|cmd)[. ]*$/i;
const POWERSHELL_SCRIPT = /\.ps1$/i;
export const LONGEST_COMMAND_LINE = 32_766;
const LONGEST_BATCH_LINE = 8191;

/** What cannot be passed, and how to say so. */
type Limits = readonly (readonly [RegExp, string])[];

/**
 * Quotes make `&`, `|`, `<` and `>` text, even when the file passes `%*` on. Nothing does that for the rest: `call`
 * expands `%` again and doubles `^`, and delayed expansion removes `!`.
 */
const BATCH_LIMITS: Limits = [
  [/["%!^\p{Cc}]/u, 'has ", %, !, ^ or a control character'],
  // The batch file and a program that it calls would disagree on whether the closing quote is escaped.
  [/^(?=.*[^\w#$*+./:?@\\-]).*\\$/s, "needs quotes and ends in a backslash"],
];

const POWERSHELL_LIMITS: Limits = [
  [/["\p{Cc}]/u, 'has " or a control character'],
  [/^[-\u2013-\u2015].*:/s, "begins with a dash and has a colon"],
  [/^(-|--|--%)$/, "is -, -- or --%"],
];

export const isScript = (path: string): boolean => BATCH_FILE.test(path) || POWERSHELL_SCRIPT.test(path);

/** Neither PATH nor COMSPEC has a say in which interpreter runs. */
const systemProgram = (path: string): string => win32.join(process.env.SystemRoot ?? "C:\\Windows", "System32", path);

/** The argument is not shown, since it may be a secret. */
function checkArguments(args: readonly string[], limits: Limits, what: string, kind: string): void {
  for (const [index, argument] of args.entries()) {
    const [, fault] = limits.find(([pattern]) => pattern.test(argument)) ?? [];
    if (!fault) continue;
    throw new TypeError(`${what}[${index + 1}] ${fault}, so ${kind} would not get it as text; pass it in a variable`);
  }
}

function batchLaunch([script = "", ...args]: readonly string[], what: string): [program: string, line: string] {
  if (script.includes("%")) throw new TypeError(`${what}[0] is a batch file, whose path cannot have % in it`);
  checkArguments(args, BATCH_LIMITS, what, "a batch file");
  const words = args.map((argument) => /^[\w#$*+./:?@\\-]+$/.test(argument) ? argument : `"${argument}"`);
  const cmd = systemProgram("cmd.exe");
  // No AutoRun commands, no delayed expansion, and only the outer quotes are removed.
  return [cmd, `"${cmd}" /d /e:on /v:off /s /c "${[`"${win32.normalize(script)}"`, ...words].join(" ")}"`];
}

function withPowerShell(command: readonly string[], what: string): string[] {
  checkArguments(command.slice(1), POWERSHELL_LIMITS, what, "PowerShell");
  const flags = ["-NoLogo", "-NoProfile", "-NonInteractive", "-ExecutionPolicy", "Bypass", "-File"];
  return [systemProgram("WindowsPowerShell\\v1.0\\powershell.exe"), ...flags, ...command];
}

/** The executable and the command line that run a command. It throws if they cannot carry the command's arguments. */
export function launchOf(command: readonly string[], what = "command"): [program: string, line: string] {
  const isBatch = BATCH_FILE.test(command[0] ?? "");
  const words = POWERSHELL_SCRIPT.test(command[0] ?? "") ? withPowerShell(command, what) : command;
  const [program, line] = isBatch ? batchLaunch(command, what) : [words[0] ?? "", joinCommandLine(words, false)];
  const longest = isBatch ? LONGEST_BATCH_LINE : LONGEST_COMMAND_LINE;
  if (line.length > longest) throw new RangeError(`${what} must fit Windows' command line of ${longest} characters`);
  return [program, line];
}
