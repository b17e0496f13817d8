// What daemonry has changed in a service that something else installed, where the manager keeps no trace of that.
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { hasCode } from "../../core/errors.ts";
import type { FieldChange, ServiceSpec } from "../../core/services/spec.ts";
import { applyChanges, changesTo, diffSpecs, valueOf } from "../../core/services/spec_changes.ts";
import { retryWhileHeld } from "./held_files.ts";
import { recordPath } from "./run_records.ts";

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** The changes that still stand. A field that someone else has set since is theirs. */
export async function readOwnChanges(folder: string, current: ServiceSpec): Promise<FieldChange[]> {
  try {
    const changes: FieldChange[] = JSON.parse(await readFile(recordPath(folder, current.name), "utf8"));
    return changes.filter(({ field, to }) => isSame(valueOf(current, field), to));
  } catch (error) {
    if (error instanceof SyntaxError || hasCode(error, "ENOENT")) return [];
    throw error;
  }
}

export function withoutChanges(current: ServiceSpec, changes: readonly FieldChange[]): ServiceSpec {
  return applyChanges(current, changesTo(changes.map(({ field, from }) => [field, from])));
}

/** Notes that a service which was `before` is now `after`. Once it is as it was at first, no note is left. */
export async function noteChanges(folder: string, before: ServiceSpec, after: ServiceSpec): Promise<void> {
  const original = withoutChanges(before, await readOwnChanges(folder, before));
  const changes = diffSpecs(original, { ...after, password: undefined });
  if (changes.length === 0) return await forgetChanges(folder, after.name);
  const path = recordPath(folder, after.name);
  await mkdir(folder, { recursive: true });
  await writeFile(`${path}.new`, JSON.stringify(changes), { flush: true });
  await retryWhileHeld(() => rename(`${path}.new`, path));
}

export function forgetChanges(folder: string, name: string): Promise<void> {
  return rm(recordPath(folder, name), { force: true });
}
