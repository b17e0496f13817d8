// What each running service was started with, where its configuration has changed since. The record is written before
// the change, so a later call can finish the job whatever became of this one.
import { createHash } from "node:crypto";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { asSystemError, hasCode } from "../../core/errors.ts";
import type { Renewal } from "../../core/services/backend.ts";
import type { ServiceSpec } from "../../core/services/spec.ts";
import { retryWhileHeld } from "./held_files.ts";

export interface RunRecord {
  /** The run that this is about. The record says nothing of any other. */
  id: string;
  spec: ServiceSpec;
  /** An upgrade of its script or its supervisor that the run has not had. */
  renewal?: Renewal | undefined;
}

/** A file for a service in a folder, whatever characters its name has. */
export function recordPath(folder: string, name: string): string {
  return join(folder, `${createHash("sha256").update(name).digest("hex").slice(0, 32)}.json`);
}

/** A caller who may not read the record may not restart the service either. */
export async function readRunRecord(folder: string, name: string, id: string): Promise<RunRecord | undefined> {
  try {
    const record = JSON.parse(await readFile(recordPath(folder, name), "utf8"));
    return record?.id === id ? record : undefined;
  } catch (error) {
    const isDenied = asSystemError(error)?.code === "ACCESS_DENIED";
    if (error instanceof SyntaxError || hasCode(error, "ENOENT") || isDenied) return undefined;
    throw error;
  }
}

export async function writeRunRecord(folder: string, name: string, record: RunRecord): Promise<void> {
  const path = recordPath(folder, name);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  await writeFile(`${path}.new`, JSON.stringify(record), { mode: 0o600 });
  await retryWhileHeld(() => rename(`${path}.new`, path));
}

/** A record that stays is harmless, since no later run has its id. */
export function removeRunRecord(folder: string, name: string): Promise<void> {
  return rm(recordPath(folder, name), { force: true }).catch(() => {});
}
