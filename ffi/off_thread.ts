// The one way to make a blocking call: on a pool of threads that grows only when calls are stuck, so that quick
// calls share one thread and a hung one holds up no other.
import { setTimeout } from "node:timers";
import type { Arguments, NativeFunction, Result, Signature } from "./library.ts";
import { NativeThread } from "./thread.ts";

const MOST_THREADS = 64;
/** How long calls wait with none finishing before the pool grows, in milliseconds. */
const PATIENCE = 150;
/** How long the pool lies unused before it gives up its threads, in milliseconds. */
const RETIREMENT = 30_000;

const idle: NativeThread[] = [];
const waiting: ((thread: NativeThread) => void)[] = [];
let threads = 0;
let finished = 0;

/** A function that starts a clock, unless one is running. `ring` learns whether any call finished meanwhile. */
function alarm(delay: number, ring: (quiet: boolean) => void): () => void {
  let running = false;
  return () => {
    if (running) return;
    running = true;
    const before = finished;
    setTimeout(() => {
      running = false;
      ring(finished === before);
    }, delay).unref();
  };
}

/** Doubles the pool, as far as there are calls for it. */
function grow(): void {
  for (const resume of waiting.splice(0, Math.min(threads || 1, MOST_THREADS - threads))) {
    threads++;
    resume(new NativeThread());
  }
}

const watchQueue = alarm(PATIENCE, (quiet) => {
  if (quiet) grow();
  if (waiting.length > 0) watchQueue();
});

const watchIdle = alarm(RETIREMENT, (quiet) => {
  if (!quiet) return watchIdle();
  threads -= idle.length;
  for (const thread of idle.splice(0)) thread.release();
});

function acquire(): Promise<NativeThread> {
  return new Promise((resolve) => {
    waiting.push(resolve);
    if (threads === 0) grow();
    else watchQueue();
  });
}

function release(thread: NativeThread): void {
  finished++;
  const next = waiting.shift();
  if (next) return next(thread);
  idle.push(thread);
  watchIdle();
}

/** Lends `work` a thread of the pool. */
export async function withPooledThread<T>(work: (thread: NativeThread) => Promise<T>): Promise<T> {
  const thread = idle.pop() ?? await acquire();
  try {
    return await work(thread);
  } finally {
    release(thread);
  }
}

/** Calls a native function without blocking the event loop. Its buffers are held until it returns. */
export function offThread<S extends Signature>(native: NativeFunction<S>, ...inputs: Arguments<S>): Promise<Result<S>> {
  return withPooledThread((thread) => thread.call(native, ...inputs));
}
