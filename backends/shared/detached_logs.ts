// The files that get the output of detached commands.
import { randomUUID } from "node:crypto";
import { readdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { makeFolder } from "./folders.ts";

const KEPT = 20;
const LOG_NAME = /^\d{4}-\d\d-\d\dT\d{6}\.\d{3}Z-\w{8}\.log$/;

/** Makes a new one that is named after the time, and removes the oldest. */
export async function createDetachedLog(folder: string): Promise<string> {
  await makeFolder(folder);
  const earlier = await readdir(folder);
  const surplus = earlier.filter((name) => LOG_NAME.test(name)).sort().slice(0, 1 - KEPT);
  for (const name of surplus) await rm(join(folder, name), { force: true }).catch(() => {});
  const time = new Date().toISOString().replaceAll(":", "");
  const path = join(folder, `${time}-${randomUUID().slice(0, 8)}.log`);
  await writeFile(path, "", { flag: "wx", mode: 0o600 });
  return path;
}
