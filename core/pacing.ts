import { setImmediate } from "node:timers";

/** The longest that the library works without letting the event loop turn, in milliseconds. */
const TIME_SLICE = 5;

let slice: { start: number; end: Promise<void> } | undefined;

/**
 * Await this between pieces of synchronous work. It lets the event loop turn once the library has been busy for a
 * few milliseconds, however many calls share that time, and costs next to nothing otherwise.
 */
export async function yieldToEventLoop(): Promise<void> {
  while (slice && performance.now() - slice.start >= TIME_SLICE) await slice.end;
  slice ??= { start: performance.now(), end: new Promise((resolve) => setImmediate(endSlice, resolve)) };
}

function endSlice(resolve: () => void): void {
  slice = undefined;
  resolve();
}

/** Maps with at most `limit` calls in flight, keeping the order. The first failure stops the rest. */
export async function mapPaced<T, R>(
  items: readonly T[],
  limit: number,
  map: (item: T) => R | Promise<R>,
): Promise<R[]> {
  const results = new Array<R>(items.length);
  const queue = items.entries();
  let failed = false;
  const work = async (): Promise<void> => {
    try {
      for (const [index, item] of queue) {
        await yieldToEventLoop();
        if (failed) return;
        results[index] = await map(item);
      }
    } catch (error) {
      failed = true;
      throw error;
    }
  };
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, work));
  return results;
}

/** Runs no more than `limit` pieces of work at once. */
export function limiter(limit: number): <T>(work: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let free = limit;
  return async (work) => {
    if (free-- <= 0) await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await work();
    } finally {
      free++;
      waiting.shift()?.();
    }
  };
}
