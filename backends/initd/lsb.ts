// The state of a service whose script keeps no record but a pid file, if that.
import { chmod, mkdir, rm, writeFile } from "node:fs/promises";
import type { Operation } from "../../core/operation.ts";
import { debug } from "../../ffi/debug.ts";
import { BOOT_ENVIRONMENT, run } from "../posix/command.ts";
import { readEntry } from "../posix/files.ts";
import { type DaemonSearch, type Observation, readPidFile } from "./daemon.ts";
import type { InitScript } from "./init_script.ts";
import { RECORD_FOLDER } from "../posix/own_script.ts";
import { observeSupervised } from "./supervision.ts";

const stopRecord = (name: string): string => `${RECORD_FOLDER}/${name}.stopped`;

/** Notes a stop after which the script has left its pid file behind, as a crash would. */
export async function recordStop(name: string): Promise<void> {
  try {
    await mkdir(RECORD_FOLDER, { recursive: true });
    await chmod(RECORD_FOLDER, 0o755);
    await rm(stopRecord(name), { force: true });
    await writeFile(stopRecord(name), "");
  } catch (error) {
    debug(`the stop of ${name} is not recorded: ${error}`);
  }
}

async function wasLeftByStop(name: string, pidFile: string): Promise<boolean> {
  const [stop, left] = await Promise.all([readEntry(stopRecord(name)), readEntry(pidFile)]);
  return stop !== undefined && left !== undefined && left.mtimeMs <= stop.mtimeMs;
}

/** Looks for a script's daemon without running the script. Undefined if the script names none. */
export async function observeDaemon(script: InitScript, search: DaemonSearch): Promise<Observation | undefined> {
  const { name, pidFiles, programs } = script;
  if (script.own) return await observeSupervised(name);
  const guesses = [`/run/${name}.pid`, `/var/run/${name}.pid`, `/run/${name}/${name}.pid`];
  const readings = new Set<string>();
  for (const path of pidFiles.length > 0 ? pidFiles : guesses) {
    const reading = await (pidFiles.length > 0 ? search.readPidFile(path, programs) : readPidFile(path, programs));
    if (typeof reading !== "string") return { found: "running", pid: reading.pid };
    readings.add(reading === "stale" && await wasLeftByStop(name, path) ? "absent" : reading);
  }
  if (pidFiles.length === 0 || script.computesPidFile || readings.has("unreadable")) {
    for (const program of programs) {
      const process = await search.find(program);
      if (process) return { found: "running", pid: process.pid };
    }
  }
  if (readings.has("stale")) return { found: "crashed", pid: 0 };
  if (readings.has("unreadable") && programs.length === 0) return undefined;
  return pidFiles.length > 0 ? { found: "stopped", pid: 0 } : undefined;
}

/** By the exit code of the `status` action, as LSB defines them. */
const STATUS_CODES: readonly Observation["found"][] = ["running", "crashed", "crashed", "stopped"];

/** The daemon if there is one, and otherwise the script's own word. */
export async function observeService(
  script: InitScript,
  search: DaemonSearch,
  operation: Operation,
): Promise<Observation> {
  const observed = await observeDaemon(script, search);
  if (observed) return observed;
  // A script without the action might ignore its argument, and do its work.
  if (!script.hasStatusAction || script.usesOpenrc) return { found: "unknown", pid: 0 };
  const { code = -1, stdout } = await run([script.path, "status"], operation, BOOT_ENVIRONMENT);
  // Many scripts exit with 0 or 1 whatever they print.
  const deniesRunning = code <= 1 && /\b(not running|is stopped)\b/i.test(stdout);
  return { found: deniesRunning ? "stopped" : STATUS_CODES[code] ?? "unknown", pid: 0 };
}
