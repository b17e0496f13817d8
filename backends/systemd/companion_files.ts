// Installing and removing a service's companions.
import { rm } from "node:fs/promises";
import { join } from "node:path";
import type { Operation } from "../../core/operation.ts";
import { readText } from "../posix/files.ts";
import { run } from "../posix/command.ts";
import type { Transaction } from "../posix/transaction/transaction.ts";
import type { SystemdClient } from "./client.ts";
import { COMPANION_KINDS, type CompanionKind, companionOf, companionUnit } from "./companions.ts";
import { writeEnvironmentUnit } from "./environment_unit.ts";
import { loggedFile, writeLoggerUnit } from "./logger_unit.ts";
import type { UnitPath } from "./unit_path.ts";
import type { UnitPlan } from "./unit_plan.ts";
import { parseUnit } from "./unit_syntax.ts";
import { nameOf } from "./units.ts";
import { toolEnvironment } from "./user_manager.ts";

const WRITERS = { log: writeLoggerUnit, env: writeEnvironmentUnit };

const pathOf = ({ configFolder }: UnitPath, kind: CompanionKind, unit: string): string =>
  join(configFolder, companionUnit(kind, unit));

/** Undefined if there is no such file, or if it is some other unit that has the name. */
async function readCompanion(path: string): Promise<string | undefined> {
  const text = await readText(path);
  return text !== undefined && companionOf(parseUnit(text)) !== undefined ? text : undefined;
}

/** The files of the companions that a unit has. */
export async function findCompanions(unitPath: UnitPath, unit: string): Promise<string[]> {
  const paths = COMPANION_KINDS.map((kind) => pathOf(unitPath, kind, unit));
  const texts = await Promise.all(paths.map(readCompanion));
  return paths.filter((_, index) => texts[index] !== undefined);
}

/** The file that each logger writes, by the name of its service. */
export async function findLogFiles(unitPath: UnitPath): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  for (const name of unitPath.names()) {
    const text = name.startsWith("daemonry-log-") ? await readText(join(unitPath.configFolder, name)) : undefined;
    const unit = text && companionOf(parseUnit(text));
    const file = text && loggedFile(text);
    if (unit && file) files.set(nameOf(unit), file);
  }
  return files;
}

/** Gives a unit the companions that its new text asks for, and no others. Returns the kinds that have changed. */
export async function writeCompanions(
  { unit, spec, text }: UnitPlan,
  unitPath: UnitPath,
  transaction: Transaction,
  operation: Operation,
): Promise<CompanionKind[]> {
  const wanted = parseUnit(text.to ?? "").filter(([, key]) => key === "Wants").map(([, , value]) => value);
  const changed: CompanionKind[] = [];
  for (const kind of COMPANION_KINDS) {
    const path = pathOf(unitPath, kind, unit);
    const from = await readCompanion(path);
    const to = wanted.includes(companionUnit(kind, unit)) ? WRITERS[kind](spec, unit) : undefined;
    if (to === from) continue;
    changed.push(kind);
    if (to === undefined && kind === "log") await releaseLogger(unit, unitPath, operation);
    if (to === undefined) await transaction.remove(path);
    else if (from === undefined) await transaction.create(path, to, 0o644);
    else await transaction.replace(path, to);
  }
  return changed;
}

/** Without its file nothing would stop a logger that is running. After this signal it ends with the service's run. */
async function releaseLogger(unit: string, { scope }: UnitPath, operation: Operation): Promise<void> {
  await run(["systemctl", `--${scope}`, "kill", companionUnit("log", unit)], operation, toolEnvironment(scope));
}

/**
 * Follows a change of a service's environment files. systemd reads them for a stop and a reload too, so a service that
 * runs needs the new ones at once.
 */
export async function refreshEnvironmentFiles(
  client: SystemdClient,
  unit: string,
  operation: Operation,
): Promise<void> {
  const companion = companionUnit("env", unit);
  const [service, fetcher] = await client.summaries([unit, companion], operation);
  if (service?.ActiveState === "inactive" || service?.ActiveState === "failed") return;
  if (fetcher?.LoadState === "loaded") await client.job("restart", companion, true, operation);
  // systemd stops a companion that has lost its file, but no longer knows which folder to remove.
  else await rm(`/run/${nameOf(companion)}`, { recursive: true, force: true });
}
