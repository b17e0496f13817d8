import { statusOf, type StatusSnapshot } from "./backend.ts";
import { WATCH_BACKLOG } from "../limits.ts";
import type { MissingService, ServiceChange, ServiceStatus } from "./types.ts";

type Status = ServiceStatus | MissingService;

function same(a: Status | undefined, b: Status): boolean {
  if (!a?.exists || !b.exists) return a?.exists === b.exists;
  return a.state === b.state && a.pid === b.pid && a.failed === b.failed;
}

/** The changes that have not been read yet, in order. Up to `WATCH_BACKLOG` are buffered per service. */
export class ChangeQueue {
  readonly #changes = new Set<ServiceChange>();
  readonly #services = new Map<string, { latest: Status; waiting: ServiceChange[] }>();

  /** The names of the services being tracked. */
  names(): string[] {
    return [...this.#services.keys()];
  }

  latest(name: string): Status | undefined {
    return this.#services.get(name)?.latest;
  }

  /** Queues a change, if this is one. An undefined snapshot is a service that does not exist. */
  put(name: string, snapshot: StatusSnapshot | undefined): void {
    const current: Status = snapshot ? statusOf(name, snapshot) : { name, exists: false };
    const { latest, waiting = [] } = this.#services.get(name) ?? {};
    if (same(latest, current)) return;
    // When the buffer is full, the new change replaces the newest one and takes over its `previous`, so the sequence
    // has no gaps.
    const dropped = waiting.length >= WATCH_BACKLOG ? waiting.pop() : undefined;
    if (dropped) this.#changes.delete(dropped);
    const change = { name, previous: dropped ? dropped.previous : latest, current };
    this.#services.set(name, { latest: current, waiting });
    if (same(change.previous, current)) return;
    waiting.push(change);
    this.#changes.add(change);
  }

  /** Stops tracking removed services whose last change has been read. */
  forgetMissing(): void {
    for (const [name, { latest, waiting }] of this.#services) {
      if (!latest.exists && waiting.length === 0) this.#services.delete(name);
    }
  }

  take(): ServiceChange | undefined {
    const [change] = this.#changes;
    if (!change) return undefined;
    this.#changes.delete(change);
    this.#services.get(change.name)?.waiting.shift();
    return structuredClone(change);
  }
}
