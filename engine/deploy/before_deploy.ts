// Running a release's `beforeDeploy` command.
import { Buffer } from "node:buffer";
import { SystemError } from "../../core/errors.ts";
import { dependencyOrder } from "../../core/services/dependency_order.ts";
import { type History, isSameRelease } from "../../core/services/history.ts";
import { commandBackend } from "../backends.ts";
import { withLines } from "../failure_log.ts";
import type { DeployCall } from "./call.ts";
import { isUp, type Step } from "./steps.ts";

/** How many of the last bytes of its output are kept. */
const OUTPUT_KEPT = 64 * 1024;

/** Whether a step brings a new release whose command has yet to be run. */
export function needsPreparing({ spec, current, present, before }: Step, history: History): boolean {
  if (!spec.beforeDeploy) return false;
  const { pending } = history;
  if (pending?.isPrepared && isSameRelease(pending.spec, spec)) return false;
  const isRunningAlready = isUp(before) && isSameRelease(present, spec);
  return !isSameRelease(current, spec) || !(isRunningAlready || history.isPrepared(spec));
}

/**
 * The steps in groups, of which each is deployed before the next. There is only one, unless a command needs a service
 * that this very call is to start, as a migration needs its database.
 */
export function inWaves(steps: readonly Step[], isUnprepared: (step: Step) => boolean): Step[][] {
  const needs = dependencyOrder(steps);
  const startedFor = (step: Step): Step[] =>
    needs.get(step)?.filter(({ action, before }) => action && !isUp(before)) ?? [];
  const early = new Set(steps.filter((step) => step.action !== "stop" && isUnprepared(step)).flatMap(startedFor));
  for (const step of early) for (const needed of startedFor(step)) early.add(needed);
  if (early.size === 0) return [[...needs.keys()]];
  return [...inWaves([...early], isUnprepared), [...needs.keys()].filter((step) => !early.has(step))];
}

export async function runBeforeDeploy(call: DeployCall, { spec, present }: Step): Promise<void> {
  if (spec.createAccount) {
    await call.part(({ backend, operation }) =>
      backend.change([spec.name], operation, async (writer) => await writer.createAccount?.(spec))
    );
  }
  let output = Buffer.alloc(0);
  const onOutput = (bytes: Uint8Array): void => {
    output = Buffer.concat([output, bytes]).subarray(-OUTPUT_KEPT);
  };
  try {
    const exitCode = await call.timed(async (operation) => {
      operation.waitingFor = "its beforeDeploy command to end";
      const commands = await commandBackend(call.target);
      return await commands.run({ spec, present, command: spec.beforeDeploy ?? [], onOutput }, operation);
    }, call.longTimeout);
    if (exitCode === 0) return;
    throw new SystemError("FAILED", `its beforeDeploy command failed with exit code ${exitCode}`, { exitCode });
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    const lines = output.toString().split(/\r?\n/).filter((line) => line.trim());
    throw withLines(error, "Its output ends", lines);
  }
}
