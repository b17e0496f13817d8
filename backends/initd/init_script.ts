// What can be learnt about a service from reading its script in /etc/init.d.
import { stat } from "node:fs/promises";
import { ifPresent, readIfAllowed } from "../posix/files.ts";
import { isOwnScript, storedDisplayName } from "../posix/own_script.ts";
import { ShellVariables, WORD } from "./shell_variables.ts";

export const INIT_FOLDER = "/etc/init.d";

export interface InitScript {
  name: string;
  path: string;
  /** Empty if this user may not read it. */
  text: string;
  displayName: string;
  /** The names by which other scripts can require it. */
  provides: string[];
  requires: string[];
  /** The pid files that it names, the likeliest first. */
  pidFiles: string[];
  /** Whether it works out a pid file's path in a way that cannot be followed. */
  computesPidFile: boolean;
  /** The programs that it starts. */
  programs: string[];
  hasStatusAction: boolean;
  /** Whether OpenRC's own interpreter runs it, and not a plain shell. */
  usesOpenrc: boolean;
  /** Whether daemonry wrote it. */
  own: boolean;
}

/** What else lives in the folder: the boot machinery, documentation, and copies left by editors and packages. */
const NOT_SERVICES =
  /^(\..*|README|skeleton|functions(\.sh)?|rcS?|single|halt|reboot|killall)$|(~|\.(dpkg-\w+|ucf-\w+|rpm\w+|apk-new|bak|orig|swp))$/;

const PID_FILE_VARIABLE = /pid_?(file|path)?$/i;
const PROGRAM_VARIABLE = /^(\w*daemon(_?(bin|path))?|command|exec|prog(ram)?|\w*bin(ary)?)$/i;
const OPTION = new RegExp(String.raw`--(pidfile|pid-file|exec|startas)[ \t=]+(${WORD})`, "g");
const SOURCED = new RegExp(String.raw`(?:^|[\s;&])(?:\.|source)[ \t]+(${WORD})`);
const SETTINGS_FILE = /^\/etc\/(default|sysconfig|conf\.d)\/[^/]+$/;
/** No line that matters is longer, and patterns are slow on those that are. */
const LONGEST_LINE = 2000;
/** How many times a script is followed into a settings file. Real ones take in one or two. */
const MOST_SETTINGS = 32;
/** The patterns of a branch of `case`, if they are plain words. */
const BRANCH = /^[ \t]*\(?([\w"'-][\w"'| \t-]*)\)/gm;

/** Whether a service could have this name. It must be one file's name, so that it cannot lead out of the folder. */
export function isScriptName(name: string): boolean {
  return !name.includes("/") && !name.startsWith("-") && !NOT_SERVICES.test(name);
}

export async function scriptExists(name: string): Promise<boolean> {
  const stats = isScriptName(name) ? await ifPresent(stat(`${INIT_FOLDER}/${name}`)) : undefined;
  return stats !== undefined && stats.isFile() && (stats.mode & 0o111) !== 0;
}

/** A field of the LSB or chkconfig header. */
function header(text: string, field: string): string | undefined {
  return new RegExp(`^#[ \\t]*${field}:(.*)`, "m").exec(text)?.[1]?.trim() || undefined;
}

function commandLines(text: string): string[] {
  return text.replace(/\\\r?\n/g, " ").split(/\r?\n/).filter((line) =>
    line.length <= LONGEST_LINE && !/^\s*#/.test(line)
  );
}

function hasStatusAction(text: string): boolean {
  return /\/init-d-script\b/.test(text) ||
    [...text.matchAll(BRANCH)].some(([, patterns = ""]) => {
      const words = patterns.split("|").map((word) => word.trim());
      return words.every((word) => /^\S+$/.test(word)) && words.some((word) => /^["']?status["']?$/.test(word));
    });
}

/** Reads a script's text. `readSettings` gives the text of the settings files that it takes in. */
export async function parseScript(
  name: string,
  text: string,
  readSettings: (path: string) => Promise<string>,
): Promise<InitScript> {
  const variables = new ShellVariables(name);
  const pidFiles = [header(text, "pidfile")];
  const assignedPidFiles: (string | undefined)[] = [];
  const programs: (string | undefined)[] = [];
  let computesPidFile = false;
  let settingsTaken = 0;

  const takeAssignments = (line: string): void => {
    for (const { variable, value } of variables.assign(line)) {
      if (PID_FILE_VARIABLE.test(variable)) {
        assignedPidFiles.push(value);
        computesPidFile ||= value === undefined && (/(file|path)$/i.test(variable) || /\.conf\b/.test(line));
      } else if (PROGRAM_VARIABLE.test(variable)) {
        programs.push(value);
      }
    }
  };
  const takeSettings = async (path: string | undefined): Promise<void> => {
    if (!path || !SETTINGS_FILE.test(path) || ++settingsTaken > MOST_SETTINGS) return;
    commandLines(await readSettings(path)).forEach(takeAssignments);
  };

  const usesOpenrc = /^#!.*\b(openrc-run|runscript)\b/.test(text);
  const own = isOwnScript(text);
  if (usesOpenrc) await takeSettings(`/etc/conf.d/${name}`);
  for (const line of own ? [] : commandLines(text)) {
    takeAssignments(line);
    const sourced = SOURCED.exec(line)?.[1];
    if (sourced) await takeSettings(variables.expand(sourced));
    for (const [, option = "", word = ""] of line.matchAll(OPTION)) {
      (option.startsWith("pid") ? pidFiles : programs).push(variables.expand(word));
    }
  }

  const paths = (
    values: (string | undefined)[],
  ): string[] => [...new Set(values.flatMap((v) => v?.[0] === "/" ? v : []))];
  const words = (field: string): string[] => header(text, field)?.split(/\s+/) ?? [];
  return {
    name,
    path: `${INIT_FOLDER}/${name}`,
    text,
    displayName: (own ? storedDisplayName(text) : header(text, "Short-Description")) || variables.get("description") ||
      name,
    provides: [name, ...words("Provides")],
    requires: words("Required-Start"),
    pidFiles: paths([...assignedPidFiles.reverse(), ...pidFiles]),
    computesPidFile,
    programs: paths(programs),
    hasStatusAction: hasStatusAction(text),
    usesOpenrc,
    own,
  };
}

/** Undefined if there is no such service. */
export async function readScript(name: string): Promise<InitScript | undefined> {
  if (!await scriptExists(name)) return undefined;
  return await parseScript(name, await readIfAllowed(`${INIT_FOLDER}/${name}`), readIfAllowed);
}
