import { chmod, mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import { hasCode } from "../../core/errors.ts";

/**
 * Makes a folder with this mode, whatever the caller's umask, and tells whether it was missing. Other users can enter
 * the folders that it makes on the way, since those may come to hold what a service's account needs.
 */
export async function makeFolder(path: string, mode = 0o755): Promise<boolean> {
  try {
    await mkdir(path, mode);
  } catch (error) {
    if (hasCode(error, "EEXIST")) return false;
    if (!hasCode(error, "ENOENT") || dirname(path) === path) throw error;
    await makeFolder(dirname(path));
    if (await mkdir(path, { recursive: true, mode }) === undefined) return false;
  }
  await chmod(path, mode);
  return true;
}
