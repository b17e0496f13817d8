// Installing, changing and removing Windows services. The SCM has no transactions, so a failure is undone step by step.
import type { ConfigBackend, Target } from "../../../core/backend.ts";
import { hasCode } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import { DEFAULT_STOP_TIMEOUT, type ServiceSpec } from "../../../core/spec.ts";
import { diffSpecs } from "../../../core/spec_changes.ts";
import * as svc from "../../../ffi/libraries/advapi32_services.ts";
import { ERROR_SERVICE_MARKED_FOR_DELETE } from "../../../ffi/libraries/winerror.ts";
import { encodeUtf16List } from "../../../ffi/memory.ts";
import { offThread } from "../../../ffi/off_thread.ts";
import { undo } from "../../undo.ts";
import { succeeded, windowsError } from "../errors.ts";
import { useOnce } from "../handle.ts";
import { grantAccountRight } from "../security/account_rights.ts";
import { deploySupervisor, prepareLog, releaseSupervisor } from "../supervisor/deploy.ts";
import { joinCommandLine } from "./command_line.ts";
import { withShutdownPrivilege } from "./privilege.ts";
import { readRecord, writeEnvironment, writeRecord } from "./registry.ts";
import { displayNameOf, serviceHandle, withManager, withService } from "./scm.ts";
import { writeDelayed, writeDescription, writeFailureActions, writePreshutdownTimeout } from "./settings.ts";
import { readSpec } from "./spec_reader.ts";
import * as rules from "./spec_rules.ts";

const { advapi32 } = svc;

const STORED_FIELDS = ["command", "hosted", "account", "workingDirectory", "environment", "restart", "stopTimeout"];
const PROCESS_FIELDS = [
  "command",
  "hosted",
  "account",
  "password",
  "workingDirectory",
  "environment",
  "windows.type",
  "windows.interactive",
];
const POLL_INTERVAL = 25;
/** How long an install waits for a deleted service of the same name to go, in milliseconds. */
const DELETION_PATIENCE = 3000;
const HOLDERS = "every program that has the service open, such as services.msc, to close it";

function failureActionsOf(spec: ServiceSpec): NonNullable<ServiceSpec["windows"]>["failureActions"] {
  return spec.windows?.failureActions ?? rules.impliedFailureActions(spec);
}

function changeAccess(...specs: ServiceSpec[]): number {
  const restarts = specs.some((spec) => failureActionsOf(spec)?.actions.some(({ action }) => action === "restart"));
  return svc.SERVICE_CHANGE_CONFIG | (restarts ? svc.SERVICE_START : 0);
}

async function leaveGroup(service: bigint): Promise<void> {
  const same = svc.SERVICE_NO_CHANGE;
  succeeded(
    await offThread(advapi32.ChangeServiceConfigW, service, same, same, same, null, "", null, null, null, null, null),
  );
}

export class WindowsConfig implements ConfigBackend {
  readonly #target: Target;
  readonly #local: boolean;

  constructor(target: Target) {
    this.#target = target;
    this.#local = target.host === undefined;
  }

  adapt(spec: ServiceSpec, current: ServiceSpec | undefined): Promise<ServiceSpec> {
    return Promise.resolve(rules.adaptSpec(spec, current, this.#target));
  }

  async read(name: string): Promise<ServiceSpec | undefined> {
    try {
      return await withService(this.#target, name, svc.SERVICE_QUERY_CONFIG, (open) => readSpec(open, this.#local));
    } catch (error) {
      if (hasCode(error, "NOT_FOUND")) return undefined;
      throw error;
    }
  }

  install(spec: ServiceSpec, operation: Operation): Promise<void> {
    return withManager(this.#target, svc.SC_MANAGER_CREATE_SERVICE, async (scm) => {
      // Until it is whole it is disabled, so an installer that is killed leaves nothing that could start.
      await useOnce(serviceHandle(await this.#create(scm, spec, operation)), async (service) => {
        try {
          await this.#write(service, spec, diffSpecs(undefined, spec).map(({ field }) => field), operation);
        } catch (error) {
          await offThread(advapi32.DeleteService, service);
          if (this.#local) await undo(() => releaseSupervisor(spec.name));
          throw error;
        }
      });
    });
  }

  async update(spec: ServiceSpec, fields: readonly string[], operation: Operation): Promise<void> {
    const before = await this.read(spec.name) ?? spec;
    await withService(this.#target, spec.name, changeAccess(spec, before), async ({ service }) => {
      try {
        await this.#write(service, spec, fields, operation);
      } catch (error) {
        // The account changes last of all, so it is still the old one.
        await undo((cleanup) =>
          this.#write(service, before, fields.filter((f) => f !== "account" && f !== "password"), cleanup)
        );
        throw error;
      }
    });
  }

  async uninstall(name: string, stop: () => Promise<void>, operation: Operation): Promise<void> {
    const key = await withService(this.#target, name, svc.DELETE, async ({ service, key }) => {
      await stop();
      operation.check();
      const outcome = await offThread(advapi32.DeleteService, service);
      if (outcome.value || outcome.error !== ERROR_SERVICE_MARKED_FOR_DELETE) succeeded(outcome);
      return key;
    });
    // Deleting only marks the service.
    operation.waitingFor = HOLDERS;
    const present = (): Promise<unknown> =>
      withManager(this.#target, svc.SC_MANAGER_CONNECT, (scm) => displayNameOf(scm, key));
    while (await present() !== undefined) await operation.sleep(POLL_INTERVAL);
    if (this.#local) await releaseSupervisor(key);
  }

  needsRestart(field: string, spec: ServiceSpec): boolean {
    return PROCESS_FIELDS.includes(field) || (rules.isSupervised(spec) && STORED_FIELDS.includes(field));
  }

  async #create(scm: bigint, spec: ServiceSpec, operation: Operation): Promise<bigint> {
    const { name, displayName = name, command, dependencies } = spec;
    const needs = dependencies ? encodeUtf16List(dependencies) : null;
    const path = rules.isDriver(spec) ? command[0] ?? "" : joinCommandLine(command, true);
    for (const end = performance.now() + DELETION_PATIENCE;; await operation.sleep(POLL_INTERVAL)) {
      operation.check();
      const outcome = await offThread(
        advapi32.CreateServiceW,
        ...[scm, name, displayName, changeAccess(spec) | svc.DELETE, rules.typeMask(spec)] as const,
        ...[svc.SERVICE_DISABLED, svc.SERVICE_ERROR_NORMAL, path, null, null, needs, null, null] as const,
      );
      if (outcome.value || outcome.error !== ERROR_SERVICE_MARKED_FOR_DELETE) return succeeded(outcome);
      if (performance.now() > end) throw windowsError(outcome.error, { remedy: `it waits for ${HOLDERS}` });
    }
  }

  /** Stores what the SCM cannot, and gives the command line that the SCM is to run. */
  async #store(spec: ServiceSpec): Promise<string> {
    const { name, command, environment, workingDirectory, restart, stopTimeout } = spec;
    const direct = rules.isDriver(spec) ? command[0] ?? "" : joinCommandLine(command, true);
    if (!this.#local) return direct;
    const supervised = !rules.isSupervised(spec) ? undefined : {
      command,
      environment,
      imagePath: readRecord(name)?.supervised?.imagePath ?? await deploySupervisor(name),
      log: await prepareLog(name, spec.account),
    };
    writeRecord(name, { workingDirectory, restart, stopTimeout, supervised });
    // The user's variables are for the program: one such as NODE_OPTIONS must not reach the supervisor.
    writeEnvironment(name, supervised ? undefined : environment);
    return supervised?.imagePath ?? direct;
  }

  async #write(service: bigint, spec: ServiceSpec, fields: readonly string[], operation: Operation): Promise<void> {
    const has = (...names: string[]): boolean => names.some((name) => fields.includes(name));
    const { windows = {}, account, name } = spec;
    const driver = rules.isDriver(spec);
    operation.check();
    if (has("account") && rules.needsLogonRight(spec)) {
      await grantAccountRight(spec.account, "SeServiceLogonRight", this.#target.host, operation);
    }
    const path = has(...STORED_FIELDS) ? await this.#store(spec) : null;
    if (has("description")) await writeDescription(service, spec.description);
    if (has("stopTimeout")) await writePreshutdownTimeout(service, spec.stopTimeout ?? DEFAULT_STOP_TIMEOUT);
    if (has("windows.failureActions", "restart") || (has("hosted") && spec.restart)) {
      const reboots = windows.failureActions?.actions.some(({ action }) => action === "reboot") ?? false;
      await withShutdownPrivilege(reboots, () => writeFailureActions(service, failureActionsOf(spec)));
    }
    const delayed = spec.startType === "delayed";
    // A service cannot be delayed while it is in a group.
    if (delayed && has("windows.loadOrderGroup")) await leaveGroup(service);
    if (has("startType") && !driver) await writeDelayed(service, delayed);

    // What has not changed is not written: some types, such as those of per-user services, cannot be written back.
    const number = (value: number, ...names: string[]): number => has(...names) ? value : svc.SERVICE_NO_CHANGE;
    operation.check();
    succeeded(
      await offThread(
        advapi32.ChangeServiceConfigW,
        service,
        number(rules.typeMask(spec), "windows.type", "windows.interactive"),
        number(rules.startValue(spec), "startType", "windows.driverStart"),
        number(rules.ERROR_CONTROLS[windows.errorControl ?? "normal"], "windows.errorControl"),
        has("command", "hosted") ? path : null,
        has("windows.loadOrderGroup") ? windows.loadOrderGroup ?? "" : null,
        null,
        has("dependencies") ? encodeUtf16List(spec.dependencies ?? []) : null,
        has("account", "password") ? account ?? (driver ? "" : "LocalSystem") : null,
        has("account", "password") && !driver ? rules.passwordFor(spec) : null,
        has("displayName") ? spec.displayName ?? name : null,
      ),
    );
    if (has("hosted") && this.#local && !rules.isSupervised(spec)) await releaseSupervisor(name);
  }
}
