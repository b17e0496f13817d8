// Going down a path for a service, without lending root's rights to whoever can change that path. The rules:
//
// - A link is followed if only root or this user can have made it.
// - Another user's link is followed only into a folder of that user's, where they could have put anything themselves.
// - In a folder where strangers may write, such as /var/tmp, what belongs to one of them has been planted.
//
// The supervisors apply the same rules at each start. This is for the library's own reads, and for its warnings.
import type { Stats } from "node:fs";
import { lstat, readlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { hasCode } from "../../core/errors.ts";

/** Completes "the environment file ...". The supervisors use the same words. */
export const REDIRECTED = "is reached through a link that another user could have made, and the account cannot read it";

const MOST_LINKS = 20;
const WRITABLE_BY_OTHERS = 0o022;
const STICKY_AND_SHARED = 0o1020;

export interface Route {
  /** Where the path leads. What is missing of it is kept as it was given. */
  path: string;
  /** The first link that may not be followed. */
  unsafeLink?: string | undefined;
  /** Each file or folder on the way that would be planted, unless its owner is the service's account. */
  strangers: { path: string; uid: number }[];
}

const isTrusted = (uid: number): boolean => uid === 0 || uid === process.geteuid?.();

/** Whether only root or this user can have put something in a folder. */
export const isSafeFolder = ({ uid, mode }: Stats): boolean => isTrusted(uid) && !(mode & WRITABLE_BY_OTHERS);

function isStrangers({ uid }: Stats, folder: Stats): boolean {
  const isPublic = (folder.mode & 0o002) !== 0 || (folder.mode & STICKY_AND_SHARED) === STICKY_AND_SHARED;
  return isPublic && !isTrusted(uid) && uid !== folder.uid;
}

function inspect(path: string): Promise<Stats | undefined> {
  return lstat(path).catch((error) => hasCode(error, "ENOENT", "ENOTDIR") ? undefined : Promise.reject(error));
}

class Walk {
  readonly route: Route = { path: "/", strangers: [] };
  #links = 0;

  async follow(path: string): Promise<void> {
    if (path.startsWith("/")) this.route.path = "/";
    for (const name of path.split("/")) await this.#step(name);
  }

  async #step(name: string): Promise<void> {
    const here = this.route.path;
    const next = join(here, name);
    const isDescent = dirname(next) === here && next !== here;
    const entry = isDescent ? await inspect(next) : undefined;
    if (entry?.isSymbolicLink()) return await this.#followLink(next, entry, await lstat(here));
    if (entry && isStrangers(entry, await lstat(here))) this.route.strangers.push({ path: next, uid: entry.uid });
    this.route.path = next;
  }

  async #followLink(link: string, { uid }: Stats, folder: Stats): Promise<void> {
    if (++this.#links > MOST_LINKS) {
      this.route.unsafeLink ??= link;
      return;
    }
    await this.follow(await readlink(link));
    if (isTrusted(uid) || isSafeFolder(folder)) return;
    const reached = await inspect(this.route.path);
    const home = reached?.isDirectory() ? reached : await inspect(dirname(this.route.path));
    if (home?.uid !== uid) this.route.unsafeLink ??= link;
  }
}

/** `path` is absolute. */
export async function findRoute(path: string): Promise<Route> {
  const walk = new Walk();
  await walk.follow(path);
  return walk.route;
}
