// One run of one service, from its start to its stop. It is the same under every manager.
import { setTimeout as sleep } from "node:timers/promises";
import { checkBoolean, checkDuration, checkInteger, checkObject, checkString } from "../../../core/check.ts";
import type { RunningService, ServiceDefinition, ServiceEvent, StopReason } from "../../../core/services/hosting.ts";
import type { ServiceState } from "../../../core/services/types.ts";
import { quote } from "../../../core/text.ts";

export type Phase = Exclude<ServiceState, "UNKNOWN"> | "RELOADING";

/** A refusal shows only as a pending state that ends where it began, so that lasts this many milliseconds. */
const REFUSAL_TIME = 1000;

/** A manager's side of a running service. */
export interface Host extends Pick<RunningService, "manager" | "args" | "sockets"> {
  /** The manager's name for the service, if it gives one. */
  name?: string;
  /** What has to be done before the service's own start. A failure is that of the start. */
  prepare?(): void;
  report(phase: Phase, exitCode: number, win32?: boolean): void | Promise<void>;
  logFailure(message: string): void | Promise<void>;
  setStatus?(text: string): void;
  extendTimeout?(milliseconds: number): void;
  setStoppable?(stoppable: boolean): void;
  /** Whether the handler under way has used up its time. A stop then does not wait for it. */
  isOverdue?(): boolean;
}

export function describeFailure(error: unknown): string {
  if (!(error instanceof Error)) return typeof error === "string" ? error : quote(error);
  return error.stack?.includes(error.message) ? error.stack : `${error}\n${error.stack ?? ""}`;
}

export class Lifecycle {
  /** Resolves to the exit code, once the manager has been told of the stop. */
  readonly stopped: Promise<number>;
  readonly #definition: ServiceDefinition;
  readonly #host: Host;
  readonly #service: RunningService;
  readonly #stopping = new AbortController();
  #finish!: (exitCode: number) => void;
  #queue: Promise<unknown> = Promise.resolve();
  #state: "RUNNING" | "PAUSED" | undefined;
  #exitCode = 0;
  #win32 = false;
  #asked = false;
  #ending = false;

  /** Starts the service. */
  constructor(definition: ServiceDefinition, host: Host) {
    this.#definition = definition;
    this.#host = host;
    this.stopped = new Promise((resolve) => this.#finish = resolve);
    this.#service = {
      name: host.name ?? definition.name,
      manager: host.manager,
      args: host.args,
      sockets: host.sockets,
      signal: this.#stopping.signal,
      setStatus(text): void {
        checkString(text, "The status");
        host.setStatus?.(text);
      },
      extendTimeout(milliseconds): void {
        checkDuration(milliseconds, "The time");
        host.extendTimeout?.(milliseconds);
      },
      setStoppable(stoppable): void {
        checkBoolean(stoppable, "stoppable");
        host.setStoppable?.(stoppable);
      },
      stop: (exitCode = 0, options = {}) => {
        checkInteger(exitCode, "The exit code", 0, 2 ** 32 - 1);
        this.stop("self", exitCode, checkBoolean(checkObject(options, "options").win32 ?? false, "options.win32"));
      },
    };
    this.#change("start", undefined, "START_PENDING", "RUNNING");
  }

  /** Whether the manager has asked for a stop. */
  get wasAskedToStop(): boolean {
    return this.#asked;
  }

  pause(): void {
    this.#change("pause", "RUNNING", "PAUSE_PENDING", "PAUSED");
  }

  continue(): void {
    this.#change("continue", "PAUSED", "CONTINUE_PENDING", "RUNNING");
  }

  /** Without a handler there is nothing to do, but a manager that asked is still answered. */
  reload(): void {
    this.#enqueue("reload", async () => {
      await this.#report("RELOADING");
      await this.#definition.reload?.(this.#service);
      if (this.#state) await this.#report(this.#state);
    });
  }

  control(code: number): void {
    this.#enqueue("onControl", () => this.#definition.onControl?.(code, this.#service));
  }

  event(event: ServiceEvent): void {
    this.#enqueue("onEvent", () => this.#definition.onEvent?.(event, this.#service));
  }

  /** Whether the service allows what the event asks. */
  query(event: ServiceEvent): boolean {
    if (!this.#state || this.#stopping.signal.aborted) return true;
    let answer: unknown;
    // Only an answer that is given at once counts. A failure counts whenever it comes.
    const handle = async (): Promise<void> => {
      answer = this.#definition.onEvent?.(event, this.#service);
      await answer;
    };
    handle().catch((error) => this.#enqueue("onEvent", () => Promise.reject(error)));
    return answer !== "deny";
  }

  stop(reason: StopReason, exitCode = 0, win32 = false): void {
    if (this.#exitCode === 0) {
      this.#exitCode = exitCode;
      this.#win32 = win32;
    }
    this.#asked ||= reason !== "self" && reason !== "failure";
    void (this.#host.isOverdue?.() ? Promise.resolve() : this.#queue).then(async () => {
      if (this.#ending) return;
      this.#ending = true;
      await this.#report("STOP_PENDING");
      if (this.#state) await this.#guard("stop", () => this.#definition.stop?.(this.#service, reason));
      await this.#report("STOPPED");
      this.#finish(this.#exitCode);
    });
    this.#stopping.abort();
  }

  #change(
    handler: "start" | "pause" | "continue",
    from: "RUNNING" | "PAUSED" | undefined,
    pending: Phase,
    to: "RUNNING" | "PAUSED",
  ): void {
    this.#enqueue(handler, async () => {
      if (this.#state !== from) return;
      await this.#report(pending);
      if (handler === "start") this.#host.prepare?.();
      const refused = await this.#definition[handler]?.(this.#service) === "deny" && from !== undefined;
      if (refused) await sleep(REFUSAL_TIME);
      const state = refused ? from : to;
      this.#state = state;
      if (!this.#stopping.signal.aborted) await this.#report(state);
    });
  }

  /** What was asked before a stop is still done, in order, unless the service has failed. */
  #enqueue(handler: string, work: () => unknown): void {
    if (this.#stopping.signal.aborted) return;
    this.#queue = this.#queue.then(() =>
      this.#exitCode === 0 && !this.#ending ? this.#guard(handler, work) : undefined
    );
  }

  async #guard(handler: string, work: () => unknown): Promise<void> {
    try {
      await work();
    } catch (error) {
      // A start that gives up because it was told to stop has not failed.
      const { signal } = this.#stopping;
      if (
        signal.aborted && handler !== "stop" && error instanceof Error && [error, error.cause].includes(signal.reason)
      ) return;
      await this.#host.logFailure(
        `The ${handler} handler of ${quote(this.#service.name)} failed: ${describeFailure(error)}`,
      );
      this.stop("failure", 1);
    }
  }

  async #report(phase: Phase): Promise<void> {
    try {
      await this.#host.report(phase, this.#exitCode, this.#win32);
    } catch (error) {
      await this.#host.logFailure(`${quote(this.#service.name)} could not report ${phase}: ${describeFailure(error)}`);
    }
  }
}
