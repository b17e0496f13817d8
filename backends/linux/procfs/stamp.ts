import { readFileSync } from "node:fs";
import { hasCode, isSandboxRefusal } from "../../../core/errors.ts";
import { HIDDEN_PROCESS } from "../../../core/services/backend.ts";
import { readLiveStat } from "./stat.ts";

/** Signal 0 sends nothing. */
function trySignal(pid: number): "allowed" | "refused" | "missing" {
  try {
    process.kill(pid, 0);
    return "allowed";
  } catch (error) {
    return hasCode(error, "ESRCH") ? "missing" : "refused";
  }
}

/** As `ProcessLookup.stampOf`. /proc is closed to Deno's sandbox, and with hidepid it has only one's own processes. */
export function stampOf(pid: number): string | undefined {
  try {
    const boot = readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim();
    const stat = readLiveStat(pid);
    if (stat) return `${boot} ${stat.startedAfterBoot}`;
    return trySignal(pid) === "refused" ? HIDDEN_PROCESS : undefined;
  } catch (error) {
    if (!isSandboxRefusal(error) && !hasCode(error, "ENOENT")) throw error;
    return trySignal(pid) === "missing" ? undefined : HIDDEN_PROCESS;
  }
}
