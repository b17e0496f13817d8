// The runlevels that a script was in before its start type was changed. They come back when the start type does, which
// matters for a script that belongs early in the boot.
import { basename, join } from "node:path";
import { readText } from "../posix/files.ts";
import type { Links, Transaction } from "../posix/transaction/transaction.ts";

const FOLDER = "/var/lib/daemonry";

const pathOf = (name: string): string => join(FOLDER, `${name}.links`);

export async function saveLinks(transaction: Transaction, name: string, links: Links): Promise<void> {
  await transaction.provideFolder(FOLDER);
  await transaction.create(pathOf(name), `${JSON.stringify(Object.fromEntries(links))}\n`, 0o644);
}

/** Undefined if none are saved, or the file is damaged. */
export async function readSavedLinks(name: string): Promise<Links | undefined> {
  const text = await readText(pathOf(name));
  try {
    const links = Object.entries<string>(JSON.parse(text ?? ""));
    const isSound = links.every(([path, target]) => basename(path).endsWith(name) && basename(target) !== "");
    return isSound ? new Map(links) : undefined;
  } catch {
    return undefined;
  }
}

export function forgetLinks(transaction: Transaction, name: string): Promise<void> {
  return transaction.remove(pathOf(name));
}
