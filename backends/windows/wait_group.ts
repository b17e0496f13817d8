// The threads that wait for handles. Each waits for up to 63, plus an event that wakes it when its list changes.
import { isMainThread } from "node:worker_threads";
import { asSystemError, SystemError } from "../../core/errors.ts";
import * as k32 from "../../ffi/libraries/kernel32.ts";
import { ERROR_ACCESS_DENIED } from "../../ffi/libraries/winerror.ts";
import { array } from "../../ffi/struct.ts";
import { lastingSlot } from "../../ffi/threads/lasting_slot.ts";
import { NativeThread } from "../../ffi/threads/thread.ts";
import { succeeded, windowsError } from "./errors.ts";
import { duplicate } from "./duplicate_handle.ts";

const { kernel32 } = k32;

/** How a wait was satisfied. `"abandoned"` is a mutex whose last owner ended without releasing it. */
export type WaitResult = "signalled" | "abandoned";

/** Undefined for a wait that was stopped. */
type WaitOutcome = WaitResult | SystemError | undefined;

interface Waiter {
  /** The wait's own copy of the handle: Windows forbids closing one that is waited on, or listing one twice. */
  readonly object: bigint;
  stopped: boolean;
  abandoned: boolean;
  end(outcome: WaitOutcome): void;
}

const groups = new Set<WaitGroup>();

/** Satisfies a wait on this thread, if the object is signalled now. */
export function tryWait(object: bigint): WaitOutcome {
  const { value, error } = kernel32.WaitForSingleObject(object, 0);
  if (value === k32.WAIT_TIMEOUT) return undefined;
  if (value !== k32.WAIT_FAILED) return value === k32.WAIT_ABANDONED_0 ? "abandoned" : "signalled";
  return windowsError(error, error === ERROR_ACCESS_DENIED ? { remedy: "open it with the right SYNCHRONIZE" } : {});
}

/** Ends a wait that can end now, and says whether it did. */
function poll(waiter: Waiter): boolean {
  const outcome = tryWait(waiter.object);
  if (outcome) waiter.end(outcome === "signalled" && waiter.abandoned ? "abandoned" : outcome);
  return outcome !== undefined;
}

class WaitGroup {
  readonly waiters = new Set<Waiter>();
  readonly #wakeEvent = succeeded(kernel32.CreateEventW(null, false, false, null));
  readonly #thread = new NativeThread({ background: true });
  // A runtime waits for its threads before it exits. A terminated worker gets no exit event to interrupt the wait with,
  // so in a worker the wait needs a timeout.
  readonly #timeout = isMainThread ? k32.INFINITE : 1000;
  #running = false;

  add(waiter: Waiter): void {
    this.waiters.add(waiter);
    if (this.#running) this.interrupt();
    else void this.#run();
  }

  interrupt(): void {
    if (this.#running) kernel32.SetEvent(this.#wakeEvent);
  }

  async #run(): Promise<void> {
    this.#running = true;
    while (this.waiters.size > 0) {
      try {
        await this.#round();
      } catch (cause) {
        const error = asSystemError(cause) ?? new SystemError("OS_ERROR", `the wait failed: ${cause}`, { cause });
        for (const waiter of this.waiters) waiter.end(error);
      }
    }
    this.#running = false;
    if (groups.size === 1) return;
    groups.delete(this);
    this.#thread.release();
    kernel32.CloseHandle(this.#wakeEvent);
  }

  async #round(): Promise<void> {
    const round = [...this.waiters];
    const objects = [this.#wakeEvent, ...round.map(({ object }) => object)];
    const list = lastingSlot(array("pointer", objects.length), objects);
    const { value, error } = await this.#thread
      .call(kernel32.WaitForMultipleObjects, objects.length, list, false, this.#timeout);
    if (value === k32.WAIT_FAILED) throw windowsError(error);
    const abandoned = value >= k32.WAIT_ABANDONED_0;
    const satisfied = round[value - (abandoned ? k32.WAIT_ABANDONED_0 : k32.WAIT_OBJECT_0) - 1];
    if (satisfied) {
      satisfied.abandoned ||= abandoned;
      // Only its owner can release a mutex. So the waiting thread releases it, and the poll below acquires it on this
      // thread.
      if (!await this.#thread.call(kernel32.ReleaseMutex, satisfied.object)) satisfied.end("signalled");
    }
    // Windows reports only the first object that is signalled, which would let a busy one starve the others.
    for (const waiter of this.waiters) waiter.stopped ? waiter.end(undefined) : poll(waiter);
  }
}

function groupWithRoom(): WaitGroup {
  for (const group of groups) if (group.waiters.size < k32.MAXIMUM_WAIT_OBJECTS - 1) return group;
  const group = new WaitGroup();
  // The last group is never retired, so this happens once.
  if (groups.size === 0) process.on("exit", () => groups.forEach((each) => each.interrupt()));
  groups.add(group);
  return group;
}

/** Starts a wait. After `stop` it ends as soon as its thread wakes up, with a result if it was satisfied first. */
export function startWait(handle: bigint): { ended: Promise<WaitOutcome>; stop(): void } {
  let group: WaitGroup | undefined;
  let resolve: (outcome: WaitOutcome) => void;
  const ended = new Promise<WaitOutcome>((settle) => resolve = settle);
  const waiter: Waiter = {
    object: duplicate(handle),
    stopped: false,
    abandoned: false,
    end(outcome): void {
      group?.waiters.delete(waiter);
      group = undefined;
      kernel32.CloseHandle(waiter.object);
      resolve(outcome);
    },
  };
  if (!poll(waiter)) {
    group = groupWithRoom();
    group.add(waiter);
  }
  return {
    ended,
    stop(): void {
      waiter.stopped = true;
      group?.interrupt();
    },
  };
}
