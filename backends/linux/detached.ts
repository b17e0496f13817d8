// Getting a command out of the control group of its caller's service.
import { randomUUID } from "node:crypto";
import type { Operation } from "../../core/operation.ts";
import type { DetachedCommand } from "../../core/services/types.ts";
import { spawnDetached } from "../posix/detached.ts";
import { HELPERS, INSTALLED } from "../posix/scripts/embedded.generated.ts";
import { isBooted } from "./boot.ts";
import { readProcessFile } from "./procfs/files.ts";

/** If this process is in a service of systemd, the command that puts another in a scope of the same manager. */
function newScope(): string[] {
  const groups = readProcessFile(process.pid, "cgroup") ?? "";
  // A container can have both hierarchies, of which its systemd uses one.
  const paths = [...groups.matchAll(/^\d+:(?:name=systemd)?:(.*)$/gm)].map(([, path = ""]) => path.split("/"));
  const units = paths.flat().filter((name) => /\.(service|scope)$/.test(name));
  if (!isBooted("systemd") || !units.at(-1)?.endsWith(".service")) return [];
  const manager = units.some((unit) => unit.startsWith("user@")) ? "--user" : "--system";
  const unit = `--unit=daemonry-detached-${randomUUID()}`;
  return [
    "systemd-run",
    manager,
    "--scope",
    unit,
    "--collect",
    "--quiet",
    "--no-ask-password",
    "--description=daemonry",
  ];
}

export function startDetached(
  command: readonly string[],
  variables: readonly (readonly [string, string])[],
  operation: Operation,
): Promise<DetachedCommand> {
  const script = INSTALLED["caller.sh"] + HELPERS["leave_service.sh"];
  const escape = { through: newScope(), script, userLogs: ".local/state/daemonry.detached" };
  return spawnDetached(escape, command, variables, operation);
}
