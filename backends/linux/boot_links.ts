// The symbolic links by which managers start services at boot.
import { readlink } from "node:fs/promises";
import { basename, join } from "node:path";
import { hasCode } from "../../core/errors.ts";
import { ifPresent, readEntry, readFolder } from "../posix/files.ts";
import { shellWord } from "../posix/shell_word.ts";
import type { Links, Transaction } from "../posix/transaction/transaction.ts";

const RUNLEVEL_FOLDERS = [..."S0123456"].flatMap((level) => [`/etc/rc${level}.d`, `/etc/rc.d/rc${level}.d`]);

/** Those of the paths that are symbolic links. */
export async function readLinks(paths: readonly string[]): Promise<Links> {
  const targets = await Promise.all(paths.map((path) =>
    ifPresent(readlink(path)).catch((error) => {
      if (!hasCode(error, "EINVAL")) throw error;
    })
  ));
  return new Map(paths.flatMap((path, index) => targets[index] ? [[path, targets[index]]] : []));
}

const scriptOf = (link: string): string => basename(link).slice("S00".length);

/** Sorts paths by the script that each is a link to. */
export function groupByScript(paths: readonly string[], nameOf: (path: string) => string): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const path of paths) groups.set(nameOf(path), [...groups.get(nameOf(path)) ?? [], path]);
  return groups;
}

/** The paths of the links that start and stop each init script in SysV's runlevels. */
export async function runlevelLinkPaths(): Promise<Map<string, string[]>> {
  const paths = await Promise.all(RUNLEVEL_FOLDERS.map(async (folder) => {
    const files = await readFolder(folder);
    return files.filter((file) => /^[SK]\d\d/.test(file)).map((file) => `${folder}/${file}`);
  }));
  // Red Hat's folders have both names.
  const all = new Set(paths.flat());
  const distinct = [...all].filter((path) => !path.includes("/rc.d/") || !all.has(path.replace("/rc.d/", "/")));
  return groupByScript(distinct, scriptOf);
}

/** Those links of one script. */
export async function runlevelLinks(name: string): Promise<Links> {
  const paths = await runlevelLinkPaths();
  return await readLinks(paths.get(name) ?? []);
}

/** Records what insserv may change: it can give every script a new number, and keeps lists for booting in parallel. */
export async function recordOrder(transaction: Transaction): Promise<void> {
  for (const list of ["boot", "start", "stop"]) await transaction.recordFile(`/etc/init.d/.depend.${list}`);
  const paths = await runlevelLinkPaths();
  const links = await readLinks([...paths.values()].flat());
  await transaction.recordLinks(await linkPatterns([...paths.keys()]), links);
}

async function linkPatterns(names: readonly string[]): Promise<string[]> {
  const root = await readEntry("/etc/rc2.d") ? "/etc" : "/etc/rc.d";
  return names.map((name) => `${root}/rc[S0-6].d/[SK][0-9][0-9]${shellWord(name)}`);
}

const recorded = new WeakSet<Transaction>();

/** Records what update-rc.d or chkconfig may change when it is run for a script. */
export async function recordRunlevels(transaction: Transaction, name: string): Promise<void> {
  if (!recorded.has(transaction)) await recordOrder(transaction);
  recorded.add(transaction);
  const links = new Map(await runlevelLinks(name));
  const patterns = await linkPatterns([name]);

  // update-rc.d also keeps the links of OpenRC and systemd in step.
  for (const [parent, file] of [["/etc/runlevels", name], ["/etc/systemd/system", `${name}.service`]] as const) {
    const paths = (await readFolder(parent)).map((folder) => join(parent, folder, file));
    for (const link of await readLinks(paths)) links.set(...link);
    patterns.push(`${parent}/*/${shellWord(file)}`);
  }
  await transaction.recordLinks(patterns, links);
}
