// Opening the service control manager and its services.
import { limiter } from "../../../core/pacing.ts";
import { noSuchService, type Target } from "../../../core/services/backend.ts";
import { advapi32, SC_MANAGER_CONNECT } from "../../../ffi/libraries/advapi32_services.ts";
import * as win from "../../../ffi/libraries/winerror.ts";
import { decodeUtf16 } from "../../../ffi/memory.ts";
import { offThread } from "../../../ffi/threads/off_thread.ts";
import { slot } from "../../../ffi/struct.ts";
import { succeeded, windowsError } from "../errors.ts";
import { Handle, useOnce } from "../handle.ts";
import { callScm, logOnForHost, type Token, tokenOfHandle, withThreadAs } from "./identity.ts";

/** For names and display names alike, in UTF-16 units. */
export const LONGEST_SERVICE_NAME = 256;

/** A name with a slash in it, or one that is too long, is invalid rather than unknown. */
export const NO_SUCH_NAME = [win.ERROR_SERVICE_DOES_NOT_EXIST, win.ERROR_INVALID_NAME];

const REFUSALS = [win.ERROR_ACCESS_DENIED, win.ERROR_LOGON_FAILURE];

let localManager: Promise<Handle> | undefined;

/** If two threads make a process's first connections at once, Wine refuses the handles of one on the other. */
const inTurn = limiter(1);

/** Later calls on the handle are made with `token`. `logon` is closed with it. */
export function serviceHandle(value: bigint, token?: Token, logon?: Handle): Handle {
  if (token) tokenOfHandle.set(value, token);
  return new Handle(value, () => {
    tokenOfHandle.delete(value);
    return offThread(advapi32.CloseServiceHandle, value).finally(() => logon?.close());
  });
}

export async function openManager(target: Target, access: number): Promise<Handle> {
  const { host = null, database = null, caller } = target;
  const logon = await logOnForHost(target);
  try {
    const token = logon ?? caller;
    const open = () => withThreadAs(token, (thread) => thread.call(advapi32.OpenSCManagerW, host, database, access));
    // A remote host that does not answer must hold up no other call.
    const { value, error } = await (host === null ? inTurn(open) : open());
    if (value) return serviceHandle(value, token, logon);
    // Whatever the reason, it must not look like a service that is missing.
    if (!REFUSALS.includes(error)) throw windowsError(error, { code: "UNAVAILABLE" });
    throw windowsError(error, {
      code: "ACCESS_DENIED",
      ...logon && { remedy: "check the credentials, and their rights" },
    });
  } catch (error) {
    logon?.close();
    throw error;
  }
}

/** Lends `work` the manager. The local one stays open for plain access, since it cannot restart under us. */
export async function withManager<T>(target: Target, access: number, work: (scm: bigint) => Promise<T>): Promise<T> {
  if (access !== SC_MANAGER_CONNECT || target.host !== undefined || target.database !== undefined || target.caller) {
    return await useOnce(await openManager(target, access), work);
  }
  localManager ??= openManager(target, access).catch((error) => {
    localManager = undefined;
    throw error;
  });
  const manager = await localManager;
  return await work(manager.value);
}

async function otherName(
  lookUp: typeof advapi32.GetServiceKeyNameW,
  scm: bigint,
  name: string,
): Promise<string | undefined> {
  if (name.length > LONGEST_SERVICE_NAME) return undefined;
  // 4 KB is the documented maximum.
  const text = new Uint8Array(4096);
  const outcome = await callScm(lookUp, scm, name, text, slot("u32", text.length / 2));
  if (!outcome.value && NO_SUCH_NAME.includes(outcome.error)) return undefined;
  succeeded(outcome);
  return decodeUtf16(text);
}

export function keyNameOf(scm: bigint, displayName: string): Promise<string | undefined> {
  return otherName(advapi32.GetServiceKeyNameW, scm, displayName);
}

export function displayNameOf(scm: bigint, name: string): Promise<string | undefined> {
  return otherName(advapi32.GetServiceDisplayNameW, scm, name);
}

async function openByKey(scm: bigint, name: string, access: number): Promise<Handle | undefined> {
  if (name.length > LONGEST_SERVICE_NAME) return undefined;
  const outcome = await callScm(advapi32.OpenServiceW, scm, name, access);
  return !outcome.value && NO_SUCH_NAME.includes(outcome.error)
    ? undefined
    : serviceHandle(succeeded(outcome), tokenOfHandle.get(scm));
}

/** Opens a service by its name, or else by its display name. `key` is the name that worked. */
export async function openService(
  scm: bigint,
  name: string,
  access: number,
): Promise<{ handle: Handle; key: string } | undefined> {
  let handle = await openByKey(scm, name, access);
  const key = handle ? name : await keyNameOf(scm, name);
  if (key === undefined) return undefined;
  handle ??= await openByKey(scm, key, access);
  return handle && { handle, key };
}

/** A service that is open for the length of one piece of work. */
export interface OpenService {
  scm: bigint;
  service: bigint;
  key: string;
}

/** Lends `work` a service, or throws `NOT_FOUND`. */
export function withService<T>(
  target: Target,
  name: string,
  access: number,
  work: (open: OpenService) => Promise<T>,
): Promise<T> {
  return withManager(target, SC_MANAGER_CONNECT, async (scm) => {
    const opened = await openService(scm, name, access);
    if (!opened) throw noSuchService(name, win.ERROR_SERVICE_DOES_NOT_EXIST);
    return await useOnce(opened.handle, (service) => work({ scm, service, key: opened.key }));
  });
}
