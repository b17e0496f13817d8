// Where each manager's services have their histories, and reading and writing one for a call.
import {
  historyFiles,
  historyPath,
  readHistoryFile,
  removeHistoryFile,
  writeHistoryFile,
} from "../../backends/shared/history_file.ts";
import { asSystemError } from "../../core/errors.ts";
import type { Operation } from "../../core/operation.ts";
import { mapPaced } from "../../core/pacing.ts";
import type { Target } from "../../core/services/backend.ts";
import { requireLocal } from "../../core/services/capabilities.ts";
import { History, type ServiceRelease, type UnfinishedDeploy } from "../../core/services/history.ts";
import { quote } from "../../core/text.ts";
import { debug } from "../../ffi/debug.ts";
import { statusBackend } from "../backends.ts";
import { isAlive } from "../process_lookup.ts";

const READS_AT_ONCE = 16;

async function folderOf(target: Target, operation: Operation): Promise<string> {
  const isUser = target.scope === "user";
  if (target.manager === "windows" && isUser) {
    const { userFolder } = await import("../../backends/windows/user/profile.ts");
    return userFolder("history");
  }
  if (target.manager === "windows") {
    const { folderFor } = await import("../../backends/windows/folders.ts");
    return folderFor("history");
  }
  if (target.manager === "launchd") {
    const { placesOf } = await import("../../backends/launchd/places.ts");
    return `${placesOf(target).records}/.history`;
  }
  if (!isUser) return "/var/lib/daemonry.history";
  const { ownAccount } = await import("../../backends/posix/accounts.ts");
  const { home } = await ownAccount(operation);
  return `${home}/.local/state/daemonry.history`;
}

/** A history that is only in memory still serves for a rollback within the call. */
export class StoredHistory extends History {
  readonly name: string;
  /** Undefined if it is only in memory. */
  #path: string | undefined;

  private constructor(name: string) {
    super();
    this.name = name;
  }

  /** `name` is the manager's own name for the service. */
  static async load(target: Target, name: string, operation: Operation): Promise<StoredHistory> {
    const history = new StoredHistory(name);
    if (target.host !== undefined) return history;
    try {
      history.#path = historyPath(await folderOf(target, operation), name);
      history.releases = await readHistoryFile(history.#path);
    } catch (error) {
      const reason = asSystemError(error);
      if (reason?.code === "INVALID_STATE") operation.warn(`${quote(name)}: ${reason.message}, and is begun anew`);
      else if (reason?.code === "ACCESS_DENIED" || reason?.code === "NOT_FOUND") history.#path = undefined;
      else throw error;
    }
    return history;
  }

  /** `sources` are the files that its specs have been read from. */
  async save(sources: readonly string[] = []): Promise<void> {
    if (this.#path === undefined) return;
    await writeHistoryFile(this.#path, this.releases, sources);
  }
}

/** One who may not remove it may still have the right to remove the service. */
export async function forgetHistory(target: Target, name: string, operation: Operation): Promise<void> {
  if (target.host !== undefined) return;
  try {
    await removeHistoryFile(historyPath(await folderOf(target, operation), name));
  } catch (error) {
    debug(`the history of ${name} stays: ${error}`);
  }
}

export async function readReleases(target: Target, name: string, operation: Operation): Promise<ServiceRelease[]> {
  requireLocal(target, "a service's history");
  const folder = await folderOf(target, operation);
  // A first deploy has a history before there is a service.
  let releases = await readHistoryFile(historyPath(folder, name));
  if (releases.length === 0) {
    const status = await statusBackend(target);
    const details = await status.details(name, operation);
    releases = await readHistoryFile(historyPath(folder, details.name));
  }
  return releases.map(({ time, spec, outcome }) => ({ time, revision: spec.revision, spec, outcome }));
}

/** A history that cannot be read is passed over. */
export async function findUnfinished(target: Target, operation: Operation): Promise<UnfinishedDeploy[]> {
  requireLocal(target, "a service's history");
  const readPending = async (path: string): Promise<History["pending"]> => {
    const releases = await readHistoryFile(path).catch((error) => asSystemError(error) ? [] : Promise.reject(error));
    return new History(releases).pending;
  };
  const paths = await historyFiles(await folderOf(target, operation));
  const found = await mapPaced(paths, READS_AT_ONCE, async (path): Promise<UnfinishedDeploy[]> => {
    const { attempt, spec, time } = await readPending(path) ?? {};
    if (!attempt || !spec || !time || await isAlive(attempt.deployer, operation)) return [];
    // The deployer may have finished, and exited, since the file was read.
    const again = await readPending(path);
    return again?.attempt?.deployer.pid === attempt.deployer.pid
      ? [{ name: spec.name, time, revision: spec.revision }]
      : [];
  });
  return found.flat().sort((a, b) => a.name < b.name ? -1 : 1);
}
