// A deploy as a transaction. It takes its services' turn, is entered in their histories before anything changes, and
// ends with an outcome there. If its process dies first, the next deploy takes over what it was to achieve.
import { asSystemError, SystemError } from "../../core/errors.ts";
import { mapPaced } from "../../core/pacing.ts";
import { runsAlike } from "../../core/services/history.ts";
import type { EnsureProgress, EnsureResult } from "../../core/services/spec.ts";
import { printable, quote } from "../../core/text.ts";
import { commandBackend } from "../backends.ts";
import { stamped } from "../process_lookup.ts";
import { inWaves, runBeforeDeploy } from "./before_deploy.ts";
import type { DeployCall } from "./call.ts";
import { deferSignals } from "./interruption.ts";
import { Release, type ReleaseSettings } from "./release.ts";
import { restore, startDependents, type Undoing } from "./restore.ts";
import { AT_ONCE, Rollout } from "./rollout.ts";
import { keepSockets, releaseSockets } from "./sockets.ts";
import type { Goal, Step } from "./steps.ts";
import type { StoredHistory } from "./stored_history.ts";

export interface DeploySettings extends ReleaseSettings {
  dryRun: boolean;
  /** Whether the services are replaced one at a time. */
  rolling?: boolean;
  onProgress: (progress: EnsureProgress) => void;
}

/** The first of these services that this process is part of. */
export async function serviceOfCaller(call: DeployCall, names: readonly string[]): Promise<string | undefined> {
  if (call.target.host !== undefined || names.length === 0) return undefined;
  return await call.part(async ({ target, operation }) => {
    const commands = await commandBackend(target);
    for (const name of names) if (await commands.containsCaller(name, operation)) return name;
    return undefined;
  });
}

class Deploy {
  readonly #call: DeployCall;
  readonly #settings: DeploySettings;
  readonly #rollout: Rollout;
  readonly #histories: ReadonlyMap<Goal, StoredHistory>;
  readonly #releases = new Map<Goal, Release>();
  /** Whether this process is part of a service that the deploy takes down. */
  #isInside = false;
  /** Those whose command has been run or whose spec has been written, with success or not. */
  readonly #attempted = new Set<Goal>();
  /** Whether a `beforeDeploy` command has failed, or was cut short. */
  #isAbandoned = false;

  constructor(call: DeployCall, histories: ReadonlyMap<Goal, StoredHistory>, settings: DeploySettings) {
    this.#call = call;
    this.#settings = settings;
    this.#histories = histories;
    this.#rollout = new Rollout(call, [...histories.keys()], settings);
  }

  async run(): Promise<EnsureResult[]> {
    const rollout = this.#rollout;
    const drafts = await rollout.draft();
    if (this.#settings.dryRun) {
      for (const { goal, result } of drafts) rollout.report(goal, { result });
      return drafts.map(({ result }) => result);
    }
    await this.#planReleases(drafts);
    await this.#guardCaller();
    // A caller that is about to be stopped could not let go of them again.
    const kept = this.#isInside ? [] : [...this.#releases.values()];
    try {
      await this.#begin();
      await keepSockets(this.#call, kept);
      await this.#apply(drafts);
    } catch (error) {
      throw await this.#recover(error);
    } finally {
      await releaseSockets(this.#call.uncancellable(), kept);
    }
    await this.#forEach((release) => release.succeed(this.#call, this.#settings));
    return drafts.map((draft) => (rollout.written.get(draft.goal) ?? draft).result);
  }

  async #forEach(work: (release: Release) => Promise<void>): Promise<void> {
    await mapPaced([...this.#releases.values()], AT_ONCE.reads, work);
  }

  async #planReleases(drafts: readonly Step[]): Promise<void> {
    const releases = await mapPaced(drafts, AT_ONCE.reads, (step) => {
      const history = this.#histories.get(step.goal) as StoredHistory;
      return this.#rollout.attribute(step.goal, () => Release.plan(this.#call, step, history, this.#settings));
    });
    for (const release of releases) this.#releases.set(release.step.goal, release);
  }

  /** The signal that stops a service is no reason for a caller inside it to abort its own deploy. */
  async #guardCaller(): Promise<void> {
    const releases = [...this.#releases.values()];
    const goingDown = releases.flatMap(({ step: { action, spec }, fallback }) =>
      action === "restart" || action === "stop" ? [spec.name, ...fallback.dependents] : []
    );
    const own = await serviceOfCaller(this.#call, goingDown);
    this.#isInside = own !== undefined;
    if (own === undefined && releases.some(({ isRecorded }) => isRecorded)) deferSignals(this.#call.operation);
    if (own === undefined || !this.#settings.rollback) return;
    this.#call.operation.warn(
      `This process is part of ${quote(own)}, and ends when that is restarted, so it cannot roll back a bad release; ` +
        "start the deploy with runDetached",
    );
  }

  async #begin(): Promise<void> {
    if (![...this.#releases.values()].some(({ isRecorded }) => isRecorded)) return;
    const deployer = await this.#call.timed((operation) => stamped(process.pid, operation));
    // Each is awaited, so that none is written after the outcome.
    const failures: unknown[] = [];
    await this.#forEach(async (release) => {
      if (!release.isRecorded || failures.length > 0) return;
      await release.begin(this.#call, deployer, this.#settings).catch((error) => failures.push(error));
    });
    if (failures.length > 0) throw failures[0];
  }

  async #apply(drafts: readonly Step[]): Promise<void> {
    const releaseOf = ({ goal }: Step): Release => this.#releases.get(goal) as Release;
    for (const wave of inWaves(drafts, (step) => releaseOf(step).isUnprepared)) {
      for (const release of wave.map(releaseOf)) if (release.isUnprepared) await this.#prepare(release);
      const batches = this.#settings.rolling ? wave.map((step) => [step]) : [wave];
      for (const batch of batches) {
        for (const { goal } of batch) this.#attempted.add(goal);
        await this.#rollout.apply(batch);
      }
    }
    const settled = [...this.#releases.values()].filter(({ step }) => step.goal.state === "RUNNING");
    await startDependents(this.#call, settled.flatMap(({ unfinished }) => unfinished ?? []));
  }

  async #prepare(release: Release): Promise<void> {
    const { step } = release;
    this.#attempted.add(step.goal);
    this.#isAbandoned = true;
    await this.#rollout.attribute(step.goal, () => runBeforeDeploy(this.#call, step));
    this.#isAbandoned = false;
    await release.notePrepared(this.#call);
  }

  /** What has to be put back. Without a rollback, that is only what was started for a deploy that never came to be. */
  #undoings(): Map<Undoing, Release> {
    const { written, requested } = this.#rollout;
    const undoings = new Map<Undoing, Release>();
    for (const [goal, release] of this.#releases) {
      const { step: { spec, present }, fallback, unfinished } = release;
      const step = written.get(goal);
      const hasChanged = step?.result.changed || (step && fallback.spec && !runsAlike(present, fallback.spec));
      const isWanted = this.#settings.rollback ? hasChanged || unfinished : hasChanged && this.#isAbandoned;
      if (!isWanted) continue;
      const mayBeRestarting = requested.has(goal) || unfinished !== undefined;
      undoings.set(
        { spec: step?.spec ?? spec, isWritten: step !== undefined, present, fallback, mayBeRestarting },
        release,
      );
    }
    return undoings;
  }

  /** Rolls back, records the outcomes, and gives the error to throw. */
  async #recover(error: unknown): Promise<unknown> {
    // The service is being stopped, and this process with it. The deploy goes on in the manager.
    if (this.#isInside && this.#call.operation.isCancelled && this.#rollout.requested.size > 0) return error;
    const call = this.#call.uncancellable();
    const undoings = this.#undoings();
    const { restored = [], message = this.#advice() } = undoings.size > 0
      ? await restore(call, [...undoings.keys()], this.#settings.rolling === true)
      : {};
    const restoredReleases = new Set(restored.map((undoing) => undoings.get(undoing)));
    await this.#forEach((release) => {
      const { goal } = release.step;
      const isRestored = restoredReleases.has(release);
      // A change that was never written says nothing against the spec that the service has.
      const isNoNews = !this.#rollout.written.has(goal) && runsAlike(release.step.present, release.step.spec);
      if (!isRestored && (isNoNews || !this.#attempted.has(goal))) return release.withdraw(call);
      if (!isRestored && this.#rollout.reached.has(goal) && undoings.size === 0) {
        return release.succeed(call, this.#settings);
      }
      return release.fail(call, isRestored && this.#rollout.written.has(goal) ? "rolledBack" : "failed", isRestored);
    });

    if (!message) return error;
    const failure = this.#call.operation.isCancelled ? undefined : asSystemError(error);
    if (!failure) {
      call.operation.warn(message);
      return error;
    }
    const code = failure.code === "TIMEOUT" && undoings.size > 0 ? "FAILED" : failure.code;
    return new SystemError(code, `${failure.message}\n${message}`, failure);
  }

  /** For a single release that has failed and stays. */
  #advice(): string {
    const [release] = this.#releases.values();
    const isLeft = this.#releases.size === 1 && release && this.#rollout.written.has(release.step.goal);
    if (!isLeft || !release.isRecorded || this.#call.operation.isCancelled) return "";
    const { step: { spec }, history } = release;
    if (!history.goodSpecs().some((good) => !runsAlike(good, spec))) return "";
    const command = printable(`daemonry rollback ${this.#call.target.scope === "user" ? "--user " : ""}${spec.name}`);
    return `This release stays installed; "${command}" goes back to the last one that worked`;
  }
}

/** The caller has the services' turn. The results are in the order of the goals. */
export function deploy(
  call: DeployCall,
  histories: ReadonlyMap<Goal, StoredHistory>,
  settings: DeploySettings,
): Promise<EnsureResult[]> {
  return new Deploy(call, histories, settings).run();
}
