// The timers of the code that a first query runs. Deno takes as long to set them up as that whole query takes, so a
// program's first call goes without them for as long as it has nothing to wait for.
import type * as timersModule from "node:timers";

type Timers = Pick<typeof timersModule, "setTimeout" | "clearTimeout" | "setInterval" | "setImmediate">;

/** A respite ends after this many turns of the promise queue, since the call must then be waiting for something else. */
const MOST_TURNS = 500;
/** It also ends after this many milliseconds, since it holds up the event loop. */
const LONGEST_RESPITE = 40;

/** Copies, so that a test that fakes timers later does not stop ours. */
function copied({ setTimeout, clearTimeout, setInterval, setImmediate }: Timers): Timers {
  return { setTimeout, clearTimeout, setInterval, setImmediate };
}

/** Deno's globals are quicker to get than its module, but older and fake ones give numbers. */
function fetchTimers(): Timers {
  const probe = setTimeout(() => {});
  clearTimeout(probe);
  return copied(typeof probe === "object" ? globalThis : process.getBuiltinModule("node:timers"));
}

let fetched = "Deno" in globalThis ? undefined : copied(process.getBuiltinModule("node:timers"));
let used = false;
let isFirstCall = true;
let ongoing: Promise<boolean> | undefined;

export function timers(): Timers {
  used = true;
  return fetched ??= fetchTimers();
}

/** Milliseconds between a `Date.now()` and now, even if the clock was set. Node is slow to set up `performance`. */
export function since(time: number): number {
  return Math.abs(Date.now() - time);
}

/** While a first call is doing without timers: whether it managed to. That is known before the event loop turns. */
export function respite(): Promise<boolean> | undefined {
  return used ? undefined : ongoing;
}

async function outwait(hasEnded: () => boolean, setTimer: () => void): Promise<boolean> {
  const start = Date.now();
  let turns = 0;
  do await undefined; while (!hasEnded() && !used && ++turns < MOST_TURNS && since(start) < LONGEST_RESPITE);
  ongoing = undefined;
  if (!hasEnded()) setTimer();
  return !used;
}

/** Sets a call's timer: at once, or for a first call, only if it has not ended within its respite. */
export function setUnlessQuick(hasEnded: () => boolean, setTimer: () => void): void {
  if (isFirstCall && !used) ongoing = outwait(hasEnded, setTimer);
  else setTimer();
  isFirstCall = false;
}
