// Finds the process that a script started.
import { open, realpath, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { hasCode } from "../../core/errors.ts";
import { lazy } from "../../core/lazy.ts";
import { mapPaced } from "../../core/pacing.ts";
import { pollUntil } from "../../core/polling.ts";
import { ifPresent, readFolder, readRegularFile, readText } from "../posix/files.ts";
import { bootTime } from "../linux/procfs/boot_time.ts";
import { listPids, readArguments, readExecutable, readProcessLink } from "../linux/procfs/files.ts";
import { isStillAlive, type ProcessStat, readLiveStat, readStatusNumber } from "../linux/procfs/stat.ts";

export interface Observation {
  /** `"crashed"` is a daemon that left its pid file behind. `"unknown"` is a script that gives no way to tell. */
  found: "running" | "respawning" | "stopping" | "stopped" | "crashed" | "unknown";
  pid: number;
}

/** Programs that turn into whatever they were asked to run. */
const LAUNCHERS =
  /^(env|nohup|nice|ionice|setsid|setpriv|chroot|chpst|su|sudo|runuser|gosu|su-exec|busybox|(ba|da)?sh)$/;
/** The boot time is known to a second, and some file systems keep times to two. */
const CLOCK_SLACK = 3000;
const LONGEST_PROCESS_NAME = 15;
/** How long a daemon may be without its pid file, in milliseconds. */
const PID_FILE_GAP = 3000;
const PID_FILE_POLL_INTERVAL = 20;

/** `"stale"` is a pid file whose process is gone, and `"unreadable"` one that this user may not open. */
export type PidFileReading = ProcessStat | "absent" | "stale" | "unreadable";

async function runsProgram({ pid, name }: ProcessStat, program: string): Promise<boolean> {
  const executable = readExecutable(pid);
  if (executable !== undefined && executable === (await ifPresent(realpath(program)) ?? program)) return true;
  // An interpreted program shows in the arguments. Another user's may show in nothing but its name.
  if (readArguments(pid)?.slice(0, 2).includes(program) && name === shortName(program)) return true;
  return executable === undefined && name === shortName(program);
}

function shortName(program: string): string {
  return basename(program).slice(0, LONGEST_PROCESS_NAME);
}

/** Whether the process of this program will still be this program, unlike a wrapper's. */
async function staysItself(program: string): Promise<boolean> {
  if (LAUNCHERS.test(basename(program))) return false;
  const file = (await ifPresent(stat(program)))?.isFile() && await open(program).catch(() => undefined);
  if (!file) return false;
  try {
    const { buffer } = await file.read(new Uint8Array(4), 0, 4, 0);
    return String.fromCharCode(...buffer) === "\x7fELF";
  } finally {
    await file.close();
  }
}

async function some<T>(items: readonly T[], test: (item: T) => Promise<boolean>): Promise<boolean> {
  return (await Promise.all(items.map(test))).includes(true);
}

/** The number that a pid file begins with, or 0. */
export function parsePid(text: string): number {
  return Number(/^\s*(\d{1,10})(\s|$)/.exec(text)?.[1] ?? 0);
}

/**
 * The process in a pid file, unless its pid has since gone to another. One that runs any of `programs` is taken at
 * once. Any other must be older than the file, and unless they are matched `"loosely"`, one that a program could
 * have turned into.
 */
export async function readPidFile(
  path: string,
  programs: readonly string[],
  match?: "loosely",
): Promise<PidFileReading> {
  let file;
  try {
    file = await readRegularFile(path);
  } catch (error) {
    if (hasCode(error, "EACCES")) return "unreadable";
    throw error;
  }
  // Some daemons empty the file when they stop.
  if (!file?.text.trim()) return "absent";
  const pid = parsePid(file.text);
  const process = pid > 0 ? readLiveStat(pid) : undefined;
  if (!process || readStatusNumber(pid, "Tgid") !== pid) return "stale";
  if (await some(programs, (program) => runsProgram(process, program))) return process;

  if (bootTime() + process.startedAfterBoot > file.stats.mtimeMs + CLOCK_SLACK) return "stale";
  if (match === "loosely" || programs.length === 0) return process;
  return await some(programs, async (program) => !await staysItself(program)) ? process : "stale";
}

/** Looks for daemons among all processes, for scripts that leave no pid file. It reads the process table once. */
export class DaemonSearch {
  readonly #processes = lazy(readDetachedProcesses);

  /**
   * Reads a pid file. A daemon that runs itself again, as sshd does at a reload, is without one for a moment. So if the
   * file may just have gone, and a daemon that no other pid file names still runs the program, this waits for the file.
   */
  async readPidFile(path: string, programs: readonly string[], match?: "loosely"): Promise<PidFileReading> {
    const reading = await readPidFile(path, programs, match);
    if (reading !== "absent" || programs.length === 0) return reading;
    const changed = await ifPresent(stat(path)) ?? await ifPresent(stat(dirname(path)));
    const end = Math.min(changed?.mtimeMs ?? 0, Date.now()) + PID_FILE_GAP;
    const daemons = Date.now() < end ? await this.#unclaimedDaemons(programs, dirname(path)) : [];
    await pollUntil(() => readPidFile(path, programs, match), {
      isDone: (now) => now !== "absent" || !daemons.some(isStillAlive),
      interval: PID_FILE_POLL_INTERVAL,
      limit: end - Date.now(),
    });
    // The file may have come back while the processes were being read.
    return await readPidFile(path, programs, match);
  }

  async #unclaimedDaemons(programs: readonly string[], folder: string): Promise<ProcessStat[]> {
    const daemons: ProcessStat[] = [];
    for (const process of await this.#processes()) {
      const isDaemon = process.parentPid === 1 && process.session > 1;
      if (isDaemon && await some(programs, (program) => runsProgram(process, program))) daemons.push(process);
    }
    if (daemons.length === 0) return [];
    const files = (await readFolder(folder)).filter((file) => file.endsWith(".pid"));
    const texts = await Promise.all(files.map((file) => readText(join(folder, file)).catch(() => undefined)));
    const claimed = new Set(texts.map((text) => parsePid(text ?? "")));
    return daemons.filter(({ pid }) => !claimed.has(pid));
  }

  /** The oldest process that runs `program` with `args`, away from any terminal and outside any container. */
  async find(program: string, args?: readonly string[]): Promise<ProcessStat | undefined> {
    const processes = await this.#processes();
    const names = [program, await ifPresent(realpath(program)) ?? program].map(shortName);
    for (const process of processes) {
      if (!names.includes(process.name) || !await runsProgram(process, program)) continue;
      const namespace = readProcessLink(process.pid, "ns/pid");
      if (namespace !== undefined && namespace !== readProcessLink("self", "ns/pid")) continue;
      if (!args?.length || `${readArguments(process.pid)?.join("\0")}`.includes(`\0${args.join("\0")}`)) return process;
    }
    return undefined;
  }
}

async function readDetachedProcesses(): Promise<ProcessStat[]> {
  const processes = await mapPaced(await listPids(), 1, readLiveStat);
  return processes.filter((process): process is ProcessStat => process?.terminal === 0)
    .sort((a, b) => a.startedAfterBoot - b.startedAfterBoot || a.pid - b.pid);
}
