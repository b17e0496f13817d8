// The clock that libsystemd's times and deadlines are on.
import { LONGEST_TIMER } from "../../../core/limits.ts";
import { clock, CLOCK_MONOTONIC, timespec } from "../../../ffi/libraries/libsystemd_daemon.ts";
import { slot } from "../../../ffi/struct.ts";

const NEVER = 2n ** 64n - 1n;

/** Deno's and Bun's own clocks count from the start of the process. */
export function monotonicMicroseconds(): bigint {
  const time = slot(timespec);
  clock.clock_gettime(CLOCK_MONOTONIC, time);
  return time.value.tv_sec * 1_000_000n + time.value.tv_nsec / 1000n;
}

/** The delay for a timer that is to ring at one of libsystemd's deadlines, or undefined if that never comes. */
export function delayUntil(deadline: bigint): number | undefined {
  if (deadline === NEVER) return undefined;
  return Math.min(Math.max(Math.ceil(Number(deadline - monotonicMicroseconds()) / 1000), 0), LONGEST_TIMER);
}
