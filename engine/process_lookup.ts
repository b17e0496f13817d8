// What a deploy asks about processes, on each system.
import type { Operation } from "../core/operation.ts";
import { HIDDEN_PROCESS, type ProcessLookup } from "../core/services/backend.ts";
import type { StampedProcess } from "../core/services/history.ts";
import { platform } from "../ffi/runtimes/host.ts";
import { processBackend } from "./process_backend.ts";

const systemProcesses: ProcessLookup = {
  async find(pid, operation) {
    const backend = await processBackend();
    const found = await backend.find(pid, operation);
    if (!found) return undefined;
    return { ...found.entry, elapsedTime: () => found.inspect(async ({ elapsedTime }) => await elapsedTime()) };
  },
  async stampOf(pid) {
    const { stampOf } = platform === "win32"
      ? await import("../backends/windows/processes/stamp.ts")
      : await import("../backends/linux/procfs/stamp.ts");
    return stampOf(pid);
  },
  async portHolders(address, port, candidate) {
    const backend = await processBackend();
    return await backend.portHolders(address, port, candidate);
  },
};

export async function processLookup(): Promise<ProcessLookup> {
  if (platform !== "darwin") return systemProcesses;
  const { macProcesses } = await import("../backends/launchd/processes.ts");
  return macProcesses;
}

export async function stamped(pid: number, operation: Operation): Promise<StampedProcess> {
  const processes = await processLookup();
  return { pid, stamp: await processes.stampOf(pid, operation) };
}

export async function isAlive({ pid, stamp }: StampedProcess, operation: Operation): Promise<boolean> {
  if (!Number.isInteger(pid) || pid <= 0) return false;
  const now = await stamped(pid, operation);
  return now.stamp !== undefined && (now.stamp === stamp || [now.stamp, stamp].includes(HIDDEN_PROCESS));
}
