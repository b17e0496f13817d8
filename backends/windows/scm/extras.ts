// What only the SCM has.
import { noSuchService, type Target } from "../../../core/services/backend.ts";
import type { Operation } from "../../../core/operation.ts";
import type { ServiceEntry } from "../../../core/services/types.ts";
import * as svc from "../../../ffi/libraries/advapi32_services.ts";
import { offThread } from "../../../ffi/threads/off_thread.ts";
import { read } from "../../../ffi/struct.ts";
import { succeeded } from "../errors.ts";
import { Handle, unlessCancelled } from "../handle.ts";
import { callScm } from "./identity.ts";
import { sendControl } from "./state_changes.ts";
import { queryStatus } from "./queries.ts";
import { entryOf } from "./status_record.ts";
import { displayNameOf, keyNameOf, withManager, withService } from "./open.ts";
import { queryBuffer } from "./settings.ts";

const { advapi32 } = svc;

/** Sends a control that asks for no change of state. Without a code, that is an interrogation. */
export function sendPlainControl(
  target: Target,
  name: string,
  code: number | undefined,
  operation: Operation,
): Promise<ServiceEntry> {
  const access = code === undefined ? svc.SERVICE_INTERROGATE : svc.SERVICE_USER_DEFINED_CONTROL;
  return withService(target, name, access | svc.SERVICE_QUERY_STATUS, async ({ scm, service, key }) => {
    await sendControl(service, code ?? svc.SERVICE_CONTROL_INTERROGATE, () => false, operation);
    return entryOf(name, await displayNameOf(scm, key), await queryStatus(service));
  });
}

/** Both names of the service that has either. */
export function namesOf(target: Target, either: string): Promise<{ name: string; displayName: string }> {
  return withManager(target, svc.SC_MANAGER_CONNECT, async (scm) => {
    const shown = await displayNameOf(scm, either);
    // Going there and back also restores the case of the letters.
    const name = await keyNameOf(scm, shown || either) ?? (shown === undefined ? undefined : either);
    if (name === undefined) throw noSuchService(either);
    return { name, displayName: shown ?? await displayNameOf(scm, name) ?? either };
  });
}

export function lockDatabase(target: Target, operation: Operation): Promise<Handle> {
  return withManager(target, svc.SC_MANAGER_LOCK, async (scm) => {
    const value = succeeded(await callScm(advapi32.LockServiceDatabase, scm));
    return new Handle(value, () => offThread(advapi32.UnlockServiceDatabase, value));
  }).then((lock) => unlessCancelled(lock, operation));
}

export function queryLock(target: Target): Promise<{ owner: string; duration: number } | undefined> {
  return withManager(target, svc.SC_MANAGER_QUERY_LOCK_STATUS, async (scm) => {
    const reply = await queryBuffer((buffer, needed) =>
      callScm(advapi32.QueryServiceLockStatusW, scm, buffer, buffer.length, needed)
    );
    const { fIsLocked, lpLockOwner, dwLockDuration } = read(svc.QUERY_SERVICE_LOCK_STATUSW, reply);
    return fIsLocked ? { owner: lpLockOwner ?? "", duration: 1000 * dwLockDuration } : undefined;
  });
}
