import { basename, delimiter, dirname, extname, isAbsolute, join } from "node:path";
import { SystemError } from "../../core/errors.ts";
import { quote } from "../../core/text.ts";
import { searchFolders } from "../../backends/shared/search_path.ts";

/** The absolute path of a spec's program. A service does not have the installer's `PATH`, so it is settled now. */
export async function findProgram(given: string, workingDirectory: string | undefined): Promise<string> {
  const windows = process.platform === "win32";
  const program = windows ? given.replace(/^%(\w+)%(?=\\)/, (whole, name) => process.env[name] ?? whole) : given;
  // Windows adds no extension to a program that is given by its path.
  const complete = async (path: string): Promise<string> =>
    windows && !extname(path) ? await searchFolders(basename(path), [dirname(path)]) ?? `${path}.exe` : path;
  if (isAbsolute(program)) return complete(program);
  if (basename(program) !== program) {
    if (workingDirectory !== undefined) return complete(join(workingDirectory, program));
    throw new TypeError(`The program ${quote(program)} must be an absolute path, unless there is a workingDirectory`);
  }
  const found = await searchFolders(program, process.env.PATH?.split(delimiter) ?? []);
  if (!found) throw new SystemError("NOT_FOUND", `the program ${quote(program)} is not in PATH; give its full path`);
  return found;
}
