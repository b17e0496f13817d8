// systemd has a unit as failed if its program answers a stop with an error code, or has to be killed. That is no
// failure on any other manager. Such a unit began to stop while its program still ran, which its times show.
import type { Properties } from "./client/client.ts";

export const LAST_RUN = [
  "Type",
  "Result",
  "RuntimeMaxUSec",
  "InactiveExitTimestampMonotonic",
  "ActiveExitTimestampMonotonic",
  "ExecMainStartTimestampMonotonic",
  "ExecMainExitTimestampMonotonic",
] as const;

export type LastRun = Properties<(typeof LAST_RUN)[number]>;

const RESULTS_OF_A_STOP = ["exit-code", "signal", "core-dump", "timeout", "resources"];

/** Whether a unit that has failed did so only in the course of a stop that was asked for. */
export function failedOnRequest(unit: LastRun): boolean {
  // These two begin to stop by themselves too: one tells systemd so, and the other runs out of time.
  if (unit.Type?.startsWith("notify")) return false;
  if (unit.Result === "timeout" && unit.RuntimeMaxUSec) return false;

  const runBegan = Math.max(Number(unit.InactiveExitTimestampMonotonic), Number(unit.ExecMainStartTimestampMonotonic));
  const stopBegan = Number(unit.ActiveExitTimestampMonotonic);
  const programEnded = Number(unit.ExecMainExitTimestampMonotonic);
  return RESULTS_OF_A_STOP.includes(unit.Result ?? "") && runBegan < stopBegan && stopBegan < programEnded;
}
