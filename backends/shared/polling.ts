import { clearInterval, setInterval } from "node:timers";
import type { ChangeSink, Subscription, WatchBackend } from "../../core/services/backend.ts";

const INTERVAL = 500;

/** Has the watcher look at everything again, twice a second. */
export function poll(sink: ChangeSink): Subscription {
  const timer = setInterval(() => sink.stale(), INTERVAL).unref();
  return { close: () => clearInterval(timer) };
}

/** For managers that have no events. */
export const polling: WatchBackend = { subscribe: (_names, sink) => Promise.resolve(poll(sink)) };

export const watchBackend = (): WatchBackend => polling;
