import { asSystemError } from "../../core/errors.ts";
import { mapPaced } from "../../core/pacing.ts";
import type { DeployCall } from "./call.ts";
import { Installer } from "./installer.ts";
import { AT_ONCE } from "./rollout.ts";
import { StoredHistory } from "./stored_history.ts";
import { Turn } from "./turns.ts";

/** The manager's own name for a service. If the service cannot be read, making its plan will say why. */
async function ownName({ backend, operation }: Installer, name: string): Promise<string> {
  operation.restartTimeout();
  const current = await backend.read(name, operation).catch((error) => {
    const code = asSystemError(error)?.code;
    if (code === undefined || code === "UNAVAILABLE" || operation.isCancelled) throw error;
  });
  return current?.name ?? name;
}

/**
 * Runs `work` with the histories of these services, while no other deploy of any of them is under way. A dry run waits
 * for none. If one is under way, `insteadOfWaiting` may give the result.
 */
export async function withTurn<T>(
  call: DeployCall,
  given: readonly string[],
  dryRun: boolean,
  work: (histories: StoredHistory[]) => Promise<T>,
  insteadOfWaiting?: () => Promise<T | undefined>,
): Promise<T> {
  // A manager that is out of reach from the beginning is not waited for.
  const { names, runFolder } = await call.timed(async (operation) => {
    const installer = await Installer.open(call.target, operation);
    const names = await mapPaced(given, AT_ONCE.reads, (name) => ownName(installer, name));
    return { names, runFolder: installer.backend.runFolder };
  });
  const turn = new Turn(dryRun ? undefined : runFolder, names);
  try {
    if (!await call.timed((operation) => turn.tryTaking(operation))) {
      const result = await insteadOfWaiting?.();
      if (result !== undefined) return result;
      await call.timed((operation) => turn.take(operation), call.longTimeout);
    }
    const histories = await call.timed((operation) =>
      mapPaced(names, AT_ONCE.reads, (name) => StoredHistory.load(call.target, name, operation))
    );
    if (!dryRun && histories.some(({ pending }) => pending)) {
      // What a deployer was writing when it was killed may be being undone at this moment.
      await call.part(({ backend, operation }) => backend.change(names, operation, () => Promise.resolve()));
    }
    return await work(histories);
  } finally {
    await turn.release();
  }
}
