// What running a command as a service, or apart from one, means on every system.
import { stat } from "node:fs/promises";
import { SystemError } from "../../core/errors.ts";
import type { Operation } from "../../core/operation.ts";
import type { Target } from "../../core/services/backend.ts";
import { requireLocal } from "../../core/services/capabilities.ts";
import type { DetachedCommand } from "../../core/services/types.ts";
import { quote } from "../../core/text.ts";
import { platform } from "../../ffi/runtimes/host.ts";
import { commandBackend } from "../backends.ts";
import { Installer } from "./installer.ts";
import { presentSpec } from "./steps.ts";
import { checkEnvironmentFiles } from "../preflight/obstacles.ts";
import { findProgram } from "../preflight/programs.ts";

export { checkCommand } from "../../core/services/spec_check.ts";

/** What a manager tells one run of a service. It is not true of a process outside that run. */
const RUN_VARIABLE =
  /^(NOTIFY_SOCKET|LISTEN_(PID|FDS|FDNAMES)|WATCHDOG_(PID|USEC)|INVOCATION_ID|JOURNAL_STREAM|MAINPID|SYSTEMD_EXEC_PID|MEMORY_PRESSURE_\w+|XPC_SERVICE_NAME|DAEMONRY_(JOB|PID_FILE|USER_SERVICE))$/i;

export async function execute(target: Target, name: string, command: string[], operation: Operation): Promise<number> {
  requireLocal(target, "running a command as a service");
  const installer = await Installer.open(target, operation);
  const spec = await installer.read(name);
  await checkEnvironmentFiles(spec, installer.backend, operation);
  const present = presentSpec(installer, { current: spec, ...await installer.runOf(spec) });
  const commands = await commandBackend(target);
  operation.waitingFor = "the command to end";
  return await commands.run({ spec, present, command }, operation);
}

export async function detach([given = "", ...args]: string[], operation: Operation): Promise<DetachedCommand> {
  const program = await findProgram(given, process.cwd());
  const stats = await stat(program).catch(() => undefined);
  if (!stats?.isFile()) throw new SystemError("NOT_FOUND", `the program ${quote(program)} does not exist`);
  if (platform !== "win32" && !(stats.mode & 0o111)) {
    throw new SystemError("ACCESS_DENIED", `the program ${quote(program)} is not executable`);
  }
  const variables = Object.entries(process.env).flatMap(([name, value]): [string, string][] =>
    value === undefined || RUN_VARIABLE.test(name) ? [] : [[name, value]]
  );
  const importers = {
    win32: () => import("../../backends/windows/commands/detached.ts"),
    darwin: () => import("../../backends/launchd/detached.ts"),
    linux: () => import("../../backends/linux/detached.ts"),
  };
  const { startDetached } = await importers[platform === "win32" || platform === "darwin" ? platform : "linux"]();
  return await startDetached([program, ...args], variables, operation);
}
