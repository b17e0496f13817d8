import { ACCESS_RIGHTS } from "../../../core/acl/access_rights.ts";
import { HIDDEN_PROCESS } from "../../../core/services/backend.ts";
import { closing } from "../handle.ts";
import { hasEnded } from "../wait.ts";
import { processTimes, tryOpenProcess } from "./open_process.ts";

/** As `ProcessLookup.stampOf`. A process that has ended can still be opened while someone has a handle to it. */
export function stampOf(pid: number): string | undefined {
  const opened = tryOpenProcess({ pid }, ACCESS_RIGHTS.SYNCHRONIZE);
  if (opened === "denied") return HIDDEN_PROCESS;
  if (typeof opened === "string") return undefined;
  return closing(opened, (process) => hasEnded(opened) ? undefined : `${processTimes(process)?.created}`);
}
