// Running a command that may leave a daemon behind.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { open, rm } from "node:fs/promises";
import type { Operation } from "../../core/operation.ts";
import { BOOT_ENVIRONMENT, commandFailed } from "../posix/command.ts";
import { HELPERS, INSTALLED } from "../posix/scripts/embedded.generated.ts";

export interface ActionResult {
  code: number | undefined;
  output: string;
}

const ACTION_SCRIPT = INSTALLED["caller.sh"] + HELPERS["action.sh"];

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

/** Runs one of the manager's own tools, which must succeed. */
export async function runTool(command: readonly string[], operation: Operation): Promise<void> {
  const result = await runAction(command, operation);
  if (result.code !== 0) throw commandFailed(`${command[0]} failed`, result, "OS_ERROR");
}
