import { readFile } from "node:fs/promises";
import { release } from "node:os";
import { posix } from "node:path";
import { hasCode } from "../../../core/errors.ts";
import { addressIfKnown, type Driver } from "../../../core/processes/threads_and_modules.ts";
import { ifPresent } from "../../posix/files.ts";

/** `modules` is the kernel's list, and `index` is depmod's list of the files under `folder`. */
export function parseKernelModules(modules: string, index: string, folder: string): Driver[] {
  const files = new Map<string, string>();
  for (const line of index.split("\n")) {
    const file = line.slice(0, Math.max(0, line.indexOf(":")));
    const name = /^(.+)\.ko/.exec(file.slice(file.lastIndexOf("/") + 1))?.[1];
    // The kernel writes an underscore where a file's name has a hyphen.
    if (name) files.set(name.replaceAll("-", "_"), file);
  }
  return Array.from(
    modules.matchAll(/^(\S+) (\d+) \S+ \S+ \S+ (0x[\da-f]{1,16})/gm),
    ([, name = "", size, base = ""]) => {
      const file = files.get(name);
      return {
        name,
        path: file && posix.resolve(folder, file),
        base: addressIfKnown(BigInt(base)),
        size: Number(size),
      };
    },
  );
}

/** A kernel that was built without modules has no list of them, and a container seldom has their files. */
export async function readKernelModules(): Promise<Driver[]> {
  const modules = await ifPresent(readFile("/proc/modules", "utf8"));
  if (!modules) return [];
  const folder = `/lib/modules/${release()}`;
  const index = await readFile(`${folder}/modules.dep`, "utf8").catch((error) => {
    if (hasCode(error, "ENOENT", "EACCES")) return "";
    throw error;
  });
  return parseKernelModules(modules, index, folder);
}
