// Turns a backend's events into an ordered stream of changes, and reconnects when the manager goes away.
import type {
  ChangeSink,
  StatusBackend,
  StatusSnapshot,
  Subscription,
  WatchBackend,
} from "../core/services/backend.ts";
import { ChangeQueue } from "../core/services/change_queue.ts";
import { hasCode } from "../core/errors.ts";
import { Operation } from "../core/operation.ts";
import type { ServiceChange } from "../core/services/types.ts";
import { debug } from "../ffi/debug.ts";

const FIRST_RETRY_DELAY = 50;
const MAX_RETRY_DELAY = 2000;

/** Lets one task wait until another notifies it. */
class Notifier {
  #notify: (() => void) | undefined;

  notify(): void {
    this.#notify?.();
  }

  wait(operation: Operation): Promise<void> {
    return operation.race(new Promise((resolve) => this.#notify = resolve));
  }
}

export class Watcher implements ChangeSink {
  readonly #names: readonly string[] | undefined;
  readonly #status: () => Promise<StatusBackend>;
  readonly #events: WatchBackend;
  readonly #queue = new ChangeQueue();
  readonly #changeQueued = new Notifier();
  readonly #refreshNeeded = new Notifier();
  readonly #stale = new Set<string>();
  /** Services that had an event while a query was running. The query's answer for them may be out of date. */
  readonly #changedDuringQuery = new Set<string>();
  #subscription: Subscription | undefined;
  #allStale = true;
  #lost = true;
  #initialized = false;

  constructor(names: readonly string[] | undefined, status: () => Promise<StatusBackend>, events: WatchBackend) {
    this.#names = names;
    this.#status = status;
    this.#events = events;
  }

  changed(name: string, snapshot: StatusSnapshot): void {
    const known = this.#queue.latest(name);
    // A "stopped" event does not say whether the service exists, and querying a missing service causes more such
    // events. So ignore it for a service that is not known to exist.
    if (this.#initialized && !known?.exists && snapshot.state === "STOPPED") return;
    if (!this.#initialized) return this.stale(name);
    this.#changedDuringQuery.add(name);
    this.#put(name, snapshot);
    if (snapshot.state === "STOPPED" && known?.exists && known.state !== "STOPPED") this.stale(name);
  }

  stale(name?: string): void {
    if (name === undefined) this.#allStale = true;
    else this.#stale.add(name);
    this.#refreshNeeded.notify();
  }

  lost(): void {
    this.#lost = true;
    this.stale();
  }

  async *changes(caller: Operation): AsyncGenerator<ServiceChange> {
    const operation = new Operation();
    const removeListener = caller.onCancel((reason) => operation.cancel(reason));
    // This runs whether or not anyone is reading.
    this.#refreshLoop(operation).catch((error) => operation.cancel(error));
    try {
      for (;;) {
        const change = this.#queue.take();
        if (change) yield change;
        else await this.#changeQueued.wait(operation);
      }
    } finally {
      removeListener();
      operation.cancel(new Error("The watcher has ended"));
    }
  }

  #put(name: string, snapshot: StatusSnapshot | undefined): void {
    this.#queue.put(name, snapshot);
    this.#subscription?.seen?.(name, snapshot);
    this.#changeQueued.notify();
  }

  async #refreshLoop(operation: Operation): Promise<void> {
    try {
      for (let retry = FIRST_RETRY_DELAY;;) {
        while (!this.#lost && !this.#allStale && this.#stale.size === 0) await this.#refreshNeeded.wait(operation);
        try {
          await this.#refresh(operation);
          retry = FIRST_RETRY_DELAY;
        } catch (error) {
          if (!this.#initialized || !hasCode(error, "UNAVAILABLE")) throw error;
          debug(`the watcher will try again in ${retry} ms: ${error}`);
          await operation.sleep(retry);
          retry = Math.min(2 * retry, MAX_RETRY_DELAY);
          this.lost();
        }
      }
    } finally {
      this.#subscription?.close();
    }
  }

  async #refresh(operation: Operation): Promise<void> {
    if (this.#lost) {
      this.#lost = false;
      // The old subscription may still be working, so it ends only once the new one has begun.
      const renewed = await this.#events.subscribe(this.#names, this, operation);
      this.#subscription?.close();
      this.#subscription = renewed;
      this.#allStale = true;
    }
    const names = this.#allStale ? this.#names : [...this.#stale];
    this.#allStale = false;
    this.#stale.clear();
    this.#changedDuringQuery.clear();
    for (const [name, snapshot] of await this.#query(names, operation)) {
      const neverSeen = !this.#names && !snapshot && !this.#queue.latest(name);
      if (!this.#changedDuringQuery.has(name) && !neverSeen) this.#put(name, snapshot);
    }
    this.#initialized = true;
  }

  async #query(
    names: readonly string[] | undefined,
    operation: Operation,
  ): Promise<Map<string, StatusSnapshot | undefined>> {
    const status = await this.#status();
    if (names) {
      const snapshots = await status.snapshots(names, operation);
      return new Map(names.map((name, index) => [name, snapshots[index]]));
    }
    const entries = await status.list({ matches: () => true, types: undefined }, operation);
    this.#queue.forgetMissing();
    const gone = this.#queue.names().map((name) => [name, undefined] as const);
    return new Map([...gone, ...entries.map((entry) => [entry.name, entry] as const)]);
  }
}
