// Directives as a spec. Whatever no field of the spec accounts for is kept under `systemd.directives`.
import { requireKnownFormat } from "../../core/services/backend.ts";
import { LONGEST_TIMER } from "../../core/limits.ts";
import type { LogSettings, RestartPolicy, ServiceSpec } from "../../core/services/spec.ts";
import { checkSpec, SIGNALS } from "../../core/services/spec_check.ts";
import { companionDirectives, companionUnit } from "./companions.ts";
import { fetchedFile } from "./environment_unit.ts";
import { loggerDirectives } from "./logger_unit.ts";
import { backoffCommand, FAIL_ON_SIGNAL, RELOAD_HOSTED } from "./shell_commands.ts";
import { Settings } from "./unit_settings.ts";
import { type Directive, expandSpecifiers, OWN_SECTION, parseTimeSpan } from "./unit_syntax.ts";
import { readCommand, readEnvironment } from "./unit_words.ts";
import {
  type Context,
  DEFAULT_USER,
  dependencyUnit,
  environmentFileLine,
  installTarget,
  NETWORK,
  NEVER_TRUE,
  NO_RATE_LIMIT,
  reloadCommand,
  RESTARTS,
  shownDescription,
  START_TIME,
} from "./unit_writer.ts";
import { nameOf } from "./units.ts";

/** How format 1 reloaded a hosted program before systemd 253. */
const HANG_UP = "/bin/kill -HUP $MAINPID";

function readNames(settings: Settings, unit: string): Pick<ServiceSpec, "displayName" | "description"> {
  const shown = expandSpecifiers(settings.take("Unit", "Description")[0] ?? "", unit);
  const displayName = readStored(settings, "DisplayName", "displayName");
  const description = readStored(settings, "Description", "description");
  return { displayName: shown === shownDescription({ displayName, description }) ? displayName : shown, description };
}

/** Takes out a time span, if a spec's field can hold it. */
function takeSpan(settings: Settings, key: string, least: number): number | undefined {
  const fits = (span: number | undefined): boolean => span !== undefined && span >= least && span <= LONGEST_TIMER;
  return parseTimeSpan(settings.take("Service", key, (value) => fits(parseTimeSpan(value)))[0]);
}

/** Whether our own section says that a directive stands for a field. */
function isMarked(settings: Settings, key: string): boolean {
  return Boolean(settings.peek(OWN_SECTION, key));
}

/** A field that our own section holds as JSON. One that has been damaged by hand counts as not set. */
function readStored<F extends keyof ServiceSpec>(
  settings: Settings,
  key: string,
  field: F,
): ServiceSpec[F] | undefined {
  const text = settings.peek(OWN_SECTION, key);
  try {
    return text ? checkSpec({ name: "-", command: ["x"], [field]: JSON.parse(text) })[field] : undefined;
  } catch {
    return undefined;
  }
}

/** Takes out one line with this value, and tells whether there was one. */
function takeOne(settings: Settings, section: string, key: string, value: string): boolean {
  const at = settings.all(section, key).lastIndexOf(value);
  return settings.take(section, key, (_, index) => index === at).length > 0;
}

function readEnvironmentFiles(settings: Settings, unit: string): string[] | undefined {
  const takeFile = (line: string): boolean => takeOne(settings, "Service", "EnvironmentFile", line);
  const stored = readStored(settings, "DotenvFiles", "environmentFiles");
  const isFetched = stored && settings.all("Unit", "Wants").includes(companionUnit("env", unit));
  if (!isFetched) return stored?.filter((path) => takeFile(environmentFileLine(path)));
  for (const directive of companionDirectives("env", unit)) takeOne(settings, ...directive);
  return stored.filter((_, index) => takeFile(fetchedFile(unit, index)));
}

function readSurroundings(
  settings: Settings,
  unit: string,
): Pick<ServiceSpec, "environmentFiles" | "maxOpenFiles" | "waitForNetwork"> {
  const limit = readStored(settings, "MaxOpenFiles", "maxOpenFiles");
  const waitForNetwork = isMarked(settings, "WaitForNetwork") && takeOne(settings, "Unit", "Wants", NETWORK);
  if (waitForNetwork) takeOne(settings, "Unit", "After", NETWORK);
  return {
    environmentFiles: readEnvironmentFiles(settings, unit),
    maxOpenFiles: limit && takeOne(settings, "Service", "LimitNOFILE", `${limit}`) ? limit : undefined,
    waitForNetwork,
  };
}

function readMaxDelay(settings: Settings, delay: number, unit: string, scope: string): number | undefined {
  if (!isMarked(settings, "MaxDelay")) return undefined;
  const marked = Number(settings.peek(OWN_SECTION, "MaxDelay"));
  const command = backoffCommand(delay, marked, unit, scope);
  if (settings.take("Service", "ExecStartPre", (line) => line === command).length > 0) {
    settings.take("Service", "TimeoutStartSec", (value) => value === `${marked + START_TIME}ms`);
    return marked;
  }
  const maxDelay = takeSpan(settings, "RestartMaxDelaySec", delay);
  if (maxDelay !== undefined) settings.take("Service", "RestartSteps");
  return maxDelay;
}

function readLog(settings: Settings, unit: string): LogSettings | undefined {
  const [log, directives] = [readStored(settings, "Log", "log"), loggerDirectives(unit)];
  if (!log || !directives.every(([section, key, value]) => settings.all(section, key).includes(value))) {
    return undefined;
  }
  for (const directive of directives) takeOne(settings, ...directive);
  return log;
}

function readRestart(settings: Settings, unit: string, scope: string): RestartPolicy | undefined {
  const [value] = settings.take("Service", "Restart", (word) => [...Object.values(RESTARTS), "no"].includes(word));
  if (value === undefined || value === "no") return undefined;
  const delay = takeSpan(settings, "RestartSec", 0) ?? 100;
  const maxDelay = readMaxDelay(settings, delay, unit, scope);
  const isLimit = (text: string): boolean =>
    isMarked(settings, "RestartLimit") && /^([1-9]\d{0,5}|100000[01])$/.test(text);
  const [starts] = settings.take("Unit", "StartLimitBurst", isLimit);
  if (starts) settings.take("Unit", "StartLimitIntervalSec");
  return {
    on: value === RESTARTS.always ? "always" : "failure",
    delay,
    maxDelay,
    limit: starts ? +starts - 1 : undefined,
  };
}

function readDependencies(settings: Settings, unit: string): string[] {
  const split = (line: string): string[] => expandSpecifiers(line, unit).split(/\s+/);
  const required = settings.take("Unit", "Requires");
  // Our own list has the milestones of the boot too, which are only wanted.
  const listed = settings.peek(OWN_SECTION, "Dependencies") ?? "";
  const [ours, needed] = [new Set(split(listed)), new Set(required.flatMap(split))];
  const milestones = [...ours].filter((other) => !needed.has(other)).join(" ");
  const wanted = settings.take("Unit", "Wants", (line) => line === milestones).length > 0;
  const lines = new Set([...required, listed]);
  settings.take("Unit", "After", (line) => lines.delete(line));
  return [...[...needed].filter((other) => !wanted || !ours.has(other)), ...wanted ? ours : []]
    .filter((other) => !["", ".service", unit, nameOf(unit)].includes(other))
    .map((other) => dependencyUnit(nameOf(other)) === other ? nameOf(other) : other);
}

function readSignals(
  settings: Settings,
  unit: string,
  hosted: boolean,
): Pick<ServiceSpec, "stopSignal" | "stopCommand" | "reloadSignal"> {
  const [stopSignal, reloadSignal] = ["StopSignal", "ReloadSignal"].map((key) =>
    SIGNALS.find((signal) => signal === settings.peek(OWN_SECTION, key))
  );
  const took = (key: string, line: string): boolean => settings.take("Service", key, (own) => own === line).length > 0;
  const [stop] = settings.take("Service", "ExecStop", (_, index) => index === 0 && isMarked(settings, "StopCommand"));
  return {
    stopSignal: stopSignal && took("KillSignal", stopSignal) ? stopSignal : undefined,
    stopCommand: stop === undefined ? undefined : readCommand(stop, unit),
    reloadSignal: reloadSignal && !hosted && took("ExecReload", reloadCommand(reloadSignal)) ? reloadSignal : undefined,
  };
}

/** The format of a file that daemonry wrote, or undefined for any other. */
export function formatOf(directives: readonly Directive[]): number | undefined {
  const format = new Settings(directives).peek(OWN_SECTION, "Format");
  if (format !== undefined) requireKnownFormat(Number(format));
  return format === undefined ? undefined : Number(format);
}

/**
 * The spec of a unit, from the directives of its files in order. `enabled` is whether it starts at boot, and `ours`
 * whether daemonry wrote its main file.
 */
export function readUnit(
  unit: string,
  directives: readonly Directive[],
  enabled: boolean,
  scope: Context["scope"],
  ours: boolean = formatOf(directives) !== undefined,
): ServiceSpec {
  const settings = new Settings(directives);
  const expanded = (key: string): string | undefined =>
    expandSpecifiers(settings.take("Service", key)[0] ?? "", unit) || undefined;
  const given = settings.peek(OWN_SECTION, "Given")?.split(" ") ?? [];
  const takeOurs = (section: string, key: string, ...values: string[]): unknown =>
    given.includes(key) || settings.take(section, key, (value) => values.includes(value));

  const hosted = settings.peek(OWN_SECTION, "Hosted") === "yes";
  if (ours || hosted) takeOurs("Service", "Type", ...hosted ? ["notify", "notify-reload"] : ["exec", "simple"]);
  if (hosted) takeOurs("Service", "ExecReload", RELOAD_HOSTED, HANG_UP);
  if (hosted) takeOurs("Service", "NotifyAccess", "all");
  if (ours) takeOurs("Service", "SetLoginEnvironment", "yes");
  if (ours) takeOurs("Service", "LogRateLimitIntervalSec", NO_RATE_LIMIT);
  if (ours) takeOurs("Service", "User", DEFAULT_USER);
  const restart = given.includes("Restart") ? undefined : readRestart(settings, unit, scope);
  if (ours) takeOurs("Unit", "StartLimitIntervalSec", "0");
  if (ours) takeOne(settings, "Service", "ExecStop", FAIL_ON_SIGNAL);
  takeOurs("Install", "WantedBy", installTarget(scope));
  const disabled = settings.take("Unit", "AssertPathExists", (value) => value === NEVER_TRUE).length > 0;
  settings.take("Unit", "RefuseManualStart", (value) => disabled || value === "no");
  // systemd's generator makes these lines from an init script's runlevels, so they come and go with its start type.
  if (/\/init\.d\//.test(settings.peek("Unit", "SourcePath") ?? "")) {
    settings.take("Unit", "Before", (value) => /^(rescue|multi-user|graphical)\.target$/.test(value));
  }
  const watchdog = takeSpan(settings, "WatchdogSec", 1);
  settings.take("Service", "WatchdogSec");

  return checkSpec({
    name: nameOf(unit),
    command: readCommand(settings.take("Service", "ExecStart")[0], unit),
    ...readNames(settings, unit),
    startType: disabled ? "disabled" : enabled ? "auto" : "manual",
    account: expanded("User"),
    workingDirectory: expanded("WorkingDirectory")?.replace(/^-/, "").replace(/(?<=[ \t])\/$/, ""),
    environment: readEnvironment(settings.take("Service", "Environment"), unit),
    ...readSurroundings(settings, unit),
    dependencies: readDependencies(settings, unit),
    createAccount: isMarked(settings, "CreateAccount"),
    ready: readStored(settings, "Ready", "ready"),
    revision: readStored(settings, "Revision", "revision"),
    ...readSignals(settings, unit, hosted),
    restart,
    stopTimeout: given.includes("TimeoutStopSec") ? undefined : takeSpan(settings, "TimeoutStopSec", 1),
    log: readLog(settings, unit),
    hosted,
    systemd: {
      watchdog,
      directives: Object.fromEntries(["Unit", "Service", "Install"].map((s) => [s, settings.rest(s)])),
    },
  }, unit);
}
