// Putting services back as they were, after a change that they did not come up from.
import { needsRestart } from "../../core/services/fields.ts";
import { SystemError } from "../../core/errors.ts";
import { DEFAULT_TIMEOUT } from "../../core/limits.ts";
import { dependencyOrder } from "../../core/services/dependency_order.ts";
import type { EnsureProgress, EnsureResult, ServiceSpec } from "../../core/services/spec.ts";
import { diffSpecs, withFields } from "../../core/services/spec_changes.ts";
import type { ServiceOptions } from "../../core/services/types.ts";
import { quote } from "../../core/text.ts";
import { ensure, type Goal, type Step } from "./ensure.ts";
import { withLog } from "../failure_log.ts";
import { Installer } from "./installer.ts";
import { withTarget, withTargetToChange } from "../manager.ts";
import { control, request, runningDependents } from "../state_change.ts";

const wasUp = ({ state = "STOPPED" }: Step): boolean => state !== "STOPPED" && state !== "STOP_PENDING";

/** The last spec that is known to have worked. The files may have been changed since the service started. */
function earlierSpec({ backend }: Installer, { current, started }: Step): ServiceSpec[] {
  if (!current || !started) return current ? [current] : [];
  const fields = diffSpecs(current, started.spec).map(({ field }) => field);
  const applied = fields.filter((field) =>
    field === "ready" ||
    needsRestart(backend.fieldTable(current), field)
  );
  return [withFields(current, started.spec, applied)];
}

/** Brings back the earlier specs and states, and starts the services that went down with them. */
async function restore(installer: Installer, steps: readonly Step[], dependents: ReadonlySet<string>): Promise<void> {
  const { target, operation } = installer;
  const dependentsFirst = [...dependencyOrder(steps).keys()].reverse();
  // These go first, since one of them may hold a port that an earlier version needs.
  for (const { spec } of dependentsFirst.filter((step) => !wasUp(step))) {
    await control(target, spec.name, { ...request("stop"), dependents: true }, operation);
  }
  for (const isUp of [false, true]) {
    const specs = steps.filter((step) => wasUp(step) === isUp).flatMap((step) => earlierSpec(installer, step));
    await ensure(installer, specs, { state: isUp ? "RUNNING" : undefined, dryRun: false, onProgress: () => {} });
  }
  for (const { spec, current } of dependentsFirst) if (!current) await installer.uninstall(spec.name, false);
  for (const name of dependents) await control(target, name, request("start"), operation);
}

/** What a change that failed has left, and what is needed to take it back. */
class Attempt {
  readonly since = new Date();
  readonly dependents = new Set<string>();
  readonly done = new Set<string>();
  /** Empty until the specs have been written. A write that fails undoes itself. */
  steps: readonly Step[] = [];
  /** A call that has timed out may still be working. */
  work: Promise<unknown> = Promise.resolve();

  run(installer: Installer, specs: readonly ServiceSpec[], goal: Goal): Promise<EnsureResult[]> {
    return this.work = ensure(installer, specs, {
      ...goal,
      beforeWrite: (steps) => this.#prepare(installer, steps),
      afterWrite: (steps) => this.steps = steps,
      onProgress: (progress: EnsureProgress) => {
        if (progress.result) this.done.add(progress.name);
        goal.onProgress(progress);
      },
    });
  }

  async #prepare({ backend, target, operation }: Installer, steps: readonly Step[]): Promise<void> {
    for (const { current, spec, action } of steps) {
      if (current && current.account !== spec.account && backend.hasPassword?.(current)) {
        const reason = `a rollback could not restore the password of ${quote(current.account)}`;
        throw new SystemError("UNSUPPORTED", `${reason}; change the account without one`);
      }
      const running = action === "restart" ? await runningDependents(target, spec.name, operation) : [];
      for (const name of running.toReversed()) this.dependents.add(name);
    }
  }
}

/** Does what `ensure` does. If any service then fails, all of them are put back. */
export async function ensureOrRollBack(
  action: string,
  specs: readonly ServiceSpec[],
  goal: Goal,
  options: ServiceOptions,
): Promise<EnsureResult[]> {
  const attempt = new Attempt();
  let failure: unknown;
  try {
    return await withTargetToChange(
      action,
      options,
      async (target, operation) => attempt.run(await Installer.open(target, operation), specs, goal),
      { hasDryRun: true, specs },
    );
  } catch (error) {
    failure = error;
  }
  // The caller's time was for the new version to become ready in, and may be too short for a stop and a start.
  const timeout = (options.timeout ?? 0) > DEFAULT_TIMEOUT ? options.timeout : undefined;
  const outcome = await withTarget(
    "roll back",
    { ...options, timeout, signal: undefined },
    async (target, operation) => {
      await operation.race(attempt.work.catch(() => {}));
      const { steps, done, since, dependents } = attempt;
      if (!steps.some(({ result }) => result.changed)) return undefined;
      const unfinished = [...dependencyOrder(steps).keys()].find(({ index }) => !done.has(specs[index]?.name ?? ""));
      if (failure instanceof SystemError && failure.code === "TIMEOUT" && unfinished) {
        failure = await withLog(failure, target, unfinished.spec.name, since, operation);
      }
      await restore(await Installer.open(target, operation), steps, dependents);
      if (steps.length > 1) return "Rolled back: all of the services are as they were";
      if (!steps[0]?.current) return "Rolled back: it has been uninstalled again";
      return `Rolled back: it ${wasUp(steps[0]) ? "is running with" : "has"} its earlier spec again`;
    },
  ).catch((error) => {
    // Bad options, or a manager that cannot be reached, failed the first call in the same way.
    if (attempt.steps.length === 0) return undefined;
    return error instanceof Error ? error.message : String(error);
  });
  if (outcome === undefined) throw failure;
  if (!(failure instanceof SystemError)) {
    (options.onWarning ?? process.emitWarning)(outcome);
    throw failure;
  }
  throw new SystemError(
    failure.code === "TIMEOUT" ? "FAILED" : failure.code,
    `${failure.message}\n${outcome}`,
    failure,
  );
}
