// Deploys of one service take turns. Each puts a claim on its services in a folder, and goes ahead if no other live
// process has one on any of them. A claim dies with its process, so nothing ever has to be broken.
import { randomUUID } from "node:crypto";
import { readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { BRIEF_HOLD, retryWhileHeld } from "../../backends/shared/held_files.ts";
import { writeRecord } from "../../backends/shared/run_records.ts";
import { asSystemError, hasCode } from "../../core/errors.ts";
import type { Operation } from "../../core/operation.ts";
import { identity } from "../../core/services/dependency_order.ts";
import type { StampedProcess } from "../../core/services/history.ts";
import { quote } from "../../core/text.ts";
import { debug } from "../../ffi/debug.ts";
import { isAlive, stamped } from "../process_lookup.ts";

const ENDING = ".claim";
/** The least pause between two tries, in milliseconds. It is varied, so that two callers do not keep meeting. */
const PAUSE = 50;

interface Claim extends StampedProcess {
  services: string[];
}

const remove = (path: string): Promise<void> => retryWhileHeld(() => rm(path, { force: true }), BRIEF_HOLD);

/** Undefined if it is gone, or is what a power cut has left. */
async function readClaim(path: string): Promise<Claim | undefined> {
  let text;
  // Windows refuses to open a file that is being deleted.
  await retryWhileHeld(async () => {
    text = await readFile(path, "utf8").catch((error) => hasCode(error, "ENOENT") ? "" : Promise.reject(error));
  }, BRIEF_HOLD);
  try {
    const claim = JSON.parse(text ?? "");
    return Array.isArray(claim.services) ? claim : undefined;
  } catch {
    return undefined;
  }
}

export class Turn {
  /** Undefined where no claim can be made. */
  readonly #folder: string | undefined;
  readonly #file = `${process.pid}-${randomUUID()}${ENDING}`;
  readonly #services: ReadonlySet<string>;
  #hasClaim = false;

  constructor(folder: string | undefined, names: readonly string[]) {
    this.#folder = folder;
    this.#services = new Set(names.map(identity));
  }

  /** False if it is another deploy's turn. A caller who cannot write the folder goes ahead without one. */
  async tryTaking(operation: Operation): Promise<boolean> {
    const folder = this.#folder;
    if (folder === undefined) return true;
    try {
      if (await this.#hasRival(folder, operation)) return false;
      const claim: Claim = { ...await stamped(process.pid, operation), services: [...this.#services] };
      operation.check();
      this.#hasClaim = true;
      await writeRecord(join(folder, this.#file), claim);
      if (!await this.#hasRival(folder, operation) && !operation.isCancelled) return true;
      await this.#withdraw(folder);
      return false;
    } catch (error) {
      await this.#withdraw(folder);
      operation.check();
      if (!asSystemError(error)) throw error;
      debug(`the deploy goes ahead without a turn: ${error}`);
      return true;
    }
  }

  async take(operation: Operation): Promise<void> {
    while (!await this.tryTaking(operation)) await operation.sleep(PAUSE * (1 + 2 * Math.random()));
  }

  async release(): Promise<void> {
    if (this.#folder !== undefined && this.#hasClaim) await this.#withdraw(this.#folder);
  }

  async #withdraw(folder: string): Promise<void> {
    await remove(join(folder, this.#file)).catch((error) => debug(`a claim stays: ${error}`));
  }

  async #hasRival(folder: string, operation: Operation): Promise<boolean> {
    const files = await readdir(folder).catch((error) => hasCode(error, "ENOENT") ? [] : Promise.reject(error));
    for (const file of files.filter((file) => file.endsWith(`${ENDING}.new`))) {
      // Its process has been killed while it was writing it, unless that is still there.
      const { stamp } = await stamped(parseInt(file), operation);
      if (stamp === undefined) await remove(join(folder, file));
    }
    for (const file of files.filter((file) => file.endsWith(ENDING) && file !== this.#file)) {
      const claim = await readClaim(join(folder, file));
      if (!claim || !await isAlive(claim, operation)) {
        await remove(join(folder, file));
        continue;
      }
      const shared = claim.services.find((name) => this.#services.has(name));
      if (shared === undefined) continue;
      operation.waitingFor = `another deploy of ${quote(shared)}, by process ${claim.pid}, to finish`;
      return true;
    }
    return false;
  }
}
