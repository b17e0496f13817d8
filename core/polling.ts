import { setTimeout } from "node:timers";
import type { Operation } from "./operation.ts";

export interface Pace {
  /** Milliseconds between two looks. */
  interval: number;
  /** If given, the interval doubles after each look until it is this long. */
  longestInterval?: number;
  /** Its cancellation ends the wait with an error. Without one, the wait keeps the process alive. */
  operation?: Operation;
}

export interface Polling<T> extends Pace {
  /** Whether a value is the one to wait for. Default: whether it is truthy. */
  isDone?: (value: T) => boolean;
  /** Milliseconds after which the wait ends all the same. */
  limit?: number;
}

/** Calls `look`, at once and then at intervals, until it gives what is waited for. Returns the last value that it gave. */
export function pollUntil<T>(
  look: () => T | Promise<T>,
  polling: Polling<T> & ({ isDone: unknown } | { limit: number }),
): Promise<T>;
export function pollUntil<T>(look: () => T | Promise<T>, pace: Pace): Promise<Exclude<T, undefined | false>>;
export async function pollUntil<T>(look: () => T | Promise<T>, polling: Polling<T>): Promise<T> {
  const { isDone = Boolean, longestInterval = polling.interval, limit = Infinity, operation } = polling;
  const deadline = performance.now() + limit;
  let { interval } = polling;
  while (true) {
    const value = await look();
    const timeLeft = Math.ceil(deadline - performance.now());
    if (isDone(value) || timeLeft <= 0) return value;
    await sleep(Math.min(interval, timeLeft), operation);
    interval = Math.min(2 * interval, longestInterval);
  }
}

function sleep(milliseconds: number, operation: Operation | undefined): Promise<void> {
  if (operation) return operation.sleep(milliseconds);
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
