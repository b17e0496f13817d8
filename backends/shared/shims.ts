// Version managers put a shim in PATH, which picks a version from the user's own settings each time that it runs. A
// service has another user and another home, so the manager is asked now which program the shim stands for.
import { execFile } from "node:child_process";
import { lstat, realpath, stat } from "node:fs/promises";
import { basename, delimiter, dirname, extname, isAbsolute, join } from "node:path";
import { promisify } from "node:util";
import type { Operation } from "../../core/operation.ts";
import { quote } from "../../core/text.ts";
import { searchFolders } from "./search_path.ts";

const ANSWER_TIME = 10_000;

/** The version manager whose shim this is. Each of them has the command `which`. */
function managerOf(path: string, target: string): string | undefined {
  const name = basename(path, ".exe");
  const byTarget = basename(target) === name ? undefined : /^(volta)-shim$|^(mise)$/.exec(basename(target));
  const byFolder = /[\\/]\.?(asdf|mise|nodenv|pyenv|rbenv)[\\/]shims$|\\(Volta)(\\bin)?$/.exec(dirname(path));
  const manager = (byTarget ?? byFolder)?.slice(1).find(Boolean)?.toLowerCase();
  return name.startsWith(`${manager}`) ? undefined : manager;
}

/** Root runs only a tool that is its own, or that belongs to the user who became root. Anyone else has no rights to lend. */
async function mayRun(tool: string): Promise<boolean> {
  if (process.geteuid?.() !== 0) return true;
  const owners = [0, Number(process.env.SUDO_UID ?? 0)];
  for (const start of [tool, await realpath(tool)]) {
    for (let path = start; path !== "/"; path = dirname(path)) {
      const entry = await lstat(path);
      const isOpenToAll = !entry.isSymbolicLink() && (entry.mode & 0o1002) === 0o002;
      if (!owners.includes(entry.uid) || isOpenToAll) return false;
    }
  }
  return true;
}

/** The program behind a shim, for a service that works in `folder`. Any other path comes back as it is. */
export async function withoutShim(path: string, folder: string | undefined, operation: Operation): Promise<string> {
  const target = await realpath(path).catch(() => undefined);
  const manager = target && managerOf(path, target);
  if (!target || !manager) return path;
  const places = [dirname(target), ...process.env.PATH?.split(delimiter) ?? [], join(path, "..", "..", "bin")];
  const tool = await searchFolders(manager, places);
  const cwd = folder !== undefined && await stat(folder).catch(() => undefined) ? folder : undefined;
  const name = process.platform === "win32" ? basename(path, extname(path)) : basename(path);
  const answer = tool && await mayRun(tool) &&
    await operation.race(promisify(execFile)(tool, ["which", name], { cwd, timeout: ANSWER_TIME }).catch(() => {}));
  const program = answer ? answer.stdout.trim() : "";
  if (isAbsolute(program) && await stat(program).catch(() => undefined)) return program;
  operation.warn(
    `${
      quote(path)
    } is a shim that may not work for a service, and "${manager} which ${name}" gave no path, or is another user's`,
  );
  return path;
}
