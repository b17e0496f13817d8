// The helper process of a restart. It does what is left of the restart if its caller ends first.
// What runs is the copy in script.generated.ts, which `npm run generate` makes from this file and its imports.
import { ACCESS_RIGHTS } from "../../../core/acl/access_rights.ts";
import { LONGEST_TIMER } from "../../../core/limits.ts";
import { Operation } from "../../../core/operation.ts";
import { quote } from "../../../core/text.ts";
import { logServiceFailure } from "../hosting/event_log.ts";
import { tryOpenProcess } from "../processes/open_process.ts";
import { StateChanger } from "../scm/state_changes.ts";
import { waitForHandle } from "../wait.ts";
import { finishRestart, giveUpLater, type HelperTask, TASK_VARIABLE } from "./restart.ts";

/** Gives the exit code. A failure has nobody left to hear of it but the event log. */
async function help({ target, restart, caller }: HelperTask): Promise<number> {
  const operation = new Operation();
  // The caller ends this process when it has finished the restart itself.
  const callerProcess = tryOpenProcess(caller, ACCESS_RIGHTS.SYNCHRONIZE);
  if (typeof callerProcess !== "string") await waitForHandle(callerProcess, operation);

  const changer = new StateChanger(target);
  giveUpLater(changer, restart, operation);
  try {
    await finishRestart(changer, restart, true, operation);
    return 0;
  } catch (error) {
    await logServiceFailure(restart.name, `The restart of ${quote(restart.name)} could not be finished: ${error}`);
    return 1;
  }
}

// The thread that waits for the caller does not keep the process alive.
setInterval(() => {}, LONGEST_TIMER);

void help(JSON.parse(process.env[TASK_VARIABLE] ?? "")).then((code) => process.exit(code));
