// What systemd forgets: it unloads a unit that has stopped, and then cannot say that a one-shot service has run.
import { mkdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { hasCode } from "../../../core/errors.ts";
import { debug } from "../../../ffi/debug.ts";
import { readText } from "../../posix/files.ts";
import { runtimeFolder } from "../client/user_manager.ts";
import type { Context } from "../unit_file/field_row.ts";

/** The manager's runtime folder, which is emptied at boot. */
export function runtimeFolderOf(scope: Context["scope"]): string {
  return scope === "system" ? "/run" : runtimeFolder(process.geteuid?.() ?? 0);
}

export const runFolderOf = (scope: Context["scope"]): string => join(runtimeFolderOf(scope), "daemonry.runs");

/** A caller who may start a service need not be allowed to write there. The service may then be run once more. */
export async function recordFinished(scope: Context["scope"], unit: string): Promise<void> {
  try {
    await mkdir(runFolderOf(scope), { recursive: true, mode: 0o700 });
    await writeFile(join(runFolderOf(scope), unit), crypto.randomUUID());
  } catch (error) {
    debug(`the run of ${unit} is not recorded: ${error}`);
  }
}

/** The id of the last run that we saw finish since the boot. */
export function readFinished(scope: Context["scope"], unit: string): Promise<string | undefined> {
  return readText(join(runFolderOf(scope), unit)).catch((error) =>
    hasCode(error, "EACCES") ? undefined : Promise.reject(error)
  );
}

export function forgetFinished(scope: Context["scope"], unit: string): Promise<void> {
  return rm(join(runFolderOf(scope), unit), { force: true });
}
