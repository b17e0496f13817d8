// Waiting until a service that has started is serving, as its spec's `ready` defines that, and seeing that it stays so.
import { SystemError } from "../core/errors.ts";
import type { Operation } from "../core/operation.ts";
import type { Target } from "../core/services/backend.ts";
import type { ReadyCheck } from "../core/services/spec.ts";
import type { ServiceDetails } from "../core/services/types.ts";
import { quote } from "../core/text.ts";
import { RunWatch } from "./run_watch.ts";
import { EndpointCheck } from "./endpoint_check.ts";
import { LogCheck, type Trust } from "./log_check.ts";

const POLL_INTERVAL = 100;
/** How often a service that is ready is checked again, in milliseconds. */
const STABILITY_INTERVAL = 250;

/** Each method throws `FAILED` as soon as the program ends. After a restart that someone asked for, it begins again. */
export class Readiness {
  readonly #name: string;
  readonly #check: EndpointCheck | LogCheck | undefined;
  readonly #watch: RunWatch;

  constructor(target: Target, name: string, ready: ReadyCheck | undefined) {
    this.#name = name;
    this.#watch = new RunWatch(target, name);
    if (ready) this.#check = "log" in ready ? new LogCheck(target, name, ready.log) : new EndpointCheck(target, ready);
  }

  /** Call this before a new run is started. */
  async ignoreEarlierRuns(operation: Operation): Promise<void> {
    if (this.#check instanceof LogCheck) await this.#check.ignoreEarlierRuns(operation);
  }

  /** The program's run, once it is up. */
  run(operation: Operation): Promise<ServiceDetails> {
    return this.#watch.look(operation);
  }

  /** Gives the run that is ready. */
  async wait(trust: Trust, operation: Operation): Promise<ServiceDetails> {
    let run = await this.#watch.look(operation);
    while (!await this.#passes(run, trust, operation)) {
      operation.restartTimeout();
      run = await this.#watch.look(operation);
      trust = "unproven";
    }
    return run;
  }

  /** For a service that is ready: it must stay so for `duration` milliseconds, of which `elapsed` are over. */
  async hold(duration: number, elapsed: number, operation: Operation): Promise<void> {
    let run = await this.#watch.look(operation);
    let end = performance.now() + duration - elapsed;
    while (performance.now() < end) {
      operation.restartTimeout();
      operation.waitingFor = `${quote(this.#name)} to stay up`;
      await operation.sleep(Math.min(STABILITY_INTERVAL, end - performance.now(), operation.timeout / 2));
      const passes = await this.#check?.stillPasses(operation) ?? true;
      if (await this.#watch.look(operation) !== run) {
        operation.restartTimeout();
        run = await this.wait("unproven", operation);
        end = performance.now() + duration;
      } else if (!passes) {
        throw new SystemError("FAILED", `it ceased ${this.#check?.goal}`);
      }
    }
  }

  /** False if another run has taken the place of this one first. */
  async #passes(run: ServiceDetails, trust: Trust, operation: Operation): Promise<boolean> {
    const check = this.#check;
    if (!check) return true;
    const checking = operation.detach();
    const passed = check.wait(run, checking, trust).then(() => true);
    try {
      // A check that passes ends the pause at once.
      for (let isReady = false; !isReady;) {
        operation.waitingFor = `${quote(this.#name)} ${check.goal}`;
        isReady = await Promise.race([passed, operation.sleep(POLL_INTERVAL).then(() => false)]);
        if (await this.#watch.look(operation) !== run) return false;
      }
      return true;
    } finally {
      checking.cancel(undefined);
    }
  }
}
