// The state of a service that runs under daemonry's supervisor, from the supervisor's records.
import { rm, statfs } from "node:fs/promises";
import { dirname } from "node:path";
import { SystemError } from "../../core/errors.ts";
import { SETTLE_TIME } from "../../core/limits.ts";
import type { Operation } from "../../core/operation.ts";
import { pollUntil } from "../../core/polling.ts";
import { programEnded } from "../../core/services/backend.ts";
import { commandFailed } from "../posix/command.ts";
import { readEntry, readText } from "../posix/files.ts";
import { readProcessFile } from "../linux/procfs/files.ts";
import { type ProcessStat, readLiveStat } from "../linux/procfs/stat.ts";
import { type ActionResult, runAction } from "./action.ts";
import type { Observation } from "./daemon.ts";
import { PRIVATE_FOLDER, RECORD_FOLDER, ROOM_FOR_RECORDS } from "../posix/own_script.ts";

const POLL_INTERVAL = 25;
/** The name of the watchdog's record and pipe, which runs of format 2 have too. */
const WATCHDOG = "guard";
const RECORDS = [
  ...["program", "launched", "supervisor", WATCHDOG, "logger", "tree", "hosted", "stopping"],
  ...["exit", "failed", "restarts", "stopped", "lock", "pid"],
];

export interface Supervision {
  /** Undefined too while its process is still the shell that prepares to run it. */
  program: ProcessStat | undefined;
  supervisor: ProcessStat | undefined;
  /** How the program last ended by itself. A requested stop clears it. */
  exitCode: number | undefined;
  restarts: number | undefined;
  /** Whether the program has failed or been given up, or the supervisor has gone without tidying up. */
  failed: boolean;
  /** Whether its processes are being ended. */
  stopping: boolean;
}

/** The numbers in one of the supervisor's records, or none if it is damaged. */
export function parseRecord(text: string | undefined): number[] {
  return /^\d{1,15}( \d{1,15})?$/.exec(text?.trim() ?? "")?.[0].split(" ").map(Number) ?? [];
}

/** A record holds a pid and the start time in ticks, which tells the process from a later one with that pid. */
function processIn(record: string | undefined): ProcessStat | undefined {
  const [pid, ticks] = parseRecord(record);
  const process = pid ? readLiveStat(pid) : undefined;
  return process && process.startedAfterBoot === 10 * Number(ticks) ? process : undefined;
}

export async function readSupervision(name: string): Promise<Supervision> {
  const record = (kind: string): Promise<string | undefined> => readText(`${RECORD_FOLDER}/${name}.${kind}`);
  // In this order, each record is read after what would have changed it has been seen.
  const launcher = processIn(await record("program"));
  // A supervisor before format 3 has no such record.
  const [isLaunched = 1] = parseRecord(await record("launched"));
  const supervisor = processIn(await record("supervisor"));
  const lastSupervisor = supervisor ? undefined : await record("supervisor");
  const abandoned = lastSupervisor !== undefined && !processIn(lastSupervisor);
  const hasToStop = abandoned || await record("stopping") !== undefined;
  const stopping = hasToStop && processIn(await record(WATCHDOG)) !== undefined;
  const [exitCode] = parseRecord(await record("exit"));
  return {
    stopping,
    program: isLaunched || !supervisor ? launcher : undefined,
    supervisor,
    failed: abandoned || Boolean(exitCode) || await record("failed") !== undefined,
    exitCode,
    restarts: parseRecord(await record("restarts"))[0],
  };
}

/** Whether a process is in a service's cgroup, or has its mark. posix/scripts/tree.sh describes both. */
export async function isInTree(name: string, pid: number): Promise<boolean> {
  const tree = await readText(`${RECORD_FOLDER}/${name}.tree`);
  if (!tree) return false;
  if (tree.startsWith("/")) return (readProcessFile(pid, "cgroup") ?? "").split(/[/\n]/).includes(`daemonry.${name}`);
  const limit = /^Max resident set +(\d+) /m.exec(readProcessFile(pid, "limits") ?? "")?.[1];
  return Number(limit) === 1024 * Number(tree);
}

export async function observeSupervised(name: string): Promise<Observation> {
  const { program, supervisor, failed, stopping } = await readSupervision(name);
  if (stopping) return { found: "stopping", pid: program?.pid ?? 0 };
  if (program) return { found: "running", pid: program.pid };
  if (supervisor) return { found: "respawning", pid: 0 };
  return { found: failed ? "crashed" : "stopped", pid: 0 };
}

/** Throws unless the program has started, and stays up. `result` is that of the script's start action. */
export async function confirmStart(name: string, result: ActionResult, operation: Operation): Promise<void> {
  const isRunning = async (): Promise<boolean> => {
    const { program, supervisor, exitCode } = await readSupervision(name);
    if (exitCode !== undefined) throw programEnded(exitCode);
    if (!program && !supervisor) throw commandFailed("its script did not start it", result);
    return program !== undefined;
  };
  const pace = { interval: POLL_INTERVAL, operation };
  await pollUntil(isRunning, pace);
  const settledAt = performance.now() + SETTLE_TIME;
  await pollUntil(async () => await isRunning() && performance.now() >= settledAt, pace);
}

/** A supervisor without its records would run nothing, so a service that runs is not stopped for that. */
export async function requireRoomForRecords(): Promise<void> {
  const { blocks, bavail, bsize } = await statfs(dirname(RECORD_FOLDER));
  // A file system without a size has no blocks at all.
  if (blocks === 0 || bavail * bsize >= ROOM_FOR_RECORDS) return;
  throw new SystemError("FAILED", `${dirname(RECORD_FOLDER)} is full; make room there first`, { nativeCode: "ENOSPC" });
}

/** Has a service's watchdog run the restart. Undefined if there is none that can. */
export async function restartFromWatchdog(name: string, operation: Operation): Promise<ActionResult | undefined> {
  const folder = `${PRIVATE_FOLDER}/${name}`;
  const hasWatchdog = async (): Promise<boolean> =>
    processIn(await readText(`${RECORD_FOLDER}/${name}.${WATCHDOG}`)) !== undefined;
  if (!await readEntry(`${folder}/restart.possible`) || !await hasWatchdog()) return undefined;
  for (const file of ["restart.output", "restart.code"]) await rm(`${folder}/${file}`, { force: true });
  await runAction(["/bin/sh", "-c", 'echo restart 1<>"$0"', `${folder}/${WATCHDOG}.pipe`], operation);

  const findOutcome = async (): Promise<ActionResult | "never begun" | undefined> => {
    const hadWatchdog = await hasWatchdog();
    const code = await readText(`${folder}/restart.code`);
    const output = await readText(`${folder}/restart.output`);
    if (code !== undefined) return { code: parseRecord(code)[0], output: output ?? "" };
    return !hadWatchdog && output === undefined ? "never begun" : undefined;
  };
  const outcome = await pollUntil(findOutcome, { interval: POLL_INTERVAL, operation });
  return outcome === "never begun" ? undefined : outcome;
}

/** Removes what the supervisor of an uninstalled service left behind. */
export async function removeRecords(name: string): Promise<void> {
  for (const record of RECORDS) await rm(`${RECORD_FOLDER}/${name}.${record}`, { force: true });
  await rm(`${PRIVATE_FOLDER}/${name}`, { recursive: true, force: true });
}
