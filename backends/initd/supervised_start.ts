// Starting a service that runs under daemonry's supervisor.
import { rm, statfs } from "node:fs/promises";
import { dirname } from "node:path";
import { SystemError } from "../../core/errors.ts";
import { SETTLE_TIME } from "../../core/limits.ts";
import type { Operation } from "../../core/operation.ts";
import { pollUntil } from "../../core/polling.ts";
import { programEnded } from "../../core/services/backend.ts";
import { commandFailed } from "../posix/command.ts";
import { readEntry, readText } from "../posix/files.ts";
import { PRIVATE_FOLDER, RECORD_FOLDER, ROOM_FOR_RECORDS } from "../posix/own_script.ts";
import { type ActionResult, runAction } from "./action.ts";
import { parseRecord, processIn, readSupervision, WATCHDOG } from "./supervision.ts";

const POLL_INTERVAL = 25;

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
