// When a program is run again. Every supervisor, and systemd, must agree with this table.
import { assert, assertEquals } from "@std/assert";

const onFailure = { on: "failure", delay: 20 };
const always = { on: "always", delay: 20 };

/**
 * `ends` has an item for each run that there must be: an exit code, a signal's name, or "stay". `outcome` is how the
 * service is left, unless the last run stays. `delays` are the least milliseconds before each restart.
 */
export const RESTART_CASES = {
  "no policy, and a success": { ends: [0], outcome: { failed: false, exitCode: 0 } },
  "no policy, and a failure": { ends: [3], outcome: { failed: true, exitCode: 3 } },
  "no policy, and a signal": { ends: ["TERM"], outcome: { failed: true, exitCode: 143 } },
  "on failure, until a success": { restart: onFailure, ends: [3, 255, 0], outcome: { failed: false, exitCode: 0 } },
  "on failure, after any signal": { restart: onFailure, ends: ["TERM", "HUP", "INT", "KILL", "stay"] },
  "always, after a success too": { restart: always, ends: [0, 1, "stay"] },
  "with no delay": { restart: { on: "failure", delay: 0 }, ends: [1, 1, 1, 1, 1, 1, "stay"] },
  "a limit of none": { restart: { ...onFailure, limit: 0 }, ends: [3], outcome: { failed: true, exitCode: 3 } },
  "a limit of two": { restart: { ...onFailure, limit: 2 }, ends: [3, 4, 5], outcome: { failed: true, exitCode: 5 } },
  "the last run that the limit allows": { restart: { ...onFailure, limit: 2 }, ends: [3, 4, "stay"] },
  "given up after successes": { restart: { ...always, limit: 1 }, ends: [0, 0], outcome: { failed: true } },
  "a fixed delay": { restart: { on: "failure", delay: 300 }, ends: [1, 1, "stay"], delays: [300, 300] },
  "a delay that doubles up to maxDelay": {
    restart: { on: "failure", delay: 150, maxDelay: 600, limit: 4 },
    ends: [7, 7, 7, 7, 7],
    delays: [150, 300, 600, 600],
    outcome: { failed: true, exitCode: 7 },
  },
};

export const usesSignals = ({ ends }) => ends.some((end) => /^[A-Z]/.test(end));

/** A clock may be as coarse as this, in milliseconds. */
const TICK = 20;

/** `starts` has the time of each run in milliseconds, and `seen` is how the service was left. */
export function assertCase({ ends, delays = [], outcome = {} }, starts, seen) {
  assertEquals(starts.length, ends.length, "the number of runs");
  for (const [field, value] of Object.entries(outcome)) assertEquals(seen[field], value, field);
  const gaps = starts.slice(1).map((start, index) => start - starts[index]);
  assert(delays.every((delay, index) => gaps[index] >= delay - TICK), `the runs were ${gaps} ms apart`);
}
