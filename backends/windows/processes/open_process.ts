// Opening a process by pid and start time, so that a process with a reused pid is never opened by mistake.
import { ACCESS_RIGHTS } from "../../../core/acl/access_rights.ts";
import { SystemError } from "../../../core/errors.ts";
import type { Identity } from "../../../core/processes/backend.ts";
import { kernel32, PROCESS_QUERY_LIMITED_INFORMATION } from "../../../ffi/libraries/kernel32_processes.ts";
import { ERROR_ACCESS_DENIED, ERROR_INVALID_PARAMETER } from "../../../ffi/libraries/winerror.ts";
import { slot } from "../../../ffi/struct.ts";
import type { Outcome } from "../../../ffi/types.ts";
import { windowsError } from "../errors.ts";
import { fileTimeToDate } from "../filetime.ts";
import { closing, Handle } from "../handle.ts";
import { withDebugPrivilege } from "../security/debug_privilege.ts";

type OpenFailure = "missing" | "reused" | "denied";

/** When an open process was created, and the processor time that it has used, in ticks. */
export function processTimes(process: bigint): { created: bigint; used: bigint } | undefined {
  const created = slot("u64");
  const exited = slot("u64");
  const kernel = slot("u64");
  const user = slot("u64");
  if (!kernel32.GetProcessTimes(process, created, exited, kernel, user).value) return undefined;
  return { created: created.value, used: kernel.value + user.value };
}

function mismatch(process: bigint, { pid, startTime }: Identity): OpenFailure | undefined {
  // Windows ignores the lowest two bits of an id.
  if (startTime === undefined) return kernel32.GetProcessId(process) === pid ? undefined : "missing";
  const times = processTimes(process);
  if (!times) return "denied";
  return fileTimeToDate(times.created).getTime() === startTime ? undefined : "reused";
}

/** The handle can also be queried. Windows does not reuse the pid for as long as it is open. */
export function tryOpenProcess(identity: Identity, access = 0): Handle | OpenFailure {
  const { value, error } = withDebugPrivilege(() =>
    kernel32.OpenProcess(access | PROCESS_QUERY_LIMITED_INFORMATION, false, identity.pid)
  );
  if (!value) {
    if (error === ERROR_INVALID_PARAMETER) return "missing";
    if (error === ERROR_ACCESS_DENIED) return "denied";
    throw windowsError(error);
  }
  const handle = new Handle(value);
  const failure = mismatch(value, identity);
  if (failure) handle.close();
  return failure ?? handle;
}

/** Calls `work` with a handle to the process, or throws `NOT_FOUND` or `ACCESS_DENIED`. */
export function withOpenProcess<T>(identity: Identity, access: number, work: (process: bigint) => T): T {
  const opened = tryOpenProcess(identity, access);
  if (opened instanceof Handle) return closing(opened, work);
  if (opened === "denied") throw windowsError(ERROR_ACCESS_DENIED);
  if (opened === "reused") throw new SystemError("NOT_FOUND", "the process has ended, and another has its pid");
  throw new SystemError("NOT_FOUND", "there is no such process", { nativeCode: ERROR_INVALID_PARAMETER });
}

export function openThread(tid: number, access: number): Outcome<bigint> {
  return withDebugPrivilege(() => kernel32.OpenThread(access, false, tid));
}

/** Calls `work` with a process that handles can be copied to and from. With `startTime`, a reused pid is `NOT_FOUND`. */
export function withHandleHolder<T>(identity: Identity, work: (process: bigint) => T): T {
  return withOpenProcess(identity, ACCESS_RIGHTS.PROCESS_DUP_HANDLE, work);
}
