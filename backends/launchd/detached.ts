import type { Operation } from "../../core/operation.ts";
import type { DetachedCommand } from "../../core/services/types.ts";
import { spawnDetached } from "../posix/detached.ts";

/** launchd and the supervisor both end a job by its process group, so a new session is enough. */
export function startDetached(
  command: readonly string[],
  variables: readonly (readonly [string, string])[],
  operation: Operation,
): Promise<DetachedCommand> {
  return spawnDetached({ userLogs: "Library/Logs/daemonry/detached" }, command, variables, operation);
}
