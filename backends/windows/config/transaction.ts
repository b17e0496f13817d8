// The services that one change writes. Each step is in the journal before it is taken.
import { existsSync, lstatSync } from "node:fs";
import { dirname } from "node:path";
import { formatSddl } from "../../../core/acl/sddl/format.ts";
import { parseSddl } from "../../../core/acl/sddl/parse.ts";
import { hasCode, SystemError } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import { pollUntil } from "../../../core/polling.ts";
import { type ConfigWriter, noSuchService, type Target } from "../../../core/services/backend.ts";
import type { ServiceSpec } from "../../../core/services/spec.ts";
import { diffSpecs } from "../../../core/services/spec_changes.ts";
import { quote } from "../../../core/text.ts";
import * as svc from "../../../ffi/libraries/advapi32_services.ts";
import { ERROR_SERVICE_EXISTS, ERROR_SERVICE_MARKED_FOR_DELETE } from "../../../ffi/libraries/winerror.ts";
import { encodeUtf16List } from "../../../ffi/memory.ts";
import { windowsError } from "../errors.ts";
import { useOnce } from "../handle.ts";
import { grantAccountRight, listAccountRights } from "../security/account_rights.ts";
import { readSecurity, writeSecurity } from "../security/resources.ts";
import { makeLogFolder } from "../supervisor/log_folder.ts";
import { filesOf, setReader } from "./file_access.ts";
import { actsAsProcess, callScm } from "../scm/identity.ts";
import * as journal from "./journal.ts";
import type { JournalEntry } from "./journal.ts";
import * as registry from "../scm/registry.ts";
import { displayNameOf, serviceHandle, withManager, withService } from "../scm/open.ts";
import { accountSid } from "../scm/service_sid.ts";
import { accessFor, type Settings, writeMainSettings, writeOtherSettings } from "../scm/settings.ts";
import * as rules from "./spec_rules.ts";
import { directPath, settingsFor, type SpecChange } from "./spec_writer.ts";

const POLL_INTERVAL = 25;
/** How long an install waits for a deleted service of the same name to go, in milliseconds. */
const DELETION_TIMEOUT = 3000;
export const HOLDERS = "every program that has the service open, such as services.msc, to close it";
/** Reading a key, and setting its values. */
const KEY_READ_AND_SET = "0x2001b";

function recordIn(settings: Settings | undefined): registry.ServiceRecord {
  return settings?.record ? registry.parseRecord(settings.record) : {};
}

async function keyExists(key: string): Promise<boolean> {
  try {
    await readSecurity({ type: "registry", object: key }, ["dacl"]);
    return true;
  } catch (error) {
    return !hasCode(error, "NOT_FOUND");
  }
}

export class Transaction implements ConfigWriter {
  readonly #target: Target;
  readonly #operation: Operation;
  readonly #journalled: boolean;
  readonly #ownSupervisor: SpecChange["ownSupervisor"];
  readonly #entries: JournalEntry[] = [];
  /** The calls that could not be undone. They wait until everything else has succeeded. */
  readonly #lastSteps: (() => Promise<void>)[] = [];

  /** `journalled` says whether the journal goes to disk, which takes the lock. */
  constructor(target: Target, operation: Operation, journalled: boolean, ownSupervisor: SpecChange["ownSupervisor"]) {
    this.#target = target;
    this.#operation = operation;
    this.#journalled = journalled;
    this.#ownSupervisor = ownSupervisor;
  }

  async install(spec: ServiceSpec): Promise<void> {
    const entry: JournalEntry = { name: spec.name, before: undefined, permissions: [], folders: [] };
    await withManager(this.#target, svc.SC_MANAGER_CREATE_SERVICE, (scm) => this.#create(scm, spec, entry));
    await this.#write(entry, spec, diffSpecs(undefined, spec).map(({ field }) => field));
  }

  async update(_current: ServiceSpec, spec: ServiceSpec, fields: readonly string[]): Promise<void> {
    // One who may not change the service is refused before anything is prepared for it.
    await withService(this.#target, spec.name, svc.SERVICE_CHANGE_CONFIG, async () => {});
    const before = await journal.currentSettings(this.#target, spec.name);
    if (!before) throw noSuchService(spec.name);
    const entry: JournalEntry = { name: spec.name, before, permissions: [], folders: [] };
    this.#entries.push(entry);
    await this.#write(entry, spec, fields);
  }

  async flush(): Promise<void> {
    if (this.#lastSteps.length > 0) this.#operation.commit();
    for (const step of this.#lastSteps.splice(0)) await step();
  }

  /** Makes the change final. */
  async finish(): Promise<void> {
    await this.flush();
    for (const { name } of this.#entries) await this.#forget(name);
  }

  /** What cannot be undone now stays in the journal, for the next call. */
  async undo(): Promise<void> {
    for (const entry of this.#entries.toReversed()) {
      const name = quote(entry.name);
      try {
        const undone = await journal.undoEntry(this.#target, entry, false);
        if (!undone) this.#operation.warn(`The change of ${name} stays, since its old password cannot be put back`);
        await this.#forget(entry.name);
      } catch (error) {
        this.#operation.warn(`The change of ${name} could not be undone: ${error}`);
      }
    }
  }

  async #save(entry: JournalEntry): Promise<void> {
    this.#operation.check();
    if (this.#journalled) await journal.saveEntry(this.#target, entry);
  }

  async #forget(name: string): Promise<void> {
    if (this.#journalled) await journal.removeEntry(this.#target, name);
  }

  async #create(scm: bigint, spec: ServiceSpec, entry: JournalEntry): Promise<void> {
    const error = await pollUntil(() => this.#tryCreating(scm, spec, entry), {
      isDone: (error) => error !== ERROR_SERVICE_MARKED_FOR_DELETE,
      interval: POLL_INTERVAL,
      limit: DELETION_TIMEOUT,
      operation: this.#operation,
    });
    if (error === ERROR_SERVICE_EXISTS) throw windowsError(error, { remedy: "ensureService would update it" });
    if (error === ERROR_SERVICE_MARKED_FOR_DELETE) throw windowsError(error, { remedy: `it waits for ${HOLDERS}` });
    if (error !== undefined) throw windowsError(error);
  }

  /** Gives Windows' error, if there is one. Until it is whole the service is disabled, so that nothing can start it. */
  async #tryCreating(scm: bigint, spec: ServiceSpec, entry: JournalEntry): Promise<number | undefined> {
    const { name, displayName = name } = spec;
    const dependencies = rules.allDependencies(spec);
    const needs = dependencies.length > 0 ? encodeUtf16List(dependencies) : null;
    // A service that was there before must never be taken for one that we left unfinished.
    const isFree = await displayNameOf(scm, name) === undefined;
    if (isFree) await this.#save(entry);
    const { value, error } = await callScm(
      svc.advapi32.CreateServiceW,
      ...[scm, name, displayName, svc.SERVICE_QUERY_STATUS, rules.typeMask(spec), svc.SERVICE_DISABLED] as const,
      ...[svc.SERVICE_ERROR_NORMAL, directPath(spec), null, null, needs, null, null] as const,
    );
    if (!value) {
      if (isFree) await this.#forget(name);
      return error;
    }
    this.#entries.push(entry);
    // This waits until the handle is closed.
    return await useOnce(serviceHandle(value), () => Promise.resolve(undefined));
  }

  async #write(entry: JournalEntry, spec: ServiceSpec, fields: readonly string[]): Promise<void> {
    const { host } = this.#target;
    const needsRight = fields.includes("account") && rules.needsLogonRight(spec);
    if (needsRight && !actsAsProcess(this.#target)) {
      // It would be granted with the rights of the process, and not with those that the caller chose.
      this.#operation.warn(`${quote(spec.account)} needs ${journal.LOGON_RIGHT}, which this call does not grant`);
    } else if (needsRight) {
      const rights = await listAccountRights(spec.account, host).catch((error) => {
        if (!(error instanceof SystemError && error.code === "NOT_FOUND")) throw error;
        throw new SystemError("NOT_FOUND", `the account ${quote(spec.account)} does not exist`, error);
      });
      if (!rights.includes(journal.LOGON_RIGHT)) entry.grantedTo = spec.account;
    }
    const change = { spec, fields, before: entry.before ?? {}, local: host === undefined };
    const after = await settingsFor({ ...change, ownSupervisor: this.#ownSupervisor });
    entry.after = after;
    await this.#save(entry);
    if (entry.grantedTo) await grantAccountRight(entry.grantedTo, journal.LOGON_RIGHT, host, this.#operation);
    await this.#prepareSupervisor(entry, spec);
    await this.#prepareEnvironmentFiles(entry);
    const isNews = fields.includes("hosted") || fields.includes("environmentFiles");
    if (spec.hosted && spec.environmentFiles && isNews) {
      this.#operation.warn(
        `${quote(spec.name)} is hosted, so it gets its environment files only if it calls runService`,
      );
    }
    await withService(this.#target, spec.name, accessFor(after), (open) => writeOtherSettings(open, after));

    const lastStep = async (): Promise<void> => {
      this.#operation.check();
      const password = after.account === undefined || rules.isDriver(spec) ? null : rules.passwordFor(spec);
      await withService(
        this.#target,
        spec.name,
        svc.SERVICE_CHANGE_CONFIG,
        ({ service }) => writeMainSettings(service, after, password),
      );
      await this.#verify(entry);
    };
    if (journal.isIrreversible(entry)) this.#lastSteps.push(lastStep);
    else await lastStep();
  }

  async #verify(entry: JournalEntry): Promise<void> {
    const now = await journal.currentSettings(this.#target, entry.name);
    if (!now) throw noSuchService(entry.name);
    // Wine's SCM reports no dependencies, whatever it has stored.
    const readable: Settings = now.dependencies?.length ? now : { ...now, dependencies: undefined };
    const missing = Object.keys(journal.missingSettings(entry, readable));
    if (missing.length === 0) return;
    throw new SystemError(
      "FAILED",
      `Windows accepted the change of ${quote(entry.name)}, but did not keep its ${missing.join(", ")}`,
    );
  }

  /** Gives the service's account a place for its log, and for the supervisor's state. */
  async #prepareSupervisor(entry: JournalEntry, { name, account, log }: ServiceSpec): Promise<void> {
    const old = recordIn(entry.before).supervised;
    const { supervised } = recordIn(entry.after);
    if (!supervised) return;
    const folder = dirname(supervised.log);
    for (let path = folder; !existsSync(path) && path !== dirname(path); path = dirname(path)) entry.folders.push(path);
    if (entry.folders.length > 0) {
      await this.#save(entry);
      makeLogFolder(supervised);
    } else if (log?.file === undefined && supervised.logAccess && supervised.logAccess !== old?.logAccess) {
      // The earlier account could turn its folder into a junction.
      if (lstatSync(folder).isSymbolicLink()) {
        throw new SystemError("INVALID_STATE", `its log folder ${quote(folder)} has become a link; delete that`);
      }
      await this.#setPermissions(entry, "file", folder, supervised.logAccess);
    }

    // LocalSystem needs no permission, and makes the key itself.
    const changed = entry.after?.account !== undefined || !old?.build;
    if (!supervised.build || !changed || (account === undefined && !rules.accountName(entry.before?.account))) return;
    const key = `MACHINE\\${registry.stateKeyOf(name)}`;
    if (!await keyExists(key)) {
      entry.makesStateKey = true;
      await this.#save(entry);
      registry.writeSupervisorState(name, undefined);
    }
    const own = account === undefined ? "" : `(A;;${KEY_READ_AND_SET};;;${await accountSid(account)})`;
    await this.#setPermissions(entry, "registry", key, `D:P(A;;KA;;;SY)(A;;KA;;;BA)(A;;KR;;;AU)${own}`);
  }

  async #prepareEnvironmentFiles(entry: JournalEntry): Promise<void> {
    if (entry.after?.record === undefined) return;
    const had = filesOf(recordIn(entry.before));
    const wanted = filesOf(recordIn(entry.after));
    for (const object of [...had.filter((path) => !wanted.includes(path)), ...wanted]) {
      await setReader(object, entry.name, wanted.includes(object), this.#operation, (old) => {
        // They are put back in this order, and two paths may lead to one file.
        entry.permissions.unshift({ type: "file", object, sddl: formatSddl(old) });
        return this.#save(entry);
      });
    }
  }

  async #setPermissions(entry: JournalEntry, type: "file" | "registry", object: string, sddl: string): Promise<void> {
    entry.permissions.push({ type, object, sddl: formatSddl(await readSecurity({ type, object }, ["dacl"])) });
    await this.#save(entry);
    await writeSecurity({ type, object }, parseSddl(sddl), ["dacl"], this.#operation);
  }
}
