import { mapPaced } from "../../../core/pacing.ts";
import type { ThreadDetails, ThreadState } from "../../../core/processes/threads_and_modules.ts";
import type { Usage } from "../../../core/processes/rates.ts";
import { uptime } from "../procfs/boot_time.ts";
import { readContextSwitches, readIo } from "../procfs/counters.ts";
import { listProcessFolder, readShortProcessFile } from "../procfs/files.ts";
import { hasEnded, type ProcessStat, readStat } from "../procfs/stat.ts";

const STATES: Readonly<Record<string, ThreadState>> = {
  R: "RUNNING",
  S: "WAITING",
  D: "WAITING",
  I: "WAITING",
  P: "WAITING",
  T: "SUSPENDED",
  t: "SUSPENDED",
};

/** A main thread that has ended stays listed for as long as any other thread runs. */
function readLiveThread(pid: number, tid: number): ProcessStat | undefined {
  const stat = readStat(pid, tid);
  return stat && hasEnded(stat) ? undefined : stat;
}

function threadIds(pid: number, only: number | undefined): number[] {
  return only === undefined ? listProcessFolder(pid, "task") ?? [] : [only];
}

/** The kernel writes 0 for a thread that is running, or that the caller may not look into. */
function readWaitReason(pid: number, tid: number): string | undefined {
  const name = readShortProcessFile(pid, `task/${tid}/wchan`);
  return name && name !== "0" ? name : undefined;
}

export async function readThreads(pid: number, bootTime: number, only?: number): Promise<ThreadDetails[]> {
  const threads = await mapPaced(threadIds(pid, only), 1, (tid): ThreadDetails | undefined => {
    const stat = readLiveThread(pid, tid);
    return stat && {
      tid,
      pid,
      name: stat.name || undefined,
      state: STATES[stat.state] ?? "UNKNOWN",
      rawState: stat.state,
      waitReason: stat.state === "R" ? undefined : readWaitReason(pid, tid),
      priority: stat.priority,
      basePriority: stat.nice,
      startAddress: undefined,
      startTime: new Date(bootTime + stat.startedAfterBoot),
      elapsedTime: uptime() - stat.startedAfterBoot,
      cpuTime: stat.cpuTime,
      userTime: stat.userTime,
      privilegedTime: stat.privilegedTime,
      contextSwitches: readContextSwitches(pid, tid),
    };
  });
  return threads.filter((thread) => thread !== undefined);
}

/** The counters of a process, or of `only` one of its threads. */
export async function readUsage(pid: number, only?: number): Promise<Usage | undefined> {
  const stat = only === undefined ? readStat(pid) : readLiveThread(pid, only);
  if (!stat) return undefined;
  const { userTime, privilegedTime, pageFaults } = stat;
  const readAt = performance.now();
  const io = readIo(pid, only);
  const contextSwitches = new Map<number, number>();
  await mapPaced(threadIds(pid, only), 1, (tid) => {
    const count = readContextSwitches(pid, tid);
    if (count !== undefined) contextSwitches.set(tid, count);
  });
  return { readAt, userTime, privilegedTime, pageFaults, contextSwitches, io };
}
