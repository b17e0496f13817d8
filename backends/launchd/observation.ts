// A job's status, from what launchd says of it and from what daemonry's supervisor has recorded.
import type { StatusSnapshot } from "../../core/services/backend.ts";
import type { ServiceDetails, ServiceState } from "../../core/services/types.ts";
import { readText } from "../posix/files.ts";
import type { JobFile } from "./job_files.ts";
import type { Places } from "./places.ts";
import type { JobState } from "./print_output.ts";

export interface Observation extends Pick<ServiceDetails, "supervisorPid" | "exitCode" | "restarts" | "since"> {
  snapshot: StatusSnapshot;
  /** Tells this start of the job from every other. Undefined if it has no process. */
  runId: string | undefined;
}

/** launchd's words, and the supervisor's. */
const STATES = new Map<string, ServiceState>([
  ["running", "RUNNING"],
  ["not running", "STOPPED"],
  ["waiting", "STOPPED"],
  ["not loaded", "STOPPED"],
  ["spawn scheduled", "START_PENDING"],
  ["spawning", "START_PENDING"],
  ["xpcproxy", "START_PENDING"],
  ["starting", "START_PENDING"],
  ["respawning", "START_PENDING"],
  ["SIGTERMed", "STOP_PENDING"],
  ["SIGKILLed", "STOP_PENDING"],
  ["stopping", "STOP_PENDING"],
]);

/** The supervisor's pid and start time, its phase, the program's pid, when that began, the restarts and the last exit code. */
const RECORD = /^(\d+) (\d+) (\w+) (\d+) (\d+) (\d+) (\d*)\n$/;

function snapshotOf(rawCode: string, pid: number, exitCode: number | undefined): StatusSnapshot {
  const state = STATES.get(rawCode) ?? "UNKNOWN";
  return { state, pid, rawCode, failed: state === "STOPPED" && Boolean(exitCode) };
}

export async function observe(
  places: Places,
  file: JobFile | undefined,
  job: JobState | undefined,
): Promise<Observation> {
  const { state = "not loaded", pid = 0, exitCode } = job ?? {};
  const plain = { exitCode, restarts: undefined, since: undefined, runId: pid ? `${pid}` : undefined };
  if (file?.supervisor === undefined || !job) return { ...plain, snapshot: snapshotOf(state, pid, exitCode) };

  const [, supervisor, began, phase = "", program, since, restarts, lastExit] =
    RECORD.exec(await readText(`${places.records}/${file.label}.state`) ?? "") ?? [];
  if (!pid) {
    const snapshot = snapshotOf(state, 0, exitCode);
    if (phase !== "ended" || exitCode === undefined) return { ...plain, snapshot };
    // A supervisor that gives up on a program which ends with 0 still exits with 1.
    return { ...plain, snapshot, restarts: Number(restarts), exitCode: exitCode && Number(lastExit || exitCode) };
  }
  // Until the supervisor has written its record, the one that is there is an earlier supervisor's.
  if (Number(supervisor) !== pid) {
    const snapshot = snapshotOf(state === "running" ? "starting" : state, 0, undefined);
    return { ...plain, snapshot, supervisorPid: pid, exitCode: undefined };
  }
  const ownWord = phase === "ended" ? "stopping" : phase;
  const word = state === "running" ? ownWord : state;
  return {
    snapshot: snapshotOf(word, Number(program), undefined),
    supervisorPid: pid,
    exitCode: lastExit ? Number(lastExit) : undefined,
    restarts: Number(restarts),
    since: new Date(Number(since)),
    runId: `${pid} ${began}`,
  };
}
