// Bringing services to their specs and to a state: all are checked, then written together, and then started.
import { needsRestart } from "../../core/services/fields.ts";
import { explain, SystemError } from "../../core/errors.ts";
import { limiter, mapPaced } from "../../core/pacing.ts";
import type { ServiceAction } from "../../core/services/backend.ts";
import { dependencyOrder } from "../../core/services/dependency_order.ts";
import type { EnsureProgress, EnsureResult, FieldChange, ServiceSpec } from "../../core/services/spec.ts";
import { diffSpecs } from "../../core/services/spec_changes.ts";
import type { ServiceState } from "../../core/services/types.ts";
import { quote } from "../../core/text.ts";
import { type Installer, type Plan, renewalChange } from "./installer.ts";
import { controlBackend, statusBackend } from "../backends.ts";
import { control, request } from "../state_change.ts";

export interface Goal {
  state: "RUNNING" | "STOPPED" | undefined;
  dryRun: boolean;
  /** Whether lingering is to be turned on. */
  linger?: boolean;
  onProgress: (progress: EnsureProgress) => void;
  /** Called before anything is written. It may refuse the steps. */
  beforeWrite?: (steps: readonly Step[]) => Promise<void>;
  /** Called once the specs are written for good, and before any service is started or stopped. */
  afterWrite?: (steps: readonly Step[]) => void;
}

export interface Step extends Plan {
  /** The place of its spec among the caller's. */
  index: number;
  /** The state that it was in. */
  state: ServiceState | undefined;
  action: ServiceAction | undefined;
  result: EnsureResult;
}

/** How many services are read or started at once. A manager that queues starts by itself can take more. */
const AT_ONCE = { reads: 16, starts: 8, queuedStarts: 128 };

/** How the running service differs from its spec, in ways that only a restart can mend. */
function awaitingRestart({ backend }: Installer, { spec, changes, started }: Plan): FieldChange[] {
  const differences = started ? diffSpecs(started.spec, spec) : changes;
  const fields = differences.filter(({ field }) => needsRestart(backend.fieldTable(spec), field));
  return started?.renewal?.needsRestart ? [...fields, renewalChange(started.renewal)] : fields;
}

function decide(installer: Installer, plan: Plan, state: ServiceState | undefined, goal: Goal): Omit<Step, "index"> {
  const { current, spec, run } = plan;
  const pending = awaitingRestart(installer, plan);
  const isUp = state !== undefined && state !== "STOPPED" && state !== "STOP_PENDING";
  const restarted = isUp && pending.length > 0 && goal.state !== "STOPPED" && spec.startType !== "disabled";
  // A one-shot service that has done its work is as running as it gets.
  const isDone = goal.state === "RUNNING" && run?.finished && pending.length === 0;
  const moves = goal.state !== undefined && goal.state !== (state ?? "STOPPED") && !isDone;

  const written = new Set(plan.changes.map(({ field }) => field));
  const changes = [...plan.changes, ...restarted ? pending.filter(({ field }) => !written.has(field)) : []];
  if (goal.linger) changes.push({ field: "linger", from: false, to: true });
  if (moves) changes.push({ field: "state", from: state, to: goal.state });
  const chooseAction = (): ServiceAction | undefined => {
    if (restarted) return "restart";
    if (moves) return goal.state === "RUNNING" ? "start" : "stop";
    // Starting a service that runs changes nothing, and waits until it is ready.
    return goal.state === "RUNNING" && isUp && spec.ready ? "start" : undefined;
  };
  return {
    ...plan,
    state,
    action: chooseAction(),
    result: { changed: changes.length > 0, changes, installed: !current, restarted },
  };
}

class Ensurer {
  readonly #installer: Installer;
  readonly #specs: readonly ServiceSpec[];
  readonly #goal: Goal;

  constructor(installer: Installer, specs: readonly ServiceSpec[], goal: Goal) {
    this.#installer = installer;
    this.#specs = specs;
    this.#goal = goal;
  }

  async run(): Promise<EnsureResult[]> {
    const drafts = await this.#plan();
    // Two names may have turned out to be aliases of one service.
    dependencyOrder(drafts);
    await mapPaced(drafts, AT_ONCE.reads, (step) => this.#attribute(step.index, () => this.#check(step)));
    await this.#goal.beforeWrite?.(drafts);
    const steps = this.#goal.dryRun ? drafts : await this.#installer.write(drafts, () => this.#plan());
    this.#goal.afterWrite?.(steps);
    await this.#changeStates(steps);
    return steps.map(({ result }) => result);
  }

  async #plan(): Promise<Step[]> {
    const { backend, target, operation } = this.#installer;
    const plans = await mapPaced(
      [...this.#specs.entries()],
      AT_ONCE.reads,
      ([index, given]) =>
        this.#attribute(index, async () => {
          operation.restartTimeout();
          const current = await backend.read(given.name, operation);
          return await this.#installer.plan({ ...given, name: current?.name ?? given.name }, current, "replace");
        }),
    );
    await this.#installer.checkLogs(plans);
    // A service can run on after its file has been deleted, so those that are to be installed are asked for too.
    const status = await statusBackend(target);
    const snapshots = await status.snapshots(plans.map(({ spec }) => spec.name), operation);
    return plans.map((plan, index) => ({
      ...decide(this.#installer, plan, snapshots[index]?.state, this.#goal),
      index,
    }));
  }

  /** A service that runs is not restarted into a configuration that is known not to work. */
  async #check(step: Step): Promise<void> {
    if (!step.result.changed || step.action === "stop") return;
    const obstacle = await this.#installer.checkStart(step);
    if (obstacle && step.action === "restart") {
      throw new SystemError("FAILED", `${obstacle.message}; it was left running as it is`);
    }
  }

  /** Starts each service after those that it needs, or stops it before them. A failure holds up only what waits for it. */
  async #changeStates(steps: readonly Step[]): Promise<void> {
    const { target } = this.#installer;
    const { ordersStarts } = await controlBackend(target);
    const restarts = steps.some(({ action }) => action === "restart");
    // A restart takes dependents down and up again, and only a manager with a queue keeps two such apart.
    const withoutQueue = restarts ? 1 : AT_ONCE.starts;
    const limit = limiter(ordersStarts ? AT_ONCE.queuedStarts : withoutQueue);
    const needs = dependencyOrder(steps);
    const order = this.#goal.state === "STOPPED" ? reversed(needs) : needs;
    const waits = restarts || !ordersStarts || this.#goal.state === "STOPPED";

    const outcomes = new Map<Step, Promise<void>>();
    for (const [step, earlier] of order) {
      const ready = Promise.all(
        earlier.filter((other) => step.action && (waits || other.spec.ready)).map((other) =>
          outcomes.get(other)?.catch((cause) => {
            throw new SystemError("FAILED", `it was left as it is, since ${quote(other.spec.name)} failed`, { cause });
          })
        ),
      );
      const outcome = this.#attribute(step.index, () => ready.then(() => limit(() => this.#changeState(step))));
      outcomes.set(step, outcome.then(() => this.#report(step.index, { result: step.result })));
    }
    const failures = (await Promise.allSettled(outcomes.values())).filter((outcome) => outcome.status === "rejected");
    if (failures[0]) throw failures[0].reason;
  }

  async #changeState({ spec, action, started }: Step): Promise<void> {
    const { backend, target, operation } = this.#installer;
    if (!action || this.#goal.dryRun) return;
    // The restart of a service that it needs may have restarted it already.
    const isNew = action === "restart" && started && (await backend.currentRun(spec, operation))?.id !== started.id;
    await control(target, spec.name, request(isNew ? "start" : action), operation);
    if (started && action !== "start") await this.#installer.forgetRun(spec.name);
  }

  #report(index: number, outcome: Pick<EnsureProgress, "result" | "error">): void {
    if (this.#installer.operation.isCancelled) return;
    this.#goal.onProgress({ name: this.#specs[index]?.name ?? "", ...outcome });
  }

  /** Runs work for one of the specs. Where there are several, its failure says which. */
  async #attribute<T>(index: number, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      const name = quote(this.#specs[index]?.name);
      this.#report(index, { error: explain(`ensure ${name}`, error) });
      if (this.#specs.length === 1 || this.#installer.operation.isCancelled) throw error;
      if (error instanceof SystemError) throw new SystemError(error.code, `${name}: ${error.message}`, error);
      if (error instanceof TypeError || error instanceof RangeError) error.message = `${name}: ${error.message}`;
      throw error;
    }
  }
}

/** Each item with those that need it, and after them. */
function reversed<T>(needs: ReadonlyMap<T, readonly T[]>): Map<T, T[]> {
  const dependents = new Map([...needs.keys()].reverse().map((item): [T, T[]] => [item, []]));
  for (const [item, needed] of needs) for (const other of needed) dependents.get(other)?.push(item);
  return dependents;
}

/** The results are in the order of the specs. */
export async function ensure(installer: Installer, specs: readonly ServiceSpec[], goal: Goal): Promise<EnsureResult[]> {
  const ensurer = new Ensurer(installer, specs, {
    ...goal,
    linger: goal.linger === true && await installer.lacksLinger(),
  });
  return await installer.withLinger(goal.linger === true && !goal.dryRun, specs, () => ensurer.run());
}
