// Opening the token of another process or thread.
import { ACCESS_RIGHTS } from "../../../core/acl/access_rights.ts";
import { SystemError } from "../../../core/errors.ts";
import type { Identity } from "../../../core/processes/backend.ts";
import { kernel32 } from "../../../ffi/libraries/kernel32.ts";
import { ERROR_INVALID_PARAMETER } from "../../../ffi/libraries/winerror.ts";
import { succeeded } from "../errors.ts";
import { closing, Handle } from "../handle.ts";
import { openThread, withOpenProcess } from "./open_process.ts";
import { tokenOfProcess, tokenOfThread } from "../security/tokens.ts";

/** With `startTime`, a later process that has been given the pid is not found. */
export function tokenByPid(identity: Identity, access: number): Handle {
  return withOpenProcess(identity, 0, (process) => tokenOfProcess(access, process));
}

export function tokenByTid(tid: number, access: number): Handle | undefined {
  const outcome = openThread(tid, ACCESS_RIGHTS.THREAD_QUERY_INFORMATION);
  const missing = (): SystemError =>
    new SystemError("NOT_FOUND", "there is no such thread", { nativeCode: ERROR_INVALID_PARAMETER });
  if (!outcome.value && outcome.error === ERROR_INVALID_PARAMETER) throw missing();
  return closing(new Handle(succeeded(outcome)), (thread) => {
    // Windows ignores the lowest two bits of an id.
    if (kernel32.GetThreadId(thread) !== tid) throw missing();
    return tokenOfThread(access, thread);
  });
}
