import { setTimeout } from "node:timers";
import type { Operation } from "./operation.ts";

export interface Polling {
  /** Milliseconds between two checks. */
  interval: number;
  /** If given, the interval doubles after each check until it is this long. */
  longestInterval?: number;
  /** Its cancellation ends the wait with an error. Without one, the wait keeps the process alive. */
  operation?: Operation;
}

/** What a check gives for "not yet". */
type NotYet = undefined | false;
type Check<T> = () => T | NotYet | Promise<T | NotYet>;

/** Runs `check`, at once and then at intervals, until it gives a result. With a `limit` in milliseconds, it may give up. */
export function pollUntil<T>(check: Check<T>, polling: Polling & { limit: number }): Promise<T | undefined>;
export function pollUntil<T>(check: Check<T>, polling: Polling): Promise<T>;
export async function pollUntil<T>(check: Check<T>, polling: Polling & { limit?: number }): Promise<T | undefined> {
  const { longestInterval = polling.interval, limit = Infinity, operation } = polling;
  const deadline = performance.now() + limit;
  let { interval } = polling;
  while (true) {
    const result = await check();
    if (result !== undefined && result !== false) return result;
    const timeLeft = Math.ceil(deadline - performance.now());
    if (timeLeft <= 0) return undefined;
    await sleep(Math.min(interval, timeLeft), operation);
    interval = Math.min(2 * interval, longestInterval);
  }
}

function sleep(milliseconds: number, operation: Operation | undefined): Promise<void> {
  if (operation) return operation.sleep(milliseconds);
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
