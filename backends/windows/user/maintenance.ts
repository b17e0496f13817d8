// The lock on changes to a user's services, and the removal of copies of the supervisor that none of them uses.
import { join } from "node:path";
import { Operation } from "../../../core/operation.ts";
import { type Handle, useOnce } from "../handle.ts";
import { tryLockFile } from "../config/lock.ts";
import { ifAllowed } from "../config/maintenance.ts";
import { copiesNotIn, removeCopy } from "../supervisor/copies.ts";
import { userFolder } from "./profile.ts";
import { allServices } from "./store.ts";

export function tryLock(operation: Operation): Promise<Handle | undefined> {
  return tryLockFile(join(userFolder("services"), "changes.lock"), undefined, operation);
}

/** The caller must have the lock. */
export function removeUnusedCopies(): Promise<void> {
  return ifAllowed(async () => {
    const used = (await allServices()).map((service) => service?.supervisor.imagePath);
    // A later release may have installed the one that cannot be read.
    if (!used.every((path) => path !== undefined)) return;
    for (const copy of await copiesNotIn(used, userFolder("supervisors"))) await removeCopy(copy);
  });
}

/** The run that has just been replaced may have been the last one on an old copy. */
export function removeUnusedCopiesIfUnlocked(): Promise<void> {
  return ifAllowed(async () => {
    const lock = await tryLock(new Operation());
    if (lock) await useOnce(lock, removeUnusedCopies);
  });
}
