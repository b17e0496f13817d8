// A service's configuration as the SCM and the registry hold it, with nothing left out or tidied.
import { hasCode } from "../../../core/errors.ts";
import { debug } from "../../../ffi/debug.ts";
import * as svc from "../../../ffi/libraries/advapi32_services.ts";
import { ERROR_INSUFFICIENT_BUFFER, ERROR_INVALID_LEVEL } from "../../../ffi/libraries/winerror.ts";
import type { Outcome } from "../../../ffi/types.ts";
import { addressOf, encodeUtf16List } from "../../../ffi/memory.ts";
import { array, type Field, type Read, read, slot, type Written } from "../../../ffi/struct.ts";
import { succeeded } from "../errors.ts";
import { callScm } from "./identity.ts";
import { withShutdownPrivilege } from "./privilege.ts";
import * as registry from "./registry.ts";
import type { OpenService } from "./open.ts";

const { advapi32 } = svc;

export interface RawFailureActions {
  actions: Read<typeof svc.SC_ACTION>[];
  /** In seconds, and 0 without actions. */
  resetPeriod: number;
  command: string;
  rebootMessage: string;
}

/** What one call to the SCM changes together. It decides what the service runs, as whom, and whether it may start. */
export interface MainSettings {
  type?: number | undefined;
  startType?: number | undefined;
  errorControl?: number | undefined;
  imagePath?: string | undefined;
  loadOrderGroup?: string | undefined;
  dependencies?: readonly string[] | undefined;
  account?: string | undefined;
  displayName?: string | undefined;
}

/** A setting is undefined if it could not be read, or is not to be written. */
export interface Settings extends MainSettings {
  description?: string | undefined;
  delayed?: boolean | undefined;
  preshutdownTimeout?: number | undefined;
  failureActions?: RawFailureActions | undefined;
  onErrorExit?: boolean | undefined;
  sidType?: number | undefined;
  environment?: readonly string[] | undefined;
  /** The text of daemonry's own record. */
  record?: string | undefined;
}

/** Makes a query whose reply has no fixed size, with a larger buffer if the first was too small. */
export async function queryBuffer(
  query: (buffer: Uint8Array, needed: Uint8Array) => Promise<Outcome<boolean>>,
): Promise<Uint8Array> {
  for (const needed = slot("u32", 2048);;) {
    const buffer = new Uint8Array(needed.value);
    const outcome = await query(buffer, needed);
    const tooSmall = !outcome.value && outcome.error === ERROR_INSUFFICIENT_BUFFER && needed.value > buffer.length;
    if (!tooSmall && succeeded(outcome)) return buffer;
  }
}

/** Undefined if the SCM cannot give it. A description that fails to load must not cost the whole service. */
async function querySetting(service: bigint, level: number): Promise<Uint8Array | undefined> {
  try {
    return await queryBuffer((buffer, needed) =>
      callScm(advapi32.QueryServiceConfig2W, service, level, buffer, buffer.length, needed)
    );
  } catch (error) {
    if (hasCode(error, "UNAVAILABLE", "ACCESS_DENIED")) throw error;
    debug(`setting ${level} of a service is left out: ${error}`);
    return undefined;
  }
}

async function changeSetting<F extends Field>(
  service: bigint,
  level: number,
  type: F,
  value: Written<F>,
): Promise<void> {
  succeeded(await callScm(advapi32.ChangeServiceConfig2W, service, level, slot(type, value)));
}

export async function queryConfig(service: bigint): Promise<Read<typeof svc.QUERY_SERVICE_CONFIGW>> {
  const reply = await queryBuffer((buffer, needed) =>
    callScm(advapi32.QueryServiceConfigW, service, buffer, buffer.length, needed)
  );
  return read(svc.QUERY_SERVICE_CONFIGW, reply);
}

export async function readDescription(service: bigint): Promise<string | undefined> {
  const reply = await querySetting(service, svc.SERVICE_CONFIG_DESCRIPTION);
  return reply && (read(svc.SERVICE_DESCRIPTIONW, reply).lpDescription ?? "");
}

export async function readDelayed(service: bigint): Promise<boolean | undefined> {
  const reply = await querySetting(service, svc.SERVICE_CONFIG_DELAYED_AUTO_START_INFO);
  return reply && read(svc.SERVICE_DELAYED_AUTO_START_INFO, reply).fDelayedAutostart;
}

async function readPreshutdownTimeout(service: bigint): Promise<number | undefined> {
  const reply = await querySetting(service, svc.SERVICE_CONFIG_PRESHUTDOWN_INFO);
  return reply && read(svc.SERVICE_PRESHUTDOWN_INFO, reply).dwPreshutdownTimeout;
}

async function readSidType(service: bigint): Promise<number | undefined> {
  const reply = await querySetting(service, svc.SERVICE_CONFIG_SERVICE_SID_INFO);
  return reply && read(svc.SERVICE_SID_INFO, reply).dwServiceSidType;
}

export async function readOnErrorExit(service: bigint): Promise<boolean | undefined> {
  const reply = await querySetting(service, svc.SERVICE_CONFIG_FAILURE_ACTIONS_FLAG);
  return reply && read(svc.SERVICE_FAILURE_ACTIONS_FLAG, reply).fFailureActionsOnNonCrashFailures;
}

export async function readFailureActions(service: bigint): Promise<RawFailureActions | undefined> {
  const reply = await querySetting(service, svc.SERVICE_CONFIG_FAILURE_ACTIONS);
  if (!reply) return undefined;
  const { dwResetPeriod, lpRebootMsg, lpCommand, cActions, lpsaActions } = read(svc.SERVICE_FAILURE_ACTIONSW, reply);
  return {
    actions: cActions ? read(array(svc.SC_ACTION, cActions), reply, Number(lpsaActions - addressOf(reply))) : [],
    resetPeriod: cActions ? dwResetPeriod : 0,
    command: lpCommand ?? "",
    rebootMessage: lpRebootMsg ?? "",
  };
}

/** `local` says whether the service's registry key is this machine's. */
export async function readSettings({ service, key }: OpenService, local: boolean): Promise<Settings> {
  const config = await queryConfig(service);
  // The SCM expands the variables in a command line, and looks up a text that names a resource.
  const stored = (value: string): string | undefined => local ? registry.readText(key, value) : undefined;
  return {
    type: config.dwServiceType,
    startType: config.dwStartType,
    errorControl: config.dwErrorControl,
    imagePath: stored("ImagePath") ?? config.lpBinaryPathName ?? "",
    loadOrderGroup: config.lpLoadOrderGroup ?? "",
    dependencies: config.lpDependencies ?? [],
    account: config.lpServiceStartName ?? "",
    displayName: stored("DisplayName") ?? config.lpDisplayName ?? "",
    description: stored("Description") ?? await readDescription(service),
    delayed: await readDelayed(service),
    preshutdownTimeout: await readPreshutdownTimeout(service),
    failureActions: await readFailureActions(service),
    onErrorExit: await readOnErrorExit(service),
    sidType: await readSidType(service),
    ...local && { environment: registry.readEnvironmentLines(key), record: stored(registry.RECORD) ?? "" },
  };
}

/** The access that it takes to write these settings, and to read them back. */
export function accessFor({ failureActions }: Settings): number {
  const restarts = failureActions?.actions.some(({ Type }) => Type === svc.SC_ACTION_RESTART);
  return svc.SERVICE_CHANGE_CONFIG | svc.SERVICE_QUERY_CONFIG | (restarts ? svc.SERVICE_START : 0);
}

function writeFailureActions(service: bigint, wanted: RawFailureActions): Promise<void> {
  const { actions } = wanted;
  return withShutdownPrivilege(
    actions.some(({ Type }) => Type === svc.SC_ACTION_REBOOT),
    () =>
      changeSetting(service, svc.SERVICE_CONFIG_FAILURE_ACTIONS, svc.SERVICE_FAILURE_ACTIONSW, {
        dwResetPeriod: wanted.resetPeriod,
        lpRebootMsg: wanted.rebootMessage,
        lpCommand: wanted.command,
        cActions: actions.length,
        // A null pointer would leave the old actions in place.
        lpsaActions: slot(array(svc.SC_ACTION, Math.max(actions.length, 1)), actions),
      }),
  );
}

/** Wine lacks some settings, along with the failure actions and the accounts that they would apply to. */
function ignoreUnknownLevel(error: { nativeCode?: unknown }): void {
  if (error.nativeCode !== ERROR_INVALID_LEVEL) throw error;
}

async function writeOnErrorExit(service: bigint, fFailureActionsOnNonCrashFailures: boolean): Promise<void> {
  const level = svc.SERVICE_CONFIG_FAILURE_ACTIONS_FLAG;
  await changeSetting(service, level, svc.SERVICE_FAILURE_ACTIONS_FLAG, { fFailureActionsOnNonCrashFailures })
    .catch(ignoreUnknownLevel);
}

/** Writes all but the main settings, which must follow. */
export async function writeOtherSettings({ service, key }: OpenService, settings: Settings): Promise<void> {
  const { record, environment, description, preshutdownTimeout, failureActions, onErrorExit, delayed } = settings;
  if (record !== undefined) registry.writeRecord(key, record);
  if (environment) registry.writeEnvironmentLines(key, environment);
  if (description !== undefined) {
    await changeSetting(service, svc.SERVICE_CONFIG_DESCRIPTION, svc.SERVICE_DESCRIPTIONW, {
      lpDescription: description,
    });
  }
  if (preshutdownTimeout !== undefined) {
    const level = svc.SERVICE_CONFIG_PRESHUTDOWN_INFO;
    await changeSetting(service, level, svc.SERVICE_PRESHUTDOWN_INFO, { dwPreshutdownTimeout: preshutdownTimeout });
  }
  if (failureActions) await writeFailureActions(service, failureActions);
  if (onErrorExit !== undefined) await writeOnErrorExit(service, onErrorExit);
  if (settings.sidType !== undefined) {
    const level = svc.SERVICE_CONFIG_SERVICE_SID_INFO;
    await changeSetting(service, level, svc.SERVICE_SID_INFO, { dwServiceSidType: settings.sidType })
      .catch(ignoreUnknownLevel);
  }
  // A service cannot be delayed while it is in a group.
  if (delayed && settings.loadOrderGroup === "") await writeMainSettings(service, { loadOrderGroup: "" }, null);
  if (delayed !== undefined) {
    const level = svc.SERVICE_CONFIG_DELAYED_AUTO_START_INFO;
    await changeSetting(service, level, svc.SERVICE_DELAYED_AUTO_START_INFO, { fDelayedAutostart: delayed });
  }
}

export async function writeMainSettings(
  service: bigint,
  settings: MainSettings,
  password: string | null,
): Promise<void> {
  const same = svc.SERVICE_NO_CHANGE;
  const { type = same, startType = same, errorControl = same, imagePath = null, loadOrderGroup = null } = settings;
  const { dependencies, account = null, displayName = null } = settings;
  succeeded(
    await callScm(
      advapi32.ChangeServiceConfigW,
      ...[service, type, startType, errorControl, imagePath, loadOrderGroup, null] as const,
      ...[dependencies ? encodeUtf16List(dependencies) : null, account, password, displayName] as const,
    ),
  );
}

/** Those of `settings` that pass `test`. */
export function filterSettings(settings: Settings, test: (name: keyof Settings) => boolean): Settings {
  const entries = Object.entries(settings) as [keyof Settings, unknown][];
  return Object.fromEntries(entries.filter(([name, value]) => value !== undefined && test(name)));
}

export function differs(a: Settings, b: Settings, name: keyof Settings): boolean {
  return JSON.stringify(a[name]) !== JSON.stringify(b[name]);
}
