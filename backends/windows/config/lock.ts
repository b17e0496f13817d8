// One change at a time for each machine. The lock is an open file that is shared with nobody, so Windows releases it
// when its process dies.
import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { asSystemError } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import { pollUntil } from "../../../core/polling.ts";
import type { Target } from "../../../core/services/backend.ts";
import { FILE_WRITE_DATA } from "../../../ffi/libraries/kernel32_files.ts";
import { ERROR_SHARING_VIOLATION } from "../../../ffi/libraries/winerror.ts";
import { createFile, DISPOSITIONS } from "../base/files.ts";
import { fileNameFor, folderFor } from "../folders.ts";
import type { Handle } from "../handle.ts";
import { descriptorFor } from "../own_permissions.ts";

const POLL_INTERVAL = 25;
/** Anyone who could open the lock could hold up every change. */
const ADMINISTRATORS_ONLY = "D:P(A;;FA;;;SY)(A;;FA;;;BA)";

/** Undefined if someone else has the lock. Without `sddl`, a new file gets the permissions of its folder. */
export async function tryLockFile(
  path: string,
  sddl: string | undefined,
  operation: Operation,
): Promise<Handle | undefined> {
  await mkdir(dirname(path), { recursive: true });
  try {
    return await createFile({
      path,
      access: FILE_WRITE_DATA,
      share: 0,
      disposition: DISPOSITIONS.openAlways,
      descriptor: descriptorFor(sddl),
      flags: 0,
      inherit: false,
      template: undefined,
    }, operation);
  } catch (error) {
    if (asSystemError(error)?.nativeCode !== ERROR_SHARING_VIOLATION) throw error;
    return undefined;
  }
}

export function tryLock({ host = "" }: Target, operation: Operation): Promise<Handle | undefined> {
  return tryLockFile(join(folderFor("changes"), `${fileNameFor(host)}.lock`), ADMINISTRATORS_ONLY, operation);
}

export async function waitForLock(attempt: () => Promise<Handle | undefined>, operation: Operation): Promise<Handle> {
  const { waitingFor } = operation;
  const tryOnce = async (): Promise<Handle | undefined> => {
    const lock = await attempt();
    operation.waitingFor = lock ? waitingFor : "another change of a service to finish";
    return lock;
  };
  return await pollUntil(tryOnce, { interval: POLL_INTERVAL, operation });
}

/** Undefined if this user may not take it. One who is no administrator here may still have rights to a service. */
export async function takeLock(target: Target, operation: Operation): Promise<Handle | undefined> {
  try {
    return await waitForLock(() => tryLock(target, operation), operation);
  } catch (error) {
    if (asSystemError(error)?.code !== "ACCESS_DENIED") throw error;
    return undefined;
  }
}
