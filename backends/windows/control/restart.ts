// The steps of a restart. The SCM has only a stop and a start.
import { SystemError } from "../../../core/errors.ts";
import { LONGEST_TIMER } from "../../../core/limits.ts";
import type { Operation } from "../../../core/operation.ts";
import type { Identity } from "../../../core/processes/backend.ts";
import type { Target } from "../../../core/services/backend.ts";
import { quote } from "../../../core/text.ts";
import type { OpenService } from "../scm/open.ts";
import { queryStatus } from "../scm/queries.ts";
import type { StateChanger } from "../scm/state_changes.ts";
import { snapshotOf } from "../scm/status_record.ts";

/** Holds the task of the helper process, as JSON. */
export const TASK_VARIABLE = "DAEMONRY_RESTART";
/** How long a restart goes on without its caller, on top of the time that the stop is known to need, in milliseconds. */
const RESTART_TIMEOUT = 600_000;

export interface Restart {
  name: string;
  /** The process of the run that is to end. */
  pid: number;
  args: readonly string[];
  /** Those that were running, in the order for stopping them. */
  dependents: readonly string[];
}

export interface HelperTask {
  target: Target;
  restart: Restart;
  caller: Identity;
}

/** Sets a limit on a restart that nobody waits for any more. */
export function giveUpLater(changer: StateChanger, restart: Restart, operation: Operation): NodeJS.Timeout {
  const stopTimes = [restart.name, ...restart.dependents].map((name) => changer.stopTime(name));
  const time = stopTimes.reduce((sum, each) => sum + each, RESTART_TIMEOUT);
  const expire = (): void =>
    operation.cancel(new SystemError("TIMEOUT", `gave up waiting for ${operation.waitingFor}`));
  return setTimeout(expire, Math.min(time, LONGEST_TIMER));
}

/** Does whatever is left of a restart. */
export function finishRestart(
  changer: StateChanger,
  { name, pid, args, dependents }: Restart,
  wait: boolean,
  operation: Operation,
): Promise<void> {
  const failures: SystemError[] = [];

  const actOnDependent = async (dependent: string, action: "start" | "stop"): Promise<void> => {
    const start = (open: OpenService): Promise<void> => changer.start(open, { wait: true, args: [] }, operation);
    const stop = (open: OpenService): Promise<void> => changer.stop(open, true, operation);
    try {
      await changer.open(dependent, action, action === "start" ? start : stop);
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      const message = `its dependent ${quote(dependent)} did not ${action}: ${error.message}`;
      failures.push(new SystemError(error.code, message, error));
    }
  };

  const stopAll = async (open: OpenService): Promise<void> => {
    for (const dependent of dependents) {
      await actOnDependent(dependent, "stop");
      if (failures.length > 0) return;
    }
    await changer.send(open, "stop", true, operation).catch((error) => failures.push(error));
  };

  return changer.open(name, "restart", async (open) => {
    const now = snapshotOf(await queryStatus(open.service));
    if (now.state !== "STOPPED" && now.pid === pid) await stopAll(open);
    if (failures.length === 0) await changer.start(open, { args, wait: wait || dependents.length > 0 }, operation);
    // They come back after a refused stop too, and one that fails does not keep the others down.
    for (const dependent of dependents.toReversed()) await actOnDependent(dependent, "start");
    const [first] = failures;
    if (first) throw new SystemError(first.code, failures.map(({ message }) => message).join("; "), first);
  });
}
