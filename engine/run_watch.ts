// Following a service that has been started, and telling a crash of its program from a restart that someone asked for.
import { asSystemError, hasCode, type SystemError } from "../core/errors.ts";
import { LAST_OUTPUT_TIME } from "../core/limits.ts";
import type { Operation } from "../core/operation.ts";
import { pollUntil } from "../core/polling.ts";
import { programEnded, type Target } from "../core/services/backend.ts";
import type { ServiceDetails } from "../core/services/types.ts";
import { statusBackend } from "./backends.ts";
import { processLookup } from "./process_lookup.ts";

const POLL_INTERVAL = 100;
/** How long a service may be stopped in the middle of a restart, in milliseconds. */
const RESTART_GAP = 3000;
/** How long a manager may be out of reach, as systemd is while it re-executes itself. */
const LONGEST_OUTAGE = 10_000;

/** Runs `work`, and runs it again for a while if the manager is out of reach. */
export async function despiteOutage<T>(operation: Operation, work: () => Promise<T>): Promise<T> {
  let deadline: number | undefined;
  while (true) {
    try {
      return await work();
    } catch (error) {
      deadline ??= performance.now() + LONGEST_OUTAGE;
      if (!hasCode(error, "UNAVAILABLE") || performance.now() > deadline) throw error;
    }
    await operation.sleep(POLL_INTERVAL);
  }
}

/** How many milliseconds the program has been running, as far as that is known. */
export async function ageOf(run: ServiceDetails, operation: Operation): Promise<number | undefined> {
  const processes = await processLookup();
  const program = run.pid ? await processes.find(run.pid, operation).catch(unlessHidden) : undefined;
  return await program?.elapsedTime?.() ?? (run.since && Math.max(0, Date.now() - run.since.getTime()));
}

function unlessHidden(error: unknown): undefined {
  if (asSystemError(error)?.code !== "ACCESS_DENIED") throw error;
}

function isUp({ state, pid, supervisorPid }: ServiceDetails): boolean {
  const isSupervisorAlone = supervisorPid !== undefined && pid === 0;
  return (state === "RUNNING" || state === "CONTINUE_PENDING") && !isSupervisorAlone;
}

const isGoingDown = ({ state }: ServiceDetails): boolean => state === "STOPPED" || state === "STOP_PENDING";

/** Whether a supervisor, or the manager, has seen the program end and is about to start it again. */
function isBetweenRuns(now: ServiceDetails): boolean {
  // launchd keeps the 0 with which a job has obeyed a stop, until it has started the job again.
  const hasEnded = now.exitCode === 0 ? Boolean(now.supervisorPid ?? now.systemd) : now.exitCode !== undefined;
  return hasEnded && now.restarts !== undefined && now.pid === 0 && !isUp(now) && !isGoingDown(now);
}

/** The exit code is recorded, and the log complete, only once the rest of the run's processes have gone. */
function isOver({ exitCode, state }: ServiceDetails): boolean {
  return exitCode !== undefined && state !== "STOP_PENDING";
}

export class RunWatch {
  readonly #target: Target;
  readonly #name: string;
  #run: ServiceDetails | undefined;

  constructor(target: Target, name: string) {
    this.#target = target;
    this.#name = name;
  }

  /**
   * Waits until the program is up, and gives its run. That is the same object for as long as it is the same run. Throws
   * `FAILED` if the program has ended by itself, or stays stopped for longer than `gap` milliseconds.
   */
  async look(operation: Operation, gap: number = RESTART_GAP): Promise<ServiceDetails> {
    let sawStop = false;
    let sawCrash = false;
    let lastActive = performance.now();
    while (true) {
      const now = await this.#details(operation);
      if (this.#run && this.#isSameRun(now, this.#run)) return this.#run;
      const isCrash = this.#looksCrashed(now, sawStop);
      // A manager's records are not written in one step, so a crash must be seen twice.
      if (isCrash && sawCrash) throw await this.#ended(now, operation);
      if (!isCrash && isUp(now)) return this.#run = now;

      sawCrash = isCrash;
      sawStop ||= isGoingDown(now) && !isCrash;
      if (now.state !== "STOPPED") lastActive = performance.now();
      if (performance.now() - lastActive > gap) throw programEnded(now.exitCode);
      await operation.sleep(POLL_INTERVAL);
    }
  }

  #isSameRun(now: ServiceDetails, run: ServiceDetails): boolean {
    // Under systemd, a wrapper can hand the role of main process on to its child.
    const isSameActivation = now.systemd !== undefined && now.since?.getTime() === run.since?.getTime();
    return isUp(now) && now.restarts === run.restarts && (now.pid === run.pid || isSameActivation);
  }

  #looksCrashed(now: ServiceDetails, sawStop: boolean): boolean {
    if (now.failed || isBetweenRuns(now)) return true;
    if (!this.#run) return false;
    // Where nobody counts restarts, only an orderly stop tells one that was asked for.
    if (now.restarts === undefined) return isUp(now) && !sawStop;
    return now.restarts > (this.#run.restarts ?? 0);
  }

  async #ended(now: ServiceDetails, operation: Operation): Promise<SystemError> {
    const polling = { isDone: isOver, interval: POLL_INTERVAL, limit: LAST_OUTPUT_TIME, operation };
    const { exitCode } = isOver(now) ? now : await pollUntil(() => this.#details(operation), polling);
    return programEnded(exitCode);
  }

  async #details(operation: Operation): Promise<ServiceDetails> {
    const status = await statusBackend(this.#target);
    return await despiteOutage(operation, () => status.details(this.#name, operation));
  }
}
