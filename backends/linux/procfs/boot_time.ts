// When the machine booted, and how long ago, in milliseconds. Where a container hides them, only the times are lost.
import { readFileSync } from "node:fs";

function milliseconds(seconds: string | undefined): number | undefined {
  return seconds === undefined ? undefined : Math.round(1000 * Number(seconds));
}

export function parseBootTime(text: string): number | undefined {
  return milliseconds(/^btime (\d{1,12})$/m.exec(text)?.[1]);
}

export function parseUptime(text: string): number | undefined {
  return milliseconds(/^\d{1,12}(\.\d+)?/.exec(text)?.[0]);
}

/** Read each time, since it moves when the clock is set. */
export function bootTime(): number {
  return parseBootTime(readFileSync("/proc/stat", "utf8")) ?? NaN;
}

export function uptime(): number {
  return parseUptime(readFileSync("/proc/uptime", "utf8")) ?? NaN;
}
