// What each running service was started with, where its configuration has changed since. The record is written before
// the change, so a later call can finish the job whatever became of this one. Beside it is a note of whether the run
// has been seen to become ready.
import { createHash } from "node:crypto";
import { readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { asSystemError, hasCode } from "../../core/errors.ts";
import type { Renewal } from "../../core/services/backend.ts";
import { identity } from "../../core/services/dependency_order.ts";
import type { ServiceSpec } from "../../core/services/spec.ts";
import { makeFolder } from "./folders.ts";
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

/** A caller who may not read a record may not restart the service either. */
async function readRecord<T extends { id: string }>(path: string, id: string): Promise<T | undefined> {
  try {
    const record = JSON.parse(await readFile(path, "utf8"));
    return record?.id === id ? record : undefined;
  } catch (error) {
    const isDenied = asSystemError(error)?.code === "ACCESS_DENIED";
    if (error instanceof SyntaxError || hasCode(error, "ENOENT") || isDenied) return undefined;
    throw error;
  }
}

/** Replaces a file in the folder of run records, in one step. */
export async function writeRecord(path: string, record: object): Promise<void> {
  await makeFolder(dirname(path), 0o700);
  try {
    await writeFile(`${path}.new`, JSON.stringify(record), { mode: 0o600 });
    await retryWhileHeld(() => rename(`${path}.new`, path));
  } catch (error) {
    await rm(`${path}.new`, { force: true }).catch(() => {});
    throw error;
  }
}

export function readRunRecord(folder: string, name: string, id: string): Promise<RunRecord | undefined> {
  return readRecord(recordPath(folder, name), id);
}

export function writeRunRecord(folder: string, name: string, record: RunRecord): Promise<void> {
  return writeRecord(recordPath(folder, name), record);
}

/** A record that stays is harmless, since no later run has its id. */
export function removeRunRecord(folder: string, name: string): Promise<void> {
  return rm(recordPath(folder, name), { force: true }).catch(() => {});
}

/** No service has a slash in its name. */
const noteName = (name: string): string => `ready/${identity(name)}`;

/** Whether a call has seen the run `id` become ready. Undefined if none has watched it. */
export async function readReadyNote(
  folder: string | undefined,
  name: string,
  id: string,
): Promise<boolean | undefined> {
  if (folder === undefined) return undefined;
  const note = await readRecord<{ id: string; isReady: boolean }>(recordPath(folder, noteName(name)), id);
  return note?.isReady;
}

/** One who may start a service need not be allowed to write there. */
export async function writeReadyNote(
  folder: string | undefined,
  name: string,
  id: string,
  isReady: boolean,
): Promise<void> {
  if (folder !== undefined) await writeRecord(recordPath(folder, noteName(name)), { id, isReady }).catch(() => {});
}

export function removeReadyNote(folder: string, name: string): Promise<void> {
  return removeRunRecord(folder, noteName(name));
}
