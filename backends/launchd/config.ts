// Installing and changing jobs. A plist that we did not write is never edited: its job can only be disabled and enabled.
import { chmod, mkdir, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { SystemError } from "../../core/errors.ts";
import type { Operation } from "../../core/operation.ts";
import {
  type ConfigBackend,
  type ConfigWriter,
  noSuchService,
  NOT_OURS,
  type Origin,
  type Renewal,
  type Run,
} from "../../core/services/backend.ts";
import { requireCapability } from "../../core/services/capabilities.ts";
import { DESCRIPTIVE_FIELDS, type ServiceSpec } from "../../core/services/spec.ts";
import { diffSpecs } from "../../core/services/spec_changes.ts";
import { printable, quote } from "../../core/text.ts";
import { readEntry, readText } from "../posix/files.ts";
import { requireRoot } from "../posix/ownership.ts";
import { formatRenewal, storedLog } from "../posix/own_script.ts";
import { checkEnvironmentFile } from "../posix/scripts/dotenv.ts";
import { checkLinuxSpec } from "../posix/spec_rules.ts";
import { Transaction } from "../posix/transaction/transaction.ts";
import { forgetChanges, noteChanges, readOwnChanges, withoutChanges } from "../shared/originals.ts";
import { createAccount, needsNewAccount } from "./create_account.ts";
import { type JobFile, JobFiles } from "./job_files.ts";
import { logPath, ownKeys, ownSpec, specOf, startTypeOf } from "./job_spec.ts";
import { homeDomain, LAUNCHCTL, loadedJobs } from "./launchctl.ts";
import { observe } from "./observation.ts";
import type { Places } from "./places.ts";
import { formatXml, withKey } from "./plist/xml.ts";
import { PERL, supervisorScript } from "./supervisor.ts";

const OWN_LABEL = /^\w[\w.@-]{0,199}$/;
const RECORDS = ["state", "state.new", "lock", "hosted"];

/** Whatever the caller's umask, other users can read a status, and a service's account can reach its pid file. */
async function makeFolder(path: string): Promise<void> {
  if (await readEntry(path)) return;
  await makeFolder(dirname(path));
  await mkdir(path, { recursive: true });
  await chmod(path, 0o755);
}

export class LaunchdConfig implements ConfigBackend {
  readonly runFolder: string;
  readonly checkEnvironmentFile = checkEnvironmentFile;
  readonly #places: Places;
  readonly #originals: string;

  constructor(places: Places) {
    this.#places = places;
    this.runFolder = `${places.records}/.runs`;
    this.#originals = `${places.records}/.originals`;
  }

  async plan(spec: ServiceSpec, current: ServiceSpec | undefined, operation: Operation): Promise<ServiceSpec> {
    const file = current && await this.#file(spec.name, operation);
    if (file && !ownSpec(file)) {
      const allowed = ["disabled", startTypeOf(file, false)];
      if (diffSpecs(current, spec).every(({ field, to }) => field === "startType" && allowed.includes(`${to}`))) {
        return spec;
      }
      throw new SystemError(
        "UNSUPPORTED",
        `daemonry did not write its plist, and can change only its start type, to ${allowed.map(quote).join(" or ")}`,
      );
    }
    if (!OWN_LABEL.test(spec.name)) {
      throw new TypeError(
        `launchd cannot have a service named ${quote(spec.name)}: use at most 200 letters, digits and _ . -`,
      );
    }
    if (spec.dependencies) requireCapability({ manager: "launchd" }, "dependencies");
    if (spec.account !== undefined && !this.#places.isSystem) {
      throw new SystemError("UNSUPPORTED", "an agent runs as its own user; leave out account and createAccount");
    }
    if (!await readEntry(PERL)) throw new SystemError("UNSUPPORTED", `the supervisor needs ${PERL}`);
    checkLinuxSpec(spec, current);
    await needsNewAccount(spec, operation);
    return spec;
  }

  async read(name: string, operation: Operation): Promise<ServiceSpec | undefined> {
    const file = await this.#find(name, operation);
    return file && specOf(file, (await homeDomain(this.#places, operation)).overrides.get(name));
  }

  async origin(current: ServiceSpec, operation: Operation): Promise<Origin | undefined> {
    const file = await this.#file(current.name, operation);
    if (file.supervisor !== undefined) return undefined;
    const spec = withoutChanges(current, await readOwnChanges(this.#originals, current));
    return { spec, describe: () => Promise.resolve(`${NOT_OURS} (${printable(file.path)})`) };
  }

  logFileOf(spec: ServiceSpec): string {
    return logPath(this.#places, spec);
  }

  async logFiles(): Promise<Map<string, string>> {
    const files = new Map<string, string>();
    for (const [name, { supervisor }] of await new JobFiles(this.#places).all()) {
      if (supervisor !== undefined) files.set(name, logPath(this.#places, { name, log: storedLog(supervisor) }));
    }
    return files;
  }

  async renewal({ name }: ServiceSpec, operation: Operation): Promise<Renewal | undefined> {
    return formatRenewal((await this.#file(name, operation)).supervisor ?? "");
  }

  async currentRun({ name }: ServiceSpec, operation: Operation): Promise<Run | undefined> {
    const [job] = await loadedJobs(this.#places, name, operation);
    const { runId } = await observe(this.#places, await new JobFiles(this.#places).find(name), job);
    return runId === undefined ? undefined : { id: runId };
  }

  change<T>(_names: readonly string[], operation: Operation, work: (writer: ConfigWriter) => Promise<T>): Promise<T> {
    return this.#transaction(operation, (transaction) => {
      const written: ServiceSpec[] = [];
      const foreign: [before: ServiceSpec, after: ServiceSpec][] = [];
      const write = async (spec: ServiceSpec, file: JobFile | undefined): Promise<void> => {
        await createAccount(spec, transaction, operation);
        await this.#write(spec, file, transaction);
        await this.#override(spec, file, transaction, operation);
        written.push(spec);
      };
      return work({
        install: (spec) => write(spec, undefined),
        update: async (current, spec) => {
          const file = await this.#file(spec.name, operation);
          await write(spec, file);
          if (file.supervisor === undefined) foreign.push([current, spec]);
        },
        flush: async () => {
          for (const spec of written) {
            const [difference] = diffSpecs(await this.read(spec.name, operation), spec);
            if (difference) throw new SystemError("FAILED", `its ${difference.field} did not change`);
          }
          for (const [before, after] of foreign) await noteChanges(this.#originals, before, after);
        },
      });
    });
  }

  async uninstall(name: string, stop: () => Promise<void>, operation: Operation): Promise<void> {
    const { plists, supervisors, records } = this.#places;
    // Taking the lock now means that a service is not stopped only to find that it cannot be removed.
    const file = await this.#transaction(operation, () => this.#file(name, operation));
    if (dirname(file.path) !== plists) {
      throw new SystemError("UNSUPPORTED", `${printable(file.path)} is not in ${plists}; disable the service instead`);
    }
    await stop();
    await this.#transaction(operation, async (transaction) => {
      await transaction.remove(file.path);
      if (file.supervisor !== undefined) await transaction.remove(`${supervisors}/${name}`);
      operation.commit();
    });
    for (const record of RECORDS) await rm(`${records}/${name}.${record}`, { force: true });
    await forgetChanges(this.#originals, name);
  }

  needsRestart(field: string): boolean {
    return !DESCRIPTIVE_FIELDS.includes(field);
  }

  async #transaction<T>(operation: Operation, work: (transaction: Transaction) => Promise<T>): Promise<T> {
    if (this.#places.isSystem) requireRoot();
    await makeFolder(this.#places.records);
    return await Transaction.run(this.#places.records, operation, work);
  }

  async #write(spec: ServiceSpec, file: JobFile | undefined, transaction: Transaction): Promise<void> {
    const places = this.#places;
    const [supervisor, keys] = [`${places.supervisors}/${spec.name}`, ownKeys(places, spec)];
    if (file) {
      const stored = ownSpec(file);
      if (!stored) return;
      await transaction.replace(supervisor, supervisorScript(places, spec));
      // A key that the change does not touch keeps whatever has been edited in it by hand.
      const before = { ...ownKeys(places, stored), RunAtLoad: file.plist.RunAtLoad, Disabled: file.plist.Disabled };
      const changed = Object.entries(before).filter(([key, value]) => `${value}` !== `${keys[key]}`);
      if (changed.length === 0) return;
      const text = await readText(file.path) ?? "";
      if (text.startsWith("bplist")) {
        throw new SystemError("UNSUPPORTED", 'its plist has been made binary; run "plutil -convert xml1" on it');
      }
      return await transaction.replace(file.path, changed.reduce((xml, [key]) => withKey(xml, key, keys[key]), text));
    }
    // One is left where someone has deleted a plist by hand.
    await transaction.remove(supervisor);
    await transaction.create(supervisor, supervisorScript(places, spec), 0o755);
    await transaction.create(`${places.plists}/${spec.name}.plist`, formatXml(keys), 0o644);
  }

  /** launchd never forgets an override, even after an uninstall, so one is made only where the files cannot do the job. */
  async #override(
    { name, startType }: ServiceSpec,
    file: JobFile | undefined,
    transaction: Transaction,
    operation: Operation,
  ): Promise<void> {
    const { domain, overrides } = await homeDomain(this.#places, operation);
    const wanted = startType === "disabled";
    const present = overrides.get(name) ?? (file && !ownSpec(file) ? file.plist.Disabled === true : wanted);
    if (present === wanted) return;
    const command = (disables: boolean): string[] => [LAUNCHCTL, disables ? "disable" : "enable", `${domain}/${name}`];
    await transaction.refreshOnUndo(command(present));
    await transaction.runTool(command(wanted));
  }

  /** The plist in launchd's folders, or else the one that the job was loaded from. */
  async #find(name: string, operation: Operation): Promise<JobFile | undefined> {
    const files = new JobFiles(this.#places);
    const file = await files.find(name);
    const path = file ? undefined : (await loadedJobs(this.#places, name, operation))[0]?.path;
    return path === undefined ? file : await files.read(path);
  }

  async #file(name: string, operation: Operation): Promise<JobFile> {
    const file = await this.#find(name, operation);
    if (file) return file;
    if ((await loadedJobs(this.#places, name, operation)).length === 0) throw noSuchService(name);
    throw new SystemError("UNSUPPORTED", 'it has no plist; unload it with "launchctl bootout"');
  }
}
