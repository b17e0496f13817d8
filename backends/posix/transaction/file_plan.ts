// An installation as plain data, and the one way to write it.
import { dirname } from "node:path";
import { SystemError } from "../../../core/errors.ts";
import { printable } from "../../../core/text.ts";
import { provideScripts, releaseScripts } from "./installed_scripts.ts";
import type { Links, Transaction } from "./transaction.ts";

export interface PlannedFile {
  path: string;
  text: string;
  /** For a new file. One that is there keeps its own. */
  mode: number;
  /** Whether its folder, if that has to be made, goes again with the last thing in it. */
  ownsFolder?: boolean;
  /** The folder from which it runs daemonry's scripts, if it does. They are installed with it. */
  scripts?: string;
}

/** The files and links of one service. A manager's pure function makes it from a spec. */
export interface FilePlan {
  files: readonly PlannedFile[];
  links: Links;
}

export const NO_FILES: FilePlan = { files: [], links: new Map() };

/** A plan without links, for a manager whose own tool makes those. */
export const onlyFiles = (files: readonly PlannedFile[]): FilePlan => ({ ...NO_FILES, files });

/** Changes what a service has into what it is to have. Gives the paths of the files that were written or removed. */
export async function writePlan(transaction: Transaction, from: FilePlan, to: FilePlan): Promise<string[]> {
  const oldTexts = new Map(from.files.map(({ path, text }) => [path, text]));
  const keptPaths = new Set(to.files.map(({ path }) => path));
  const removed = from.files.filter(({ path }) => !keptPaths.has(path));
  const written = to.files.filter(({ path, text }) => text !== oldTexts.get(path));

  await removeLinks(transaction, from.links, to.links);
  for (const { path } of removed) await transaction.remove(path);
  for (const { path, scripts } of to.files) {
    if (scripts) await provideScripts(transaction, scripts, path);
  }
  for (const file of written) await writeFile(transaction, file, oldTexts.get(file.path));
  for (const { path, scripts } of removed) {
    if (scripts) await releaseScripts(transaction, scripts, path);
  }
  await addLinks(transaction, from.links, to.links);
  return [...removed, ...written].map(({ path }) => path);
}

/** Changes one set of links into another, and leaves those that are in both. */
export async function changeLinks(transaction: Transaction, from: Links, to: Links): Promise<void> {
  await removeLinks(transaction, from, to);
  await addLinks(transaction, from, to);
}

async function writeFile(transaction: Transaction, file: PlannedFile, oldText: string | undefined): Promise<void> {
  const { path, text, mode, ownsFolder } = file;
  if (oldText === undefined) {
    if (ownsFolder) await transaction.provideFolder(dirname(path));
    return await transaction.create(path, text, mode);
  }
  // Bytes that did not decode would be lost.
  if (oldText.includes("\ufffd")) throw new SystemError("INVALID_STATE", `${printable(path)} is not UTF-8 text`);
  await transaction.replace(path, text);
}

async function removeLinks(transaction: Transaction, from: Links, to: Links): Promise<void> {
  for (const [path, target] of from) {
    if (to.get(path) !== target) await transaction.remove(path);
  }
}

/** An empty target stands for an empty file, which systemd takes for a mask. */
async function addLinks(transaction: Transaction, from: Links, to: Links): Promise<void> {
  for (const [path, target] of to) {
    if (from.get(path) === target) continue;
    if (target === "") await transaction.create(path, "", 0o644);
    else await transaction.link(path, target);
  }
}
