// Waiting for file descriptors that the runtime's event loop knows nothing about. One thread polls them all.
import { EFD_CLOEXEC, EFD_NONBLOCK, libc, pollfd, POLLIN } from "../../ffi/libraries/libc.ts";
import { array, slot } from "../../ffi/struct.ts";
import { lastingSlot } from "../../ffi/threads/lasting_slot.ts";
import { NativeThread } from "../../ffi/threads/thread.ts";
import { errnoError } from "./errno.ts";

interface Waiter {
  fd: number;
  events: number;
  ready(error?: unknown): void;
}

const waiters = new Set<Waiter>();
let poller: { thread: NativeThread; wakeFd: number; timeout: number } | undefined;
let polling = false;

function interrupt(): void {
  if (poller && polling) libc.eventfd_write(poller.wakeFd, 1n);
}

function startPoller(): NonNullable<typeof poller> {
  const { value: wakeFd, error } = libc.eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  if (wakeFd < 0) throw errnoError(error);
  // A runtime waits for its threads before it exits, so interrupt the poll then. A terminated worker gets no exit
  // event, so in a worker the poll needs a timeout instead.
  process.on("exit", interrupt);
  const timeout = process.getBuiltinModule("node:worker_threads").isMainThread ? -1 : 1000;
  return { thread: new NativeThread({ background: true }), wakeFd, timeout };
}

async function pollOnce(): Promise<void> {
  poller ??= startPoller();
  const { thread, wakeFd, timeout } = poller;
  const batch = [...waiters];
  const fds = lastingSlot(array(pollfd, batch.length + 1), [...batch, { fd: wakeFd, events: POLLIN }]);
  const { value, error } = await thread.call(libc.poll, fds, BigInt(batch.length + 1), timeout);
  if (value < 0 && errnoError(error).nativeCode !== "EINTR") throw errnoError(error);
  libc.eventfd_read(wakeFd, slot("u64"));
  const results = fds.value;
  batch.forEach((waiter, index) => results[index]?.revents && waiters.delete(waiter) && waiter.ready());
}

async function pollLoop(): Promise<void> {
  polling = true;
  while (waiters.size > 0) {
    try {
      await pollOnce();
    } catch (error) {
      for (const waiter of [...waiters]) waiters.delete(waiter) && waiter.ready(error);
    }
  }
  polling = false;
}

/**
 * Calls `ready` once, when `fd` has one of the `poll` events or an error. The wait does not keep the process alive. The
 * returned function cancels the wait. Call it before closing `fd`.
 */
export function whenReady(fd: number, events: number, ready: (error?: unknown) => void): () => void {
  const waiter = { fd, events, ready };
  waiters.add(waiter);
  if (polling) interrupt();
  else void pollLoop();
  return () => waiters.delete(waiter) && interrupt();
}
