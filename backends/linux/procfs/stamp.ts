import { readFileSync } from "node:fs";
import { hasCode } from "../../../core/errors.ts";
import { HIDDEN_PROCESS } from "../../../core/services/backend.ts";
import { readLiveStat } from "./stat.ts";

/** With hidepid, another user's process is not in /proc. Signal 0 sends nothing. */
function isHidden(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return hasCode(error, "EPERM");
  }
}

/** As `ProcessLookup.stampOf`. */
export function stampOf(pid: number): string | undefined {
  const stat = readLiveStat(pid);
  if (!stat) return isHidden(pid) ? HIDDEN_PROCESS : undefined;
  const boot = readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim();
  return `${boot} ${stat.startedAfterBoot}`;
}
