// Running commands as a service, and apart from one.
import { withCaller } from "../../backends/shared/caller.ts";
import { checkName, checkObject } from "../../core/check.ts";
import { lazy } from "../../core/lazy.ts";
import { perform, type WaitOptions } from "../../core/operation.ts";
import type { DetachedCommand, ServiceOptions } from "../../core/services/types.ts";
import { quote } from "../../core/text.ts";
import { withTargetToChange } from "../../engine/manager.ts";

const commands = lazy(() => import("../../engine/deploy/commands.ts"));

/**
 * Runs a command with a service's account, folder and environment, and with this process's input and outputs. A bare
 * program name is looked up in the service's `PATH`. The service need not be running. Whatever the command has started
 * ends with it.
 *
 * It needs root or an administrator, except in the user scope. Deno needs `--allow-all`.
 *
 * @example
 * ```ts
 * import { execInService } from "daemonry";
 *
 * const exitCode = await execInService("web", ["node", "migrate.js"]);
 * ```
 *
 * @param name The service's name.
 * @param command The program and its arguments.
 * @param options Which manager to use, and when to end the command. There is no default timeout.
 * @returns The command's exit code. After a signal it is 128 plus the signal's number, and it is 127 if there is no such
 * program.
 * @throws {TypeError} If the name, the command or an option is not valid.
 * @throws {SystemError} `NOT_FOUND` if there is no such service, `ACCESS_DENIED` without the right to act as it,
 * `INVALID_STATE` if an environment file is malformed, and `UNSUPPORTED` for another host or if its account cannot be had.
 * Any call can also fail with `TIMEOUT`, `UNAVAILABLE` or `OS_ERROR`.
 */
export async function execInService(
  name: string,
  command: readonly string[],
  options: ServiceOptions = {},
): Promise<number> {
  options = withCaller(options);
  checkName(name, "The service name");
  checkObject(options, "options");
  const { checkCommand, execute } = await commands();
  const checked = checkCommand(command, "command");
  return await withTargetToChange(
    `run a command as ${quote(name)}`,
    { ...options, timeout: options.timeout ?? Infinity },
    (target, operation) => execute(target, name, checked, operation),
  );
}

/**
 * Starts a command that outlives this process, and the service that this process is part of. It is outside that
 * service's control group, job object or process group. It has this process's user, folder and environment, and no
 * input. A service updates itself by starting its updater this way.
 *
 * @example
 * ```ts
 * import { currentCommand, runDetached } from "daemonry";
 *
 * const { logFile } = await runDetached(currentCommand(["service", "install"]));
 * ```
 *
 * @param command The program and its arguments.
 * @param options How long to wait for it to start.
 * @returns Its process, and the file that gets its output, once it is out of the service's reach.
 * @throws {TypeError} If the command or an option is not valid.
 * @throws {SystemError} `NOT_FOUND` if there is no such program, and `ACCESS_DENIED` if this account may not take a
 * process out of its service. Any call can also fail with `TIMEOUT`, `UNAVAILABLE` or `OS_ERROR`.
 */
export async function runDetached(command: readonly string[], options: WaitOptions = {}): Promise<DetachedCommand> {
  const { checkCommand, detach } = await commands();
  const checked = checkCommand(command, "command");
  return await perform(`start ${quote(checked[0])}`, options, (operation) => detach(checked, operation));
}
