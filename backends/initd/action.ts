// Running a command that may leave a daemon behind.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { open, rm } from "node:fs/promises";
import { SystemError } from "../../core/errors.ts";
import type { Operation } from "../../core/operation.ts";
import { printable } from "../../core/text.ts";
import { BOOT_ENVIRONMENT } from "../posix/command.ts";
import { FORGET_CALLER } from "../posix/scripts/caller.ts";
import { LEAVE_SERVICE } from "../posix/scripts/tree.ts";

export interface ActionResult {
  code: number | undefined;
  output: string;
}

// Output goes to a file, since a daemon that keeps a pipe of ours open would die of it once we are gone.
const ACTION_SCRIPT = `${LEAVE_SERVICE}
${FORGET_CALLER}
leave_service "$$"
forget_caller
[ -z "$0" ] || { exec >"$0" 2>&1; rm "$0"; }
exec_afresh "$@"`;

/**
 * Begins an action, which then finishes whatever becomes of this process, even if that is part of the service which the
 * action stops. The file `output` is removed as soon as the action has it open.
 */
export function beginAction(command: readonly string[], output = ""): ReturnType<typeof spawn> {
  const args = ["-c", ACTION_SCRIPT, output, ...command];
  const child = spawn("/bin/sh", args, { env: BOOT_ENVIRONMENT, cwd: "/", stdio: "ignore", detached: true });
  if (child.pid) child.unref();
  return child;
}

/** Runs an action. If the caller stops waiting it goes on, as a script that is cut short leaves a service in between. */
export async function runAction(command: readonly string[], operation: Operation): Promise<ActionResult> {
  const path = `/run/.daemonry-${randomUUID()}`;
  const output = await open(path, "wx+", 0o600);
  let child: ReturnType<typeof spawn> | undefined;
  try {
    operation.check();
    child = beginAction(command, path);
    const [code] = await operation.race(once(child, "exit"));
    return { code: code ?? undefined, output: await output.readFile("utf8") };
  } finally {
    await output.close();
    if (!child?.pid) await rm(path);
  }
}

/** The error for an action that did not do its work, with the end of what it printed. */
export function actionFailed(
  what: string,
  { code, output }: ActionResult,
  as: "FAILED" | "OS_ERROR" = "FAILED",
): SystemError {
  const logLines = output.split("\n").filter((line) => line.trim()).slice(-10);
  const said = logLines.map((line) => `\n  ${printable(line)}`).join("");
  return new SystemError(as, `${what} (exit code ${code ?? "none"})${said && `:${said}`}`, {
    exitCode: code,
    logLines,
  });
}

/** Runs one of the manager's own tools, which must succeed. */
export async function runTool(command: readonly string[], operation: Operation): Promise<void> {
  const result = await runAction(command, operation);
  if (result.code !== 0) throw actionFailed(`${command[0]} failed`, result, "OS_ERROR");
}
