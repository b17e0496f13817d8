// Runs a program by its restart policy, until it is done or its service is stopped.
import type { Buffer } from "node:buffer";
import { setTimeout as sleep } from "node:timers/promises";
import { SystemError } from "../../../core/errors.ts";
import { LAST_OUTPUT_TIME, WINDOWS_SETTLE_TIME } from "../../../core/limits.ts";
import type { RunningService } from "../../../core/services/hosting.ts";
import { DEFAULT_RESTART_DELAY, DEFAULT_STOP_TIMEOUT, STABLE_TIME } from "../../../core/services/spec.ts";
import { loadEnvironmentFiles } from "../../shared/environment_files.ts";
import { userVariables, withOwnPath } from "../environment_block.ts";
import { logServiceFailure } from "../hosting/event_log.ts";
import type { Report } from "../hosting/reporter.ts";
import * as registry from "../scm/registry.ts";
import { copyPermissions, makeLogFolder } from "./log_folder.ts";
import { LogWriter } from "./log_writer.ts";
import { ProcessTree, within } from "./process_tree.ts";
import { signalConsoles } from "./signals.ts";

/** What a supervisor needs of its manager, which is the SCM or a user's own session. */
export interface SupervisorHost {
  record: registry.ServiceRecord | undefined;
  report: Report;
  saveState(state: registry.SupervisorState): void;
  /** For a program that calls `runService`, and so says itself when it has started. */
  hosted?: { variables: Record<string, string>; whenStarted(started: () => void): () => void } | undefined;
}

/** Any other program counts as started once it has lasted for a moment. */
function whenSettled(started: () => void): () => void {
  const timer = setTimeout(started, WINDOWS_SETTLE_TIME);
  return () => clearTimeout(timer);
}

export class Supervisor {
  /** Resolves once a run has lasted long enough to count as started, or the service is stopping. */
  readonly started: Promise<void>;
  /** Resolves once the program has gone for good, and its log is written. */
  readonly finished: Promise<void>;
  readonly #service: RunningService;
  readonly #host: SupervisorHost;
  readonly #record: registry.ServiceRecord;
  readonly #program: registry.Supervised;
  readonly #log: LogWriter;
  readonly #state: registry.SupervisorState;
  /** What the environment files held when this run began. */
  #secrets: [string, string][] = [];
  #markStarted!: () => void;

  /** Starts the program. */
  constructor(service: RunningService, host: SupervisorHost) {
    const { name, signal } = service;
    const { record } = host;
    const program = record?.supervised;
    if (!record || !program) throw new SystemError("INVALID_STATE", "the service has no program to supervise");
    this.#service = service;
    this.#host = host;
    this.#record = record;
    this.#program = program;
    this.#state = { supervisorPid: process.pid, pid: 0, restarts: 0, stopTime: registry.stopTime(record) };
    this.#log = new LogWriter(program.log, {
      ...record.log,
      makeFolder: () => makeLogFolder(program),
      copyPermissions,
      onError: (error) => void logServiceFailure(name, `The log ${program.log} cannot be written: ${error}`),
    });
    this.started = new Promise((resolve) => this.#markStarted = resolve);
    signal.addEventListener("abort", this.#markStarted);
    this.finished = this.#supervise().finally(() => this.#log.close());
    // The stop handler awaits it, and reports the error.
    this.finished.catch(() => service.stop(1));
  }

  get canReload(): boolean {
    return this.#record.reloadSignal !== undefined;
  }

  reload(): void {
    const { reloadSignal } = this.#record;
    const { pid } = this.#state;
    if (!reloadSignal || pid === 0) return;
    signalConsoles([pid], reloadSignal).catch((error) => this.#log.note(`The reload failed: ${error.message}`));
  }

  async #supervise(): Promise<void> {
    const { signal } = this.#service;
    const { stopSignal = "SIGINT", stopTimeout = DEFAULT_STOP_TIMEOUT, restart } = this.#record;
    const { on = "never", delay = DEFAULT_RESTART_DELAY, maxDelay = delay, limit = Infinity } = restart ?? {};
    for (let inARow = 0; !signal.aborted; inARow++) {
      const start = performance.now();
      const { tree, exitCode } = await this.#run();
      if (exitCode === undefined) await this.#runStopCommand(stopTimeout);
      else this.#update({ pid: 0 });
      const stopped = Promise.resolve(tree?.stop(stopSignal, stopTimeout));
      if (exitCode !== undefined) {
        if (performance.now() - start >= STABLE_TIME) inARow = 0;
        // Whoever learns of the end looks for its cause in the log, so that is written first.
        await within(LAST_OUTPUT_TIME, stopped);
        this.#log.flush();
        this.#update({ exitCode });
        // Giving up is a failure even if the program's code was 0.
        if (on === "never" || (on === "failure" && exitCode === 0)) this.#service.stop(exitCode);
        else if (inARow >= limit) this.#service.stop(exitCode || 1);
        else await this.#reportUnlessStopping("RESTART_PENDING", exitCode);
      }
      await stopped;
      this.#log.endLine();
      const wait = Math.max(delay, Math.min(Math.max(delay, 1) * 2 ** inARow, maxDelay));
      await sleep(wait, undefined, { signal }).then(() => this.#state.restarts++, () => {});
    }
  }

  /** Runs the program until its first process ends. There is no exit code if the service is stopped before that. */
  async #run(): Promise<{ tree?: ProcessTree; exitCode: number | undefined }> {
    const { signal, args } = this.#service;
    const { hosted } = this.#host;
    let tree: ProcessTree;
    try {
      this.#secrets = loadEnvironmentFiles(this.#record.environmentFiles);
      tree = this.#launch([...this.#program.command, ...hosted ? [] : args], hosted?.variables);
    } catch (error) {
      // The arguments of one start may be more than a script or a command line can take.
      if (!(error instanceof SystemError || error instanceof TypeError || error instanceof RangeError)) throw error;
      this.#log.note(`The program could not be run: ${error.message}`);
      return { exitCode: error instanceof SystemError && typeof error.nativeCode === "number" ? error.nativeCode : 1 };
    }
    const stopWaiting = (hosted?.whenStarted ?? whenSettled)(() => {
      if (!tree.running) return;
      this.#markStarted();
      if (this.#state.restarts > 0) void this.#reportUnlessStopping("RUNNING", 0);
    });
    this.#update({ pid: tree.pid });
    let onStop!: () => void;
    const stopping = new Promise<undefined>((resolve) => onStop = () => resolve(undefined));
    signal.addEventListener("abort", onStop);
    try {
      return { tree, exitCode: await Promise.race([tree.exited, stopping]) };
    } finally {
      stopWaiting();
      signal.removeEventListener("abort", onStop);
    }
  }

  #launch(command: readonly string[], variables: Record<string, string> = {}): ProcessTree {
    const environment = [
      ...Object.entries(userVariables()),
      ...withOwnPath(this.#program.environment, process.env.PATH ?? ""),
      ...this.#secrets,
      ...Object.entries(variables),
    ];
    const { workingDirectory } = this.#record;
    return new ProcessTree({ command, environment, workingDirectory }, (bytes: Buffer) => this.#log.write(bytes));
  }

  /** The signal follows however this goes. */
  async #runStopCommand(timeout: number): Promise<void> {
    const { stopCommand } = this.#record;
    if (!stopCommand) return;
    try {
      const tree = this.#launch(stopCommand, { MAINPID: String(this.#state.pid) });
      const exitCode = await within(timeout, tree.exited);
      await tree.kill();
      if (exitCode === undefined) this.#log.note(`The stop command was killed after ${timeout} ms`);
      else if (exitCode !== 0) this.#log.note(`The stop command ended with exit code ${exitCode}`);
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      this.#log.note(`The stop command could not be run: ${error.message}`);
    }
  }

  async #reportUnlessStopping(...report: Parameters<Report>): Promise<void> {
    if (this.#service.signal.aborted) return;
    await this.#host.report(...report).catch((error) =>
      this.#log.note(`The status was not reported: ${error.message}`)
    );
  }

  /** The state is only for people to read, so the program runs on without it. */
  #update(changes: Partial<registry.SupervisorState>): void {
    try {
      this.#host.saveState(Object.assign(this.#state, changes));
    } catch (error) {
      this.#log.note(`The program's state was not recorded: ${error}`);
    }
  }
}
