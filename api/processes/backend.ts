// Finds the process that a caller means.
import { checkId } from "../../core/check.ts";
import { type Operation, perform, type WaitOptions } from "../../core/operation.ts";
import type { ProcessReference } from "../../core/processes/types.ts";
import { type FoundProcess, type Identity, noSuch, type ProcessBackend } from "../../core/processes/backend.ts";
import { quote } from "../../core/text.ts";
import { processBackend } from "../../engine/process_backend.ts";

/** Runs a public function against this system's backend. */
export function withBackend<T>(
  action: string,
  options: WaitOptions,
  work: (backend: ProcessBackend, operation: Operation) => Promise<T>,
): Promise<T> {
  return perform(action, options, async (operation) => work(await processBackend(), operation));
}

export function checkReference(reference: ProcessReference): Identity {
  if (typeof reference !== "object" || reference === null) return { pid: checkId(reference, "The pid") };
  const pid = checkId(reference.pid, "The record's pid");
  const given: unknown = reference.startTime;
  const startTime = given instanceof Date || typeof given === "string" ? new Date(given).getTime() : NaN;
  if (Number.isNaN(startTime)) {
    throw new TypeError(`The record's startTime must be a date, not ${quote(given)}; without one, pass the pid alone`);
  }
  return { pid, startTime };
}

export async function findProcess(
  { pid, startTime }: Identity,
  backend: ProcessBackend,
  operation: Operation,
): Promise<FoundProcess | undefined> {
  const found = await backend.find(pid, operation);
  return startTime === undefined || found?.startedAt(startTime) ? found : undefined;
}

/** Reads a process again. Undefined if it has ended. */
export function findAgain(
  { entry }: FoundProcess,
  backend: ProcessBackend,
  operation: Operation,
): Promise<FoundProcess | undefined> {
  return findProcess({ pid: entry.pid, startTime: entry.startTime.getTime() }, backend, operation);
}

/** The processes from `earlier` that are still in a later listing, with that listing's data. */
export function stillRunning(listing: readonly FoundProcess[], earlier: readonly FoundProcess[]): FoundProcess[] {
  const byPid = new Map(listing.map((found) => [found.entry.pid, found]));
  return earlier.flatMap(({ entry }) => {
    const found = byPid.get(entry.pid);
    return found?.startedAt(entry.startTime.getTime()) ? found : [];
  });
}

/** Runs a public function that needs a running process. `work` returns undefined if the process ends meanwhile. */
export function withProcess<T>(
  action: string,
  reference: ProcessReference,
  options: WaitOptions,
  work: (found: FoundProcess, operation: Operation, backend: ProcessBackend) => Promise<T | undefined>,
): Promise<T> {
  const identity = checkReference(reference);
  return withBackend(`${action} process ${identity.pid}`, options, async (backend, operation) => {
    const found = await findProcess(identity, backend, operation);
    const result = found && await work(found, operation, backend);
    if (result === undefined) throw noSuch("process");
    return result;
  });
}

/** The same for a thread. `work` gets the thread's process. */
export function withThread<T>(
  action: string,
  tid: number,
  options: WaitOptions,
  work: (owner: FoundProcess, operation: Operation, backend: ProcessBackend) => Promise<T | undefined>,
): Promise<T> {
  checkId(tid, "The thread id");
  return withBackend(`${action} thread ${tid}`, options, async (backend, operation) => {
    const owner = await backend.findByThread(tid, operation);
    const result = owner && await work(owner, operation, backend);
    if (result === undefined) throw noSuch("thread");
    return result;
  });
}
