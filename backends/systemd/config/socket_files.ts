// What a change of a service's sockets needs besides its files.
import { rm } from "node:fs/promises";
import { hasCode, SystemError } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import type { ServiceSpec } from "../../../core/services/spec.ts";
import { printable, quote } from "../../../core/text.ts";
import { readEntry } from "../../posix/files.ts";
import type { FilePlan } from "../../posix/transaction/file_plan.ts";
import type { SystemdClient } from "../client/client.ts";
import { keeperUnit, listenersIn, socketUnit } from "../unit_file/socket_unit.ts";
import { socketPaths } from "../unit_file/unit_set.ts";
import type { UnitPath } from "./unit_path.ts";
import type { UnitPlan } from "./unit_plan.ts";

function pathsOf({ sockets = [] }: ServiceSpec): string[] {
  return sockets.flatMap((socket) => "path" in socket ? [socket.path] : []);
}

function socketTextIn({ files }: FilePlan, unitPath: UnitPath, unit: string): string | undefined {
  const [path] = socketPaths(unitPath, unit);
  return files.find((file) => file.path === path)?.text;
}

/** Throws if the plan's sockets would take the place of something else. systemd deletes whatever is at a path. */
export async function checkSockets({ unit, spec, from }: UnitPlan, unitPath: UnitPath): Promise<void> {
  if (!spec.sockets) return;
  const [other] = socketTextIn(from, unitPath, unit) === undefined ? unitPath.find(socketUnit(unit)) : [];
  if (other) {
    throw new SystemError(
      "ALREADY_EXISTS",
      `${printable(other)} has its sockets already; remove that, or leave out sockets`,
    );
  }
  for (const path of pathsOf(spec)) {
    const entry = await readEntry(path).catch((error) => hasCode(error, "EACCES") ? undefined : Promise.reject(error));
    if (entry && !entry.isSocket()) throw new SystemError("ALREADY_EXISTS", `${quote(path)} exists, and is no socket`);
  }
}

/**
 * Has systemd let go of sockets that are about to change, since it would not open the new ones while it holds the old.
 * A program that runs keeps its own copies, and its next start opens whatever the files then say.
 */
export async function releaseChangedSockets(
  client: SystemdClient,
  { unit, from, to }: UnitPlan,
  unitPath: UnitPath,
  operation: Operation,
): Promise<void> {
  const old = socketTextIn(from, unitPath, unit);
  const wanted = socketTextIn(to, unitPath, unit) ?? "";
  if (old === undefined || listenersIn(old).join("\n") === listenersIn(wanted).join("\n")) return;
  for (const own of [keeperUnit(unit), socketUnit(unit)]) {
    await client.job("stop", own, true, operation, "ignore-dependencies");
  }
}

/** For a service that has been uninstalled. */
export async function removeSocketFiles(spec: ServiceSpec): Promise<void> {
  for (const path of pathsOf(spec)) {
    const entry = await readEntry(path);
    if (entry?.isSocket()) await rm(path, { force: true });
  }
}
