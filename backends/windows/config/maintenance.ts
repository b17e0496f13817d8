// What a call does on the side, where it may: it repairs interrupted changes, and removes unused supervisors.
import { asSystemError } from "../../../core/errors.ts";
import { Operation } from "../../../core/operation.ts";
import { pollUntil } from "../../../core/polling.ts";
import type { Target } from "../../../core/services/backend.ts";
import { debug } from "../../../ffi/debug.ts";
import * as svc from "../../../ffi/libraries/advapi32_services.ts";
import { hasFullAccess } from "../../../ffi/runtimes/relocation.ts";
import { useOnce } from "../handle.ts";
import { copiesNotIn, removeCopy } from "../supervisor/copies.ts";
import { makeLogFolder } from "../supervisor/log_folder.ts";
import { grantedFiles, setReader } from "./file_access.ts";
import { entryFiles, repairInterrupted } from "./journal.ts";
import { tryLock } from "./lock.ts";
import { enumerate } from "../scm/queries.ts";
import { readRecord, readText } from "../scm/registry.ts";
import { withManager } from "../scm/open.ts";

const POLL_INTERVAL = 100;

/** The call itself does not depend on this work, so the system's refusal is no error. */
export async function ifAllowed(work: () => unknown): Promise<void> {
  try {
    if (hasFullAccess()) await work();
  } catch (error) {
    if (!asSystemError(error)) throw error;
    debug(`maintenance is left for another time: ${error}`);
  }
}

export async function ifUnlocked(target: Target, work: () => Promise<void>): Promise<void> {
  const lock = await tryLock(target, new Operation());
  if (lock) await useOnce(lock, work);
}

export function repairIfNeeded(target: Target, operation: Operation): Promise<void> {
  return ifAllowed(async () => {
    if (target.caller) return;
    if ((await entryFiles(target)).length > 0) await ifUnlocked(target, () => repairInterrupted(target, operation));
  });
}

/** Every service that is not a driver. */
export async function serviceNames(target: Target, operation: Operation): Promise<string[]> {
  const types = svc.SERVICE_WIN32_OWN_PROCESS | svc.SERVICE_WIN32_SHARE_PROCESS;
  const services = await withManager(
    target,
    svc.SC_MANAGER_ENUMERATE_SERVICE,
    (scm) => enumerate(scm, types, operation),
  );
  return services.map(({ name }) => name);
}

/**
 * Removes the copies of the supervisor that no service names and no process runs from. It waits up to `patience`
 * milliseconds for one whose process is still exiting. The caller must have the lock.
 */
export function removeUnusedCopies(target: Target, patience = 0): Promise<void> {
  return ifAllowed(async () => {
    // An impersonated user may not see every service that needs a copy.
    if (target.host !== undefined || target.caller || (await copiesNotIn([])).length === 0) return;
    const names = await serviceNames(target, new Operation());
    const end = performance.now() + patience;
    for (const copy of await copiesNotIn(names.map((name) => readText(name, "ImagePath") ?? ""))) {
      await pollUntil(() => removeCopy(copy), { interval: POLL_INTERVAL, limit: end - performance.now() });
    }
  });
}

export async function beforeStart(target: Target, name: string, operation: Operation): Promise<void> {
  await repairIfNeeded(target, operation);
  // The service's own account may not be able to make the folder again.
  await ifAllowed(() => {
    const supervised = target.host === undefined ? readRecord(name)?.supervised : undefined;
    if (supervised?.build) makeLogFolder(supervised);
  });
  // A file that has been made or replaced since the install has other permissions.
  await ifAllowed(async () => {
    for (const path of target.host === undefined ? grantedFiles(name) : []) {
      await setReader(path, name, true, operation);
    }
  });
}

/** The run that has just been replaced may have been the last one on an old copy. */
export function afterStart(target: Target, name: string): Promise<void> {
  return ifAllowed(async () => {
    if (target.host !== undefined || !readRecord(name)?.supervised) return;
    const others = await copiesNotIn([readText(name, "ImagePath") ?? ""]);
    if (others.length > 0) await ifUnlocked(target, () => removeUnusedCopies(target));
  });
}
