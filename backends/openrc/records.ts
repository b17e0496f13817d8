// What OpenRC keeps under /run/openrc.
import { readEntry, readFolder, readText } from "../posix/files.ts";

export const STATE_FOLDER = "/run/openrc";

/** In OpenRC's order of precedence. A service with none of them is stopped. */
export const MARKS = ["stopping", "starting", "inactive", "started"] as const;

/** A daemon that OpenRC started for a service. */
export interface DaemonRecord {
  pidFile: string | undefined;
  program: string | undefined;
  args: string[];
}

export async function readMark(name: string): Promise<{ mark: (typeof MARKS)[number]; since: Date } | undefined> {
  // A change makes its new mark before it removes the old one, so reading in this order can miss both: hence twice.
  for (const mark of [...MARKS, ...MARKS]) {
    const link = await readEntry(`${STATE_FOLDER}/${mark}/${name}`);
    if (link) return { mark, since: link.mtime };
  }
  return undefined;
}

export async function isMarkedFailed(name: string): Promise<boolean> {
  return await readEntry(`${STATE_FOLDER}/failed/${name}`) !== undefined;
}

/** A value that the service or its supervisor saved when it started. */
export async function readOption(name: string, option: string): Promise<string | undefined> {
  return (await readText(`${STATE_FOLDER}/options/${name}/${option}`))?.trim() || undefined;
}

/** `root` is the folder that the daemon is confined to, if any. */
export function parseDaemon(text: string, root: string): DaemonRecord {
  const values = (key: string): string[] =>
    Array.from(text.matchAll(new RegExp(`^${key}=(.+)`, "gm")), (m) => m[1] ?? "");
  const [pidFile] = values("pidfile");
  const [first, ...args] = values("argv_\\d+");
  return { pidFile: pidFile && root + pidFile, program: values("exec")[0] ?? first, args };
}

export async function readDaemons(name: string): Promise<DaemonRecord[]> {
  const folder = `${STATE_FOLDER}/daemons/${name}`;
  const root = await readOption(name, "chroot") ?? "";
  const files = (await readFolder(folder)).sort();
  return await Promise.all(files.map(async (file) => parseDaemon(await readText(`${folder}/${file}`) ?? "", root)));
}

type Relation = "ineed" | "needsme" | "iprovide";

export function parseRelation(tree: string, wanted: Relation): Map<string, string[]> {
  const related = new Map<string, string[]>();
  let current: string[] = [];
  for (const [, relation, value = ""] of tree.matchAll(/^depinfo_\d+_([a-z]+)(?:_\d+)?='(.*)'$/gm)) {
    if (relation === wanted) current.push(value);
    if (relation !== "service") continue;
    current = [];
    related.set(value, current);
  }
  return related;
}

/** For each service, the names that OpenRC's dependency tree has under one relation. */
export async function readRelation(wanted: Relation): Promise<Map<string, string[]>> {
  return parseRelation(await readText(`${STATE_FOLDER}/deptree`) ?? "", wanted);
}
