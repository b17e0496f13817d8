// Starting the helper process of a restart. A service that restarts itself is bound to end before it is done.
import { asSystemError } from "../../../core/errors.ts";
import type { Target } from "../../../core/services/backend.ts";
import { debug } from "../../../ffi/debug.ts";
import { kernel32 } from "../../../ffi/libraries/kernel32_processes.ts";
import { evaluation, hasFullAccess, ownRuntime, type Runtime } from "../../../ffi/runtimes/relocation.ts";
import { joinCommandLine } from "../command_line.ts";
import { ifUnlocked } from "../config/maintenance.ts";
import { environmentBlock } from "../environment_block.ts";
import { closing } from "../handle.ts";
import { processUsage } from "../processes/process_usage.ts";
import { readRecord } from "../scm/registry.ts";
import { ownSupervisor, runtimeIn } from "../supervisor/copies.ts";
import { startDetached } from "../supervisor/detached.ts";
import { type HelperTask, type Restart, TASK_VARIABLE } from "./restart.ts";

/** An executable that runs nothing but its own program needs the runtime of a supervisor: the service's, or a new one. */
async function findRuntime(target: Target, name: string): Promise<Runtime | undefined> {
  const own = ownRuntime();
  if (own || target.host !== undefined) return own;
  const { imagePath, build } = readRecord(name)?.supervised ?? {};
  if (imagePath && build) return runtimeIn({ imagePath, build });
  const ours = await ownSupervisor();
  if (!ours) return undefined;
  await ifUnlocked(target, ours.deploy);
  return runtimeIn(ours);
}

async function start(runtime: Runtime, task: HelperTask): Promise<() => void> {
  const { SCRIPT } = await import("./script.generated.ts");
  const { command, variables } = evaluation(SCRIPT, runtime);
  // What the program preloads is not meant for this process.
  const own = { NODE_OPTIONS: "", BUN_OPTIONS: "", [TASK_VARIABLE]: JSON.stringify(task) };
  const environment = environmentBlock(Object.entries({ ...variables, ...own }));
  const helper = startDetached(joinCommandLine(command, false), environment);
  return () => void closing(helper, (process) => kernel32.TerminateProcess(process, 0));
}

/** Starts the helper, where one can be started, and gives the function that ends it. */
export async function startHelper(target: Target, restart: Restart): Promise<(() => void) | undefined> {
  try {
    const runtime = hasFullAccess() && await findRuntime(target, restart.name);
    if (!runtime) return void debug("there is no runtime for the helper of a restart");
    const caller = { pid: process.pid, startTime: processUsage(process.pid).startTime?.getTime() };
    return await start(runtime, { target, restart, caller });
  } catch (error) {
    if (!asSystemError(error)) throw error;
    return void debug(`the helper of a restart did not start: ${error}`);
  }
}
