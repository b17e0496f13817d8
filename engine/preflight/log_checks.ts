// Finding out, before it is too late, that a service's output would be lost or would reach a stranger.
import { realpath, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { asSystemError } from "../../core/errors.ts";
import type { Operation } from "../../core/operation.ts";
import type { ServiceSpec } from "../../core/services/spec.ts";
import { quote } from "../../core/text.ts";
import { futureAccountOf } from "./obstacles.ts";
import { findRoute } from "../../backends/shared/safe_paths.ts";

async function findFaultOnRoute(path: string, spec: ServiceSpec, operation: Operation): Promise<string | undefined> {
  const folder = await findRoute(dirname(path));
  if (folder.unsafeLink !== undefined) return `is reached through ${quote(folder.unsafeLink)}, another user's link`;
  const { strangers } = await findRoute(path);
  const account = strangers.length > 0 ? await futureAccountOf(spec, operation) : "unknown";
  const planted = strangers.find(({ uid }) => typeof account === "string" || uid !== account.uid);
  return planted && `is not safe, since another user has made ${quote(planted.path)} where anyone could`;
}

/** What is wrong with the path of a service's log, as a sentence. A path that we may not look at has no known fault. */
export async function findLogFault(path: string, spec: ServiceSpec, operation: Operation): Promise<string | undefined> {
  const subject = `its log ${quote(path)}`;
  const found = await stat(path).catch((error) => asSystemError(error)?.nativeCode);
  if (found === "ENOTDIR") return `${subject} has a file where a folder must be`;
  if (/[\\/]$/.test(path) || (typeof found === "object" && found.isDirectory())) return `${subject} is a folder`;
  if (process.platform === "win32") return undefined;
  const fault = await findFaultOnRoute(path, spec, operation).catch((error) => {
    if (asSystemError(error)?.code !== "ACCESS_DENIED") throw error;
  });
  return fault ? `${subject} ${fault}` : undefined;
}

/** The one path of a file that need not exist yet. */
async function canonical(path: string): Promise<string> {
  const real = await realpath(path).catch(() => undefined);
  if (real !== undefined || dirname(path) === path) return real ?? path;
  return join(await canonical(dirname(path)), basename(path));
}

/** The log files of several services. Each has a rotation of its own, so two of them cannot share one. */
export class LogFiles {
  /** By service. */
  readonly #paths = new Map<string, string>();
  /** The services that write each file. A rotated file is listed under its log too. */
  readonly #writers = new Map<string, string[]>();

  async add(name: string, given: string): Promise<void> {
    // Any number can write to /dev/null.
    if (given.startsWith("/dev/") && !given.startsWith("/dev/shm/")) return;
    const real = await canonical(given);
    const path = process.platform === "linux" ? real : real.toLowerCase();
    this.#paths.set(name, path);
    for (const key of new Set([path, path.replace(/\.\d+$/, ".*")])) {
      this.#writers.set(key, [...this.#writers.get(key) ?? [], name]);
    }
  }

  /** Another service that writes this one's file, or whose rotation would overwrite it or be overwritten. */
  findRival(name: string): string | undefined {
    const path = this.#paths.get(name);
    if (path === undefined) return undefined;
    const keys = [path, `${path}.*`, path.replace(/\.\d+$/, "")];
    return keys.flatMap((key) => this.#writers.get(key) ?? []).find((other) => other !== name);
  }
}
