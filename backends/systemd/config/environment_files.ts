// Environment files as systemd reads them, and the directives that win over a unit's `Environment`.
import { homedir } from "node:os";
import { basename, dirname, join } from "node:path";
import { encodingOf } from "../../../core/encoding.ts";
import { globMatcher } from "../../../core/glob.ts";
import { lineError, parseStatements, readableStatements, type Statement } from "../../../core/services/dotenv.ts";
import { readFolder, readIfAllowed } from "../../posix/files.ts";
import { fetchedFile } from "../unit_file/environment_unit.ts";
import type { Settings } from "../unit_file/settings.ts";
import { expandSpecifiers, splitWords } from "../unit_file/syntax.ts";

/** The folders that a path may begin with, other than the home folder, by their specifiers. */
const SYSTEM_FOLDERS: Readonly<Record<string, string>> = { E: "/etc", t: "/run", S: "/var/lib" };

async function filesOf(value: string, unit: string): Promise<string[]> {
  const path = expandSpecifiers(value.replace(/^-/, ""), unit)
    .replace(/^%(\w)/, (whole, letter) => letter === "h" ? homedir() : SYSTEM_FOLDERS[letter] ?? whole);
  if (!/[*?[]/.test(basename(path))) return [path];
  const names = await readFolder(dirname(path));
  return names.filter(globMatcher(basename(path), false)).sort().map((name) => join(dirname(path), name));
}

/** What systemd takes from a file, which need not be one of ours. A value that it would read differently is unknown. */
async function assignmentsIn(path: string): Promise<[name: string, value: string | undefined][]> {
  // A dry run needs no root, and then cannot look into a file of secrets.
  const statements = readableStatements(await readIfAllowed(path));
  return statements.flatMap((statement) => {
    if (!statement.variable || statement.exported) return [];
    const [name, value] = statement.variable;
    return [[name, misreading(statement) ? undefined : value]];
  });
}

/** Says what would keep one of these variables from the program. No value is quoted, since it may be a secret. */
export async function findShadowed(
  variables: ReadonlyMap<string, unknown>,
  settings: Settings,
  unit: string,
  ownFiles: readonly string[] = [],
): Promise<string | undefined> {
  if (variables.size === 0) return undefined;
  const unset = new Set(settings.all("Service", "UnsetEnvironment").flatMap(splitWords));
  const winners = new Map<string, { path: string; value: string | undefined }>();
  for (const line of settings.all("Service", "EnvironmentFile")) {
    const fetched = ownFiles.find((_, index) => line === fetchedFile(unit, index));
    for (const path of fetched === undefined ? await filesOf(line, unit) : [fetched]) {
      for (const [name, value] of await assignmentsIn(path)) winners.set(name, { path, value });
    }
  }
  for (const [name, value] of variables) {
    if (unset.has(name) || unset.has(`${name}=${value}`)) return `its UnsetEnvironment removes ${name}`;
    const winner = winners.get(name);
    if (winner && winner.value !== value) return `its EnvironmentFile ${winner.path} sets ${name}, and wins`;
  }
  return undefined;
}

/** What systemd would take differently in a statement, and how to write it so that it does not. */
function misreading({ exported, variable, written, comment }: Statement): string | undefined {
  if (exported) return 'begins with "export", which systemd does not accept; remove that word';
  if (variable && comment) {
    return "has a comment after a value, which systemd takes as part of it; give it its own line";
  }
  // Before version 254, the next line is then a comment too.
  if (comment.endsWith("\\")) return "is a comment that ends in a backslash, which systemd continues; remove it";
  if (written.includes("\r")) {
    return "has a value of several lines with CRLF, which systemd keeps; save the file with LF";
  }
  if (/\p{NChar}/u.test(written)) return "has a Unicode non-character, which systemd does not accept";
  if (written[0] === '"') {
    const hasBreak = /\\[nr]/.test(written.replaceAll("\\\\", ""));
    return hasBreak ? "has \\n or \\r, which systemd does not expand; write a real line break" : undefined;
  }
  const losesBackslash = written[0] !== "'" && written.includes("\\");
  return losesBackslash ? "has a backslash, which systemd removes; put the value in single quotes" : undefined;
}

/** systemd reads these files itself, so only what it understands in the same way as the other managers can pass. */
export function checkEnvironmentFile(bytes: Uint8Array, path: string): void {
  const statements = parseStatements(bytes, path);
  if (encodingOf(bytes) !== "utf-8") {
    throw lineError(path, 1, "is UTF-16, which systemd cannot read; save the file as UTF-8");
  }
  // systemd takes the mark for part of a name, and skips a line that has no equals sign.
  if (bytes[0] === 0xef && (statements[0]?.variable || statements[0]?.comment.includes("="))) {
    throw lineError(path, 1, "begins with a byte-order mark, which systemd cannot read; save the file without one");
  }
  for (const statement of statements) {
    const reason = misreading(statement);
    if (reason) throw lineError(path, statement.line, reason);
  }
}
