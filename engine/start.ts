// A start or a restart that is not over until the service is ready.
import { hasCode } from "../core/errors.ts";
import { SETTLE_TIME } from "../core/limits.ts";
import { Operation } from "../core/operation.ts";
import { pollUntil } from "../core/polling.ts";
import type { ControlRequest, StatusSnapshot, Target } from "../core/services/backend.ts";
import type { ReadyCheck } from "../core/services/spec.ts";
import { controlBackend, statusBackend } from "./backends.ts";
import { RunWatch } from "./run_watch.ts";

/** How often a slow request is looked at, to see whether its stop is over, in milliseconds. */
const STOP_POLL_INTERVAL = 500;
/** How long a start that has failed waits to see whether someone is restarting the service. */
const RESTART_GAP = 1000;

export interface NewStart {
  before: StatusSnapshot;
  ready: ReadyCheck | undefined;
  /** Whether the present run, if there is one, is about to be replaced. */
  isNewRun: boolean;
  isUnproven: boolean | undefined;
}

/** Runs a request. The time that it is allowed for stopping the old run does not carry over to the start of the new. */
async function timedFromStart<T>(
  target: Target,
  name: string,
  before: StatusSnapshot,
  operation: Operation,
  request: () => Promise<T>,
): Promise<T> {
  const watching = new Operation();
  const isOldRunGone = async (): Promise<boolean> => {
    const status = await statusBackend(target);
    const [now] = await status.snapshots([name], watching);
    return now?.state !== "STOP_PENDING" && (now?.state === "STOPPED" || now?.pid !== before.pid);
  };
  let hasBegun = false;
  const beginStart = (): void => {
    if (!hasBegun) operation.restartTimeout();
    hasBegun = true;
  };
  watching.sleep(STOP_POLL_INTERVAL)
    .then(() => pollUntil(isOldRunGone, { interval: STOP_POLL_INTERVAL, operation: watching }))
    .then(beginStart, () => {});
  try {
    return await request();
  } finally {
    watching.cancel(undefined);
    beginStart();
  }
}

/** Whether a start seemed to fail only because someone restarted the service in the middle of it. */
async function wasRestarted(
  target: Target,
  name: string,
  before: StatusSnapshot,
  operation: Operation,
): Promise<boolean> {
  const watch = new RunWatch(target, name);
  try {
    const run = await watch.look(operation, RESTART_GAP);
    const isFirstRun = run.restarts === 0 && run.exitCode === undefined;
    if (!isFirstRun || run.pid === 0 || [run.pid, run.supervisorPid].includes(before.pid)) return false;
    await operation.sleep(SETTLE_TIME);
    await watch.look(operation);
    return true;
  } catch {
    return false;
  }
}

/** Gives the status that proved its success, if the backend gave one. */
export async function startAndWait(
  target: Target,
  name: string,
  request: ControlRequest,
  { before, ready, isNewRun, isUnproven }: NewStart,
  operation: Operation,
): Promise<StatusSnapshot | void> {
  let readiness;
  if (ready) {
    const { Readiness } = await import("./readiness.ts");
    readiness = new Readiness(target, name, ready);
    if (isNewRun) await readiness.ignoreEarlierRuns(operation);
  }
  const backend = await controlBackend(target);
  let seen;
  try {
    seen = await timedFromStart(target, name, before, operation, () => backend.control(name, request, operation));
  } catch (error) {
    if (!hasCode(error, "FAILED") || !await wasRestarted(target, name, before, operation)) throw error;
  }
  if (!readiness) return seen;
  await readiness.wait(isNewRun || isUnproven ? "unproven" : "trusted", operation);
}
