import { ACCESS_RIGHTS } from "../../../core/acl/access_rights.ts";
import { kernel32 as waits, WAIT_OBJECT_0 } from "../../../ffi/libraries/kernel32.ts";
import { kernel32 } from "../../../ffi/libraries/kernel32_processes.ts";
import { ERROR_ACCESS_DENIED } from "../../../ffi/libraries/winerror.ts";
import { slot } from "../../../ffi/struct.ts";
import { windowsError } from "../errors.ts";
import { fileTimeToDate } from "../filetime.ts";
import type { Handle } from "../handle.ts";
import { tryOpenProcess } from "./open_process.ts";
import type { ProcessRow } from "./snapshot.ts";

/** Opens the process in `row`, and never a later one with the same pid. */
export function openProcess({ pid, info }: ProcessRow, access = 0): Handle | "gone" | "denied" {
  const opened = tryOpenProcess({ pid, startTime: fileTimeToDate(info.CreateTime).getTime() }, access);
  return opened === "missing" || opened === "reused" ? "gone" : opened;
}

/**
 * Calls `work` with a handle to the process. Undefined if the process has gone. If access is denied, `denied` is called
 * instead.
 */
export async function withProcess<T>(
  row: ProcessRow,
  access: number,
  work: (handle: Handle) => T | Promise<T>,
  denied: () => T = () => {
    throw windowsError(ERROR_ACCESS_DENIED);
  },
): Promise<T | undefined> {
  const handle = openProcess(row, access);
  if (typeof handle === "string") return handle === "gone" ? undefined : denied();
  try {
    return await work(handle);
  } finally {
    handle.close();
  }
}

/** A process that has exited lingers for as long as anything has a handle to it. */
export async function hasExited(row: ProcessRow): Promise<boolean> {
  const isSignalled = ({ value }: Handle): boolean => waits.WaitForSingleObject(value, 0).value === WAIT_OBJECT_0;
  return await withProcess(row, ACCESS_RIGHTS.SYNCHRONIZE, isSignalled, () => false) ?? true;
}

export function exitCodeOf(handle: Handle): number | undefined {
  const code = slot("u32");
  return kernel32.GetExitCodeProcess(handle.value, code).value ? code.value : undefined;
}
