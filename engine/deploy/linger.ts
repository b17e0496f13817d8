import { lingeringOf, statusBackend } from "../backends.ts";
import { undo } from "../undo.ts";
import type { DeployCall } from "./call.ts";

/**
 * Runs `work` with lingering on, if that is wanted, and tells it whether that is a change. If it then fails and leaves
 * none of these services, lingering goes off again.
 */
export async function withLinger<T>(
  call: DeployCall,
  names: readonly string[],
  { linger, dryRun }: { linger?: boolean; dryRun: boolean },
  work: (isChange: boolean) => Promise<T>,
): Promise<T> {
  const { target } = call;
  const lingering = linger ? await lingeringOf(target) : undefined;
  if (linger && !lingering && !dryRun) {
    call.operation.warn(`On ${target.manager}, a user's services run only while the user is logged in`);
  }
  if (!lingering || await call.timed((operation) => lingering.isOn(operation))) return await work(false);
  if (dryRun) return await work(true);
  try {
    await call.timed((operation) => lingering.set(true, operation));
    return await work(true);
  } catch (error) {
    await undo(async (cleanup) => {
      const status = await statusBackend(target);
      const found = await status.snapshots(names, cleanup).catch(() => []);
      if (!found.some(Boolean)) await lingering.set(false, cleanup);
    });
    throw error;
  }
}
