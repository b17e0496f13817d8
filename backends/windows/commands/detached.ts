// Starting a command outside the job of its caller's service, with its output in a file.
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { ACCESS_RIGHTS } from "../../../core/acl/access_rights.ts";
import { asSystemError, hasCode } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import type { DetachedCommand } from "../../../core/services/types.ts";
import * as k32 from "../../../ffi/libraries/kernel32_hosting.ts";
import { createDetachedLog } from "../../shared/detached_logs.ts";
import { createFile, DISPOSITIONS, SHARING } from "../base/files.ts";
import { environmentBlock } from "../environment_block.ts";
import { folderFor } from "../folders.ts";
import { allowingBreakaway, JOB_VARIABLE } from "../supervisor/job.ts";
import { makeLogFolder } from "../supervisor/log_folder.ts";
import { createPipe } from "../supervisor/pipes.ts";
import { userFolder } from "../user/profile.ts";
import { type Created, createProcess, type NewProcess } from "./create_process.ts";

const ADMINISTRATORS_ONLY = "D:P(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)";

/** Beside the services' logs for one who may write there, and otherwise in the user's profile. */
async function createLog(): Promise<string> {
  const folder = join(folderFor("logs"), "detached");
  try {
    makeLogFolder({ log: join(folder, "any"), logAccess: ADMINISTRATORS_ONLY });
    return await createDetachedLog(folder);
  } catch (error) {
    if (asSystemError(error)?.code !== "ACCESS_DENIED") throw error;
    return await createDetachedLog(join(userFolder("logs"), "detached"));
  }
}

function createOutsideJob(request: NewProcess): Created {
  try {
    return allowingBreakaway(() => createProcess({ ...request, flags: request.flags | k32.CREATE_BREAKAWAY_FROM_JOB }));
  } catch (error) {
    // Someone else's job that lets no process leave, such as a terminal's, is no service's.
    if (!hasCode(error, "ACCESS_DENIED") || process.env[JOB_VARIABLE]) throw error;
    return createProcess(request);
  }
}

export async function startDetached(
  command: readonly string[],
  variables: readonly (readonly [string, string])[],
  operation: Operation,
): Promise<DetachedCommand> {
  const logFile = await createLog();
  const handles = createPipe();
  try {
    const log = await createFile({
      path: logFile,
      access: ACCESS_RIGHTS.FILE_GENERIC_WRITE,
      share: SHARING.read | SHARING.write | SHARING.delete,
      disposition: DISPOSITIONS.openExisting,
      descriptor: null,
      flags: 0,
      inherit: false,
      template: undefined,
    }, operation);
    handles.push(log);
    const created = createOutsideJob({
      command,
      environment: environmentBlock(variables, []),
      workingDirectory: process.cwd(),
      handles: [handles[0].value, log.value, log.value],
      flags: k32.CREATE_DEFAULT_ERROR_MODE,
    });
    handles.push(created.process, created.thread);
    return { pid: created.pid, logFile };
  } catch (error) {
    await rm(logFile, { force: true }).catch(() => {});
    throw error;
  } finally {
    for (const handle of handles) handle.close();
  }
}
