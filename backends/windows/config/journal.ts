// The SCM takes a change in several calls, and has no transactions. So a change first writes down the values that it
// is about to replace. They are put back if it fails, or by the next call if its process dies.
import { readdir, readFile, rename, rm, rmdir, unlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { parseSddl } from "../../../core/acl/sddl/parse.ts";
import { hasCode } from "../../../core/errors.ts";
import { Operation } from "../../../core/operation.ts";
import { requireKnownFormat, type Target } from "../../../core/services/backend.ts";
import { FORMAT_VERSION } from "../../../core/services/spec.ts";
import { quote } from "../../../core/text.ts";
import * as svc from "../../../ffi/libraries/advapi32_services.ts";
import { ERROR_SERVICE_MARKED_FOR_DELETE } from "../../../ffi/libraries/winerror.ts";
import { retryWhileHeld } from "../../shared/held_files.ts";
import { succeeded } from "../errors.ts";
import { fileNameFor, folderFor } from "../folders.ts";
import { revokeAccountRight } from "../security/account_rights.ts";
import { writeSecurity } from "../security/resources.ts";
import { callScm } from "../scm/identity.ts";
import { deleteSupervisorState } from "../scm/registry.ts";
import { withService } from "../scm/open.ts";
import * as settings from "../scm/settings.ts";
import { differs, filterSettings, type Settings } from "../scm/settings.ts";
import * as rules from "./spec_rules.ts";

export const LOGON_RIGHT = "SeServiceLogonRight";

/** The change of one service. It never holds a password. */
export interface JournalEntry {
  name: string;
  /** Undefined for an install. */
  before: Settings | undefined;
  /** The settings that change. Undefined until they are known. */
  after?: Settings;
  /** An account that did not have the right to log on as a service. */
  grantedTo?: string;
  /** The permissions that are replaced, as SDDL. */
  permissions: { type: "file" | "registry"; object: string; sddl: string }[];
  /** The folders that are made, each before its parent. */
  folders: string[];
  makesStateKey?: boolean;
}

const prefixOf = ({ host = "" }: Target): string => `${fileNameFor(host)}.`;
const pathOf = (target: Target, name: string): string =>
  join(folderFor("changes"), `${prefixOf(target)}${fileNameFor(name)}.json`);

export async function saveEntry(target: Target, entry: JournalEntry): Promise<void> {
  const path = pathOf(target, entry.name);
  try {
    await writeFile(`${path}.new`, JSON.stringify({ ...entry, format: FORMAT_VERSION }), { flush: true });
    await retryWhileHeld(() => rename(`${path}.new`, path));
  } catch (error) {
    await unlink(`${path}.new`).catch(() => {});
    throw error;
  }
}

export function removeEntry(target: Target, name: string): Promise<void> {
  return retryWhileHeld(() => rm(pathOf(target, name), { force: true }));
}

/** The files of the changes that are under way, or were interrupted. */
export async function entryFiles(target: Target): Promise<string[]> {
  const files = await readdir(folderFor("changes")).catch(() => []);
  return files.filter((file) => file.startsWith(prefixOf(target)) && file.endsWith(".json"))
    .map((file) => join(folderFor("changes"), file));
}

/** Whether the change replaces an account whose password could not be put back. */
export function isIrreversible({ before, after }: JournalEntry): boolean {
  return after?.account !== undefined && rules.hasPassword(before?.account ?? "");
}

/** The settings of a change that the service does not have, as far as they can be read. */
export function missingSettings({ before, after = {} }: JournalEntry, now: Settings): Settings {
  const sorted = (names: readonly string[] = []): string => names.map((name) => name.toLowerCase()).sort().join("/");
  // The SCM has spellings of its own for an account and for a driver's path, and looks up a text that names a resource.
  const respelled = (name: keyof Settings): boolean =>
    name === "account" || (name === "imagePath" && rules.isDriverMask(now.type ?? 0)) ||
    (["description", "displayName"].includes(name) && String(after[name]).startsWith("@"));
  return filterSettings(after, (name) => {
    if (now[name] === undefined || !differs(now, after, name)) return false;
    if (name === "dependencies") return sorted(now.dependencies) !== sorted(after.dependencies);
    return !respelled(name) || (before !== undefined && !differs(now, before, name));
  });
}

/** Undefined if there is no such service. */
export function currentSettings(target: Target, name: string): Promise<Settings | undefined> {
  return withService(target, name, svc.SERVICE_QUERY_CONFIG, (open) => settings.readSettings(open, !target.host))
    .catch((error) => hasCode(error, "NOT_FOUND") ? undefined : Promise.reject(error));
}

export async function deleteService(service: bigint): Promise<void> {
  const outcome = await callScm(svc.advapi32.DeleteService, service);
  if (outcome.value || outcome.error !== ERROR_SERVICE_MARKED_FOR_DELETE) succeeded(outcome);
}

async function restore(target: Target, name: string, old: Settings, driver: boolean): Promise<void> {
  if (Object.keys(old).length === 0) return;
  const password = old.account === undefined || driver
    ? null
    : rules.passwordFor({ account: rules.accountName(old.account) });
  await withService(target, name, settings.accessFor(old), async (open) => {
    await settings.writeOtherSettings(open, old);
    await settings.writeMainSettings(open.service, old, password);
  });
}

/**
 * Puts back what a change replaced. An `interrupted` one is kept if it got to its end, and what someone has changed
 * since is left alone. Returns false if the change stays.
 */
export async function undoEntry(target: Target, entry: JournalEntry, interrupted: boolean): Promise<boolean> {
  const { name, before, after } = entry;
  const now = await currentSettings(target, name);
  if (now) {
    const missing = missingSettings(entry, now);
    // Only the last call enables a new service, or gives an old one another account.
    const reachedEnd = before ? differs(now, before, "account") : now.startType !== svc.SERVICE_DISABLED;
    if (interrupted && (reachedEnd || (after && Object.keys(missing).length === 0))) return false;
    if (reachedEnd && isIrreversible(entry)) return false;
    if (before) {
      const ours = (key: keyof Settings): boolean => after?.[key] !== undefined && !(interrupted && key in missing);
      const old = filterSettings(before, (key) => ours(key) && differs(now, before, key));
      await restore(target, name, old, rules.isDriverMask(before.type ?? 0));
    } else {
      await withService(target, name, svc.DELETE, ({ service }) => deleteService(service));
    }
  }
  if (entry.grantedTo) await revokeAccountRight(entry.grantedTo, LOGON_RIGHT, target.host);
  for (const { sddl, ...resource } of entry.permissions) {
    await writeSecurity(resource, parseSddl(sddl), ["dacl"], new Operation())
      .catch((error) => hasCode(error, "NOT_FOUND") || Promise.reject(error));
  }
  if (entry.makesStateKey) deleteSupervisorState(name);
  // One that has something in it by now stays.
  for (const folder of entry.folders) await rmdir(folder).catch(() => {});
  return true;
}

/** Brings each change whose process died to one of its two ends. The caller must have the lock. */
export async function repairInterrupted(target: Target, operation: Operation): Promise<void> {
  for (const file of await entryFiles(target)) {
    try {
      const entry = JSON.parse(await readFile(file, "utf8"));
      requireKnownFormat(entry.format);
      // Format 1 wrote down specs, and had a process of its own to undo them.
      if (entry.format > 1 && await undoEntry(target, entry, true)) {
        operation.warn(`An interrupted change of ${quote(entry.name)} has been undone`);
      }
      await rm(file);
    } catch (error) {
      operation.warn(`The interrupted change in ${file} could not be undone: ${error}`);
    }
  }
}
