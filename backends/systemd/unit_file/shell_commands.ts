// The short scripts in our units, for what systemd has no directive for. They run as the service's own account, and
// perhaps in a sandbox, so each is in the unit itself. Its $0 tells it from other commands, whatever its revision.
import { IN_UNITS } from "../../posix/scripts/embedded.generated.ts";
import { type Directive, splitRawWords } from "./syntax.ts";
import { readCommand, writeCommand } from "./words.ts";

type Script = keyof typeof IN_UNITS;

const NAME_PREFIX = "daemonry-";
/** The places of the script's text and of its name, among the words of the command. */
const TEXT = 2;
const NAME = 3;

/** How format 2 began its scripts, which had no names. */
const FORMAT_2: Partial<Record<Script, string>> = {
  "reload_hosted.sh": "PATH=/usr/bin:/bin; mark() { ls -l /proc/",
  "backoff.sh": "PATH=/usr/bin:/bin; restarts=$(systemctl ",
};

const nameOf = (script: Script): string => NAME_PREFIX + script.replace(/\.sh$/, "");

/** The command line that runs a script. With the prefix "-", its failure does not count. */
export function scriptCommand(script: Script, args: readonly string[] = [], prefix: "" | "-" = ""): string {
  return writeCommand(["/bin/sh", "-c", IN_UNITS[script], nameOf(script), ...args], prefix, "");
}

export function runsScript(line: string, script: Script): boolean {
  const words = readCommand(line, "");
  const oldBeginning = FORMAT_2[script];
  return words[NAME] === nameOf(script) ||
    (oldBeginning !== undefined && words[TEXT]?.startsWith(oldBeginning) === true);
}

/** These lines, with each script's text taken from the lines that a later release wrote, if they have it. */
export function keepNewerScripts(lines: readonly Directive[], newer: readonly Directive[]): Directive[] {
  const newerCommands = newer.map(([, , value]) => splitRawWords(value));
  return lines.map(([section, key, value]) => {
    const words = splitRawWords(value);
    const name = words[NAME] ?? "";
    const text = name.startsWith(NAME_PREFIX) && newerCommands.find((other) => other[NAME] === name)?.[TEXT];
    return [section, key, text ? words.with(TEXT, text).join(" ") : value];
  });
}
