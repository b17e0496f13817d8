// Choosing what a rollback would put back: the service as it is, or else the last release that is known to have worked.
import { asSystemError } from "../../core/errors.ts";
import { type Fallback, type History, runsAlike } from "../../core/services/history.ts";
import { type ServiceSpec, STABLE_TIME } from "../../core/services/spec.ts";
import { Readiness } from "../readiness.ts";
import { ageOf } from "../run_watch.ts";
import { runningDependents } from "../state_change.ts";
import type { DeployCall } from "./call.ts";
import { isUp, type Step } from "./steps.ts";

/** How many milliseconds a service that is up gets to show that it is serving. */
const PROBE_TIME = 3000;
/** How long a release that is in doubt must have been up before it counts as working after all. */
const LEAST_UPTIME = 1000;

/** Whether the service runs well with `spec`, which its history does not vouch for. */
async function isWorking(call: DeployCall, spec: ServiceSpec, history: History): Promise<boolean> {
  const isInDoubt = history.isInDoubt(spec);
  const stableFor = history.verdictOn(spec)?.attempt?.stableFor ?? 0;
  try {
    return await call.timed(async (operation) => {
      operation.warn = () => {};
      const readiness = new Readiness(call.target, spec.name, spec.ready);
      const run = await readiness.wait(isInDoubt ? "unproven" : "trusted", operation);
      const age = await ageOf(run, operation) ?? Infinity;
      if (isInDoubt) return !run.restarts && age >= Math.max(stableFor, LEAST_UPTIME);
      return !run.restarts || age >= STABLE_TIME;
    }, PROBE_TIME);
  } catch (error) {
    call.operation.check();
    if (!asSystemError(error)) throw error;
    return false;
  }
}

/** Enters what is there in the history, if it came there some other way than by a deploy, or has come good since. */
export async function notePresent(call: DeployCall, step: Step, history: History): Promise<void> {
  const { present, before, spec } = step;
  if (!present || runsAlike(present, spec) || history.hasWorked(present)) return;
  const canBeProbed = before?.state === "RUNNING" && call.target.host === undefined;
  if (canBeProbed && await isWorking(call, present, history)) history.noteWorking(present);
  else if (history.releases.length === 0) {
    history.add({ spec: present, outcome: before?.failed ? "failed" : "succeeded" });
  }
}

export async function chooseFallback(call: DeployCall, step: Step, history: History): Promise<Fallback> {
  const { present, before, spec, goal, action } = step;
  const unfinished = history.pending?.attempt?.fallback;
  const running = action !== "restart" || !isUp(before)
    ? []
    : await call.part(({ target, operation }) => runningDependents(target, spec.name, operation));
  const dependents = [...new Set([...unfinished?.dependents ?? [], ...running.toReversed()])];
  if (unfinished) return { ...unfinished, dependents };

  const asItIs = { spec: present, isUp: isUp(before), dependents };
  if (!present || history.hasWorked(present)) return asItIs;
  const wasMeantToRun = isUp(before) || before?.failed || (history.isInDoubt(present) && goal.state === "RUNNING");
  const isSuspect = wasMeantToRun || history.isInDoubt(present) || runsAlike(present, spec);
  const [good] = history.goodSpecs();
  return isSuspect && good ? { spec: good, isUp: Boolean(wasMeantToRun), dependents } : asItIs;
}
