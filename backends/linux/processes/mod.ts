// The process backend for Linux, on procfs.
import { hasCode, SystemError } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import { yieldToEventLoop } from "../../../core/pacing.ts";
import type { FoundProcess } from "../../../core/processes/backend.ts";
import { listPids } from "../procfs/files.ts";
import { readLiveStat, readStatusNumber } from "../procfs/stat.ts";
import { LinuxProcess, QueryContext } from "./process.ts";

export { readKernelModules as drivers } from "../procfs/kernel_modules.ts";
export { portHolders } from "./ports.ts";

/** How many processes are read between chances for the event loop to turn: about a millisecond's worth. */
const BATCH = 64;
/** The kernel's PID_MAX_LIMIT. */
const PID_MAX_LIMIT = 2 ** 22;

export async function list(operation: Operation): Promise<FoundProcess[]> {
  const context = new QueryContext();
  const found: FoundProcess[] = [];
  const pids = await listPids();
  for (let start = 0; start < pids.length; start += BATCH) {
    await yieldToEventLoop();
    operation.check();
    for (const stat of pids.slice(start, start + BATCH).map(readLiveStat)) {
      if (stat) found.push(new LinuxProcess(stat, context));
    }
  }
  return found;
}

/** Signal 0 sends nothing, and tells whether an id is in use whatever procfs shows. */
function isInUse(id: number): boolean {
  if (id > PID_MAX_LIMIT) return false;
  try {
    process.kill(id, 0);
    return true;
  } catch (error) {
    if (hasCode(error, "ESRCH", "EPERM")) return hasCode(error, "EPERM");
    throw error;
  }
}

/** The process that has this pid or this thread id. */
function ownerOf(id: number): number | undefined {
  // Try twice, to tell a hidden process from one that started or ended during the first try.
  for (let round = 0; round < 2; round++) {
    const pid = readStatusNumber(id, "Tgid");
    if (pid !== undefined || !isInUse(id)) return pid;
  }
  throw new SystemError("ACCESS_DENIED", "/proc is mounted with hidepid; run this as the process's user or as root");
}

function findAlive(pid: number | undefined): FoundProcess | undefined {
  const stat = pid ? readLiveStat(pid) : undefined;
  return stat && new LinuxProcess(stat, new QueryContext());
}

export async function find(pid: number): Promise<FoundProcess | undefined> {
  await yieldToEventLoop();
  // A thread has a folder in /proc just as a process has, though it is not listed.
  return ownerOf(pid) === pid ? findAlive(pid) : undefined;
}

export async function findByThread(tid: number): Promise<FoundProcess | undefined> {
  await yieldToEventLoop();
  return findAlive(ownerOf(tid));
}
