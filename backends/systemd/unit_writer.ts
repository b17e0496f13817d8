// A spec as directives. What they cannot hold exactly goes in a section of our own, which systemd ignores.
import { FORMAT_VERSION, type RestartPolicy, type ServiceSpec, STABLE_TIME } from "../../core/services/spec.ts";
import { printable } from "../../core/text.ts";
import { companionDirectives, HAS_COMPANIONS } from "./companions.ts";
import { fetchedFile } from "./environment_unit.ts";
import { loggerDirectives } from "./logger_unit.ts";
import { backoffCommand, FAIL_ON_SIGNAL, RELOAD_HOSTED } from "./shell_commands.ts";
import { differingKeys, groupByKey } from "./unit_editor.ts";
import { isAddOnly, isList, Settings } from "./unit_settings.ts";
import { type Directive, formatUnit, OWN_SECTION } from "./unit_syntax.ts";
import { writeCommand, writeEnvironment, writeText } from "./unit_words.ts";
import { unitOf } from "./units.ts";

export const HEADER = "# Written by daemonry, which edits this file when the service is reconfigured.\n";
export const RESTARTS = { failure: "on-failure", always: "always" } as const;
/** With RefuseManualStart, this makes a unit as unstartable as a mask, which cannot cover a file in /etc. */
export const NEVER_TRUE = "!/";
/** The journal drops what a service prints beyond a count in each period. It takes a period of 0 for its default. */
export const NO_RATE_LIMIT = "1ms";
/** The version that brought `RestartSteps`. */
export const GROWS_DELAY = 254;
/** systemd's default limit on each step of a start, in milliseconds. */
export const START_TIME = 90_000;
/** Before version 255, naming the user is the only way to get HOME set. An account "0" is written as "root". */
export const DEFAULT_USER = "0";

export const NETWORK = "network-online.target";

/** Targets that mark a point in the boot. A service waits for one, but must not go down when it is stopped. */
const MILESTONE =
  /^(network(-online|-pre)?|time-(sync|set)|nss-(user-)?lookup|(local|remote)-fs|rpcbind|basic|multi-user)\.target$/;

/** With one of these directives, the spec says itself which ends are a success, or the service may have no shell. */
const OWN_VERDICT = /^(SuccessExitStatus|Root(Directory|Image)|TemporaryFileSystem|(NoExec|Inaccessible)Paths)$/;

/** What the directives depend on besides the spec. */
export interface Context {
  scope: "system" | "user";
  version: number;
}

interface Surroundings extends Context {
  unit: string;
  /** The lines that the new ones replace or override. */
  old: Settings;
  /** For a drop-in, the service without it. The drop-in must then undo what it does not want of that. */
  base: ServiceSpec | undefined;
}

export function installTarget(scope: Context["scope"]): string {
  return scope === "user" ? "default.target" : "multi-user.target";
}

/** A dependency may also be another kind of unit, such as `network-online.target`. */
export function dependencyUnit(name: string): string {
  return /\.(service|target|socket|mount|automount|path|timer|device|swap)$/.test(name) ? name : `${name}.service`;
}

/** The one line that systemd shows for a service. */
export function shownDescription(
  { displayName, description }: Pick<ServiceSpec, "displayName" | "description">,
): string {
  return (displayName ?? description ?? "").replace(/[\p{Cc}\s]+/gu, " ").trim();
}

/** The shell's kill, since /bin/kill is in a package that may be missing. */
export function reloadCommand(signal: string): string {
  return `/bin/sh -c "kill -s ${signal.slice("SIG".length)} \${MAINPID}"`;
}

/** The value of an `EnvironmentFile` line. */
export const environmentFileLine = (path: string): string => path.replaceAll("%", "%%");

const json = (value: unknown): string => printable(JSON.stringify(value));

const span = (milliseconds: number | undefined): string | undefined =>
  milliseconds === undefined ? undefined : `${milliseconds}ms`;

/** systemd counts starts within a period. This one holds as many runs as the limit allows, if none is long. */
function limitPeriod({ delay = 0, maxDelay = delay, limit = 0 }: RestartPolicy): number {
  let period = 0;
  for (let run = 0; run <= limit; run++) period += STABLE_TIME + Math.min(delay * 2 ** Math.min(run, 32), maxDelay);
  return period;
}

type Line = Directive | false | undefined;

/** A directive with a value, or in a drop-in the value that undoes another file's. */
function setting(key: string, value: string | undefined, { base }: Surroundings, undone = ""): Line {
  return (value !== undefined || base) && ["Service", key, value ?? undone];
}

/** Marks a directive as standing for a field. In other people's units it is read as one of `systemd.directives`. */
const mark = (key: string, value: unknown): Line => value !== undefined && [OWN_SECTION, key, String(value)];

/**
 * What stands for a delay of 0, in milliseconds, and reads back as 0. systemd does not let a delay of 0 grow. Before
 * version 251, stopping a crash loop that has no delay also keeps systemd busy for good, so that it runs no job again.
 */
const LEAST_DELAY = 0.4;

function growingDelay(delay: number, maxDelay: number, { version, unit, scope }: Surroundings): Directive[] {
  if (version < GROWS_DELAY) {
    return [
      ["Service", "ExecStartPre", backoffCommand(delay, maxDelay, unit, scope)],
      ["Service", "TimeoutStartSec", `${maxDelay + START_TIME}ms`],
    ];
  }
  return [
    ["Service", "RestartSteps", `${Math.ceil(Math.log2(maxDelay / (delay || LEAST_DELAY)))}`],
    ["Service", "RestartMaxDelaySec", `${maxDelay}ms`],
  ];
}

function environmentFileDirectives(spec: ServiceSpec, { version, unit }: Surroundings): Directive[] {
  const { account = "root", environmentFiles = [], systemd } = spec;
  const isRoot = ["root", DEFAULT_USER].includes(account) && !systemd?.directives?.Service?.DynamicUser;
  if (isRoot || environmentFiles.length === 0 || version < HAS_COMPANIONS) {
    return environmentFiles.map((path) => ["Service", "EnvironmentFile", environmentFileLine(path)]);
  }
  const files = environmentFiles.map((_, index): Directive => ["Service", "EnvironmentFile", fetchedFile(unit, index)]);
  return [...companionDirectives("env", unit), ...files];
}

/** By default systemd refuses a sixth start in ten seconds, which no other manager does. */
function liftsStartLimit({ restart, systemd }: ServiceSpec): boolean {
  if (restart) return restart.limit === undefined;
  // Someone who writes systemd's own directives for restarts counts on its limit.
  const { Unit = {}, Service = {} } = systemd?.directives ?? {};
  return !Object.keys({ ...Unit, ...Service }).some((key) => /^(Restart$|StartLimit)/.test(key));
}

/** The directives of each field, in the order of the file. */
const WRITERS: readonly ((spec: ServiceSpec, around: Surroundings) => Line[])[] = [
  (spec, { base, old, unit }) => [
    (base || shownDescription(spec) !== "" || undefined) &&
    ["Unit", "Description", writeText(shownDescription(spec), old.peek("Unit", "Description"), unit)],
    mark("DisplayName", spec.displayName && json(spec.displayName)),
    mark("Description", spec.description && json(spec.description)),
  ],
  ({ dependencies = [] }, { base }) => {
    const present = new Set(base?.dependencies);
    const units = dependencies.filter((name) => !present.has(name)).map(dependencyUnit);
    const [wanted, required] = [true, false].map((is) => units.filter((unit) => MILESTONE.test(unit) === is).join(" "));
    return [
      required ? ["Unit", "Requires", required] : undefined,
      wanted ? ["Unit", "Wants", wanted] : undefined,
      units.length > 0 && ["Unit", "After", units.join(" ")],
      mark("Dependencies", wanted ? units.join(" ") : undefined),
    ];
  },
  ({ waitForNetwork }) => [
    waitForNetwork && ["Unit", "Wants", NETWORK],
    waitForNetwork && ["Unit", "After", NETWORK],
    mark("WaitForNetwork", waitForNetwork && "yes"),
  ],
  ({ hosted }, { version }) => [
    // With "exec", a program that cannot be run fails the start.
    ["Service", "Type", hosted ? "notify" : version >= 240 ? "exec" : "simple"],
    // The program that calls runService may be the child of a wrapper.
    hosted && ["Service", "NotifyAccess", "all"],
    mark("Hosted", hosted ? "yes" : undefined),
  ],
  ({ command }, { base, old, unit }) => {
    // A one-shot service may have more commands, which a spec does not show.
    const [first = "", ...more] = old.all("Service", "ExecStart");
    const lines = [...base ? [""] : [], writeCommand(command, first, unit), ...more];
    return lines.map((line) => ["Service", "ExecStart", line]);
  },
  ({ hosted, reloadSignal }, { base }) => {
    const line = reloadSignal ? reloadCommand(reloadSignal) : hosted ? RELOAD_HOSTED : undefined;
    return [
      base && line !== undefined && ["Service", "ExecReload", ""],
      line !== undefined && ["Service", "ExecReload", line],
      mark("ReloadSignal", reloadSignal),
    ];
  },
  ({ stopCommand, stopSignal, systemd }, { base, unit }) => [
    !base && !Object.keys(systemd?.directives?.Service ?? {}).some((key) => OWN_VERDICT.test(key)) &&
    ["Service", "ExecStop", FAIL_ON_SIGNAL],
    base && stopCommand && ["Service", "ExecStop", ""],
    // The prefix keeps a stop command that fails from making the service fail.
    stopCommand && ["Service", "ExecStop", writeCommand(stopCommand, "-", unit)],
    mark("StopCommand", stopCommand && "yes"),
    stopSignal !== undefined && ["Service", "KillSignal", stopSignal],
    mark("StopSignal", stopSignal),
  ],
  ({ account, systemd }, around) => {
    const { base, scope, version, old, unit } = around;
    const isRoot = !base && scope === "system" && !account && !systemd?.directives?.Service?.DynamicUser;
    if (isRoot) return [version >= 255 ? ["Service", "SetLoginEnvironment", "yes"] : ["Service", "User", DEFAULT_USER]];
    return [setting("User", account && writeText(account, old.peek("Service", "User"), unit), around)];
  },
  ({ workingDirectory: path }, around) => {
    const old = around.old.peek("Service", "WorkingDirectory");
    // The path is not quoted, so a slash protects a final space. The prefix lets the folder be missing.
    const written = path && (old?.[0] === "-" ? "-" : "") + writeText(path, old, around.unit).replace(/[ \t]$/, "$&/");
    return [setting("WorkingDirectory", written, around)];
  },
  ({ environment = {} }, { base, old, unit }) => {
    // A variable can be taken away only by resetting them all.
    const present = new Map(Object.entries(base?.environment ?? {}));
    const resets = [...present.keys()].some((name) => !Object.hasOwn(environment, name));
    const variables = Object.entries(environment).filter(([name, value]) => resets || present.get(name) !== value);
    return [...resets ? [""] : [], ...writeEnvironment(variables, old.all("Service", "Environment"), unit)]
      .map((word) => ["Service", "Environment", word]);
  },
  (spec, around) => [
    ...environmentFileDirectives(spec, around),
    mark("DotenvFiles", spec.environmentFiles && json(spec.environmentFiles)),
  ],
  ({ maxOpenFiles }) => [
    maxOpenFiles !== undefined && ["Service", "LimitNOFILE", `${maxOpenFiles}`],
    mark("MaxOpenFiles", maxOpenFiles),
  ],
  ({ createAccount, ready, revision }) => [
    mark("CreateAccount", createAccount && "yes"),
    mark("Ready", ready && json(ready)),
    mark("Revision", revision && json(revision)),
  ],
  (spec, around) => {
    const { restart } = spec;
    const { on = "never", delay = 0, maxDelay, limit } = restart ?? {};
    return [
      setting("Restart", on === "never" ? undefined : RESTARTS[on], around, "no"),
      restart && ["Service", "RestartSec", `${delay || LEAST_DELAY}ms`],
      ...maxDelay ? growingDelay(delay, maxDelay, around) : [],
      mark("MaxDelay", maxDelay),
      liftsStartLimit(spec) && !around.base && ["Unit", "StartLimitIntervalSec", "0"],
      restart && limit !== undefined && ["Unit", "StartLimitIntervalSec", `${limitPeriod(restart)}ms`],
      limit !== undefined && ["Unit", "StartLimitBurst", `${limit + 1}`],
      mark("RestartLimit", limit),
    ];
  },
  ({ log }, { unit }) => log ? [...loggerDirectives(unit), mark("Log", json(log))] : [],
  ({ systemd }, { base, version }) => [
    !base && version >= 240 && !systemd?.directives?.Service?.LogRateLimitBurst &&
    ["Service", "LogRateLimitIntervalSec", NO_RATE_LIMIT],
  ],
  ({ stopTimeout }, around) => [setting("TimeoutStopSec", span(stopTimeout), around, "90s")],
  ({ systemd }, around) => [setting("WatchdogSec", span(systemd?.watchdog), around, "0")],
  ({ startType }, { scope }) => [
    startType === "disabled" && ["Unit", "RefuseManualStart", "yes"],
    startType === "disabled" && ["Unit", "AssertPathExists", NEVER_TRUE],
    ["Install", "WantedBy", installTarget(scope)],
  ],
];

/** Directives of ours that one in the spec takes the place of. */
const REPLACEABLE = [
  "Type",
  "NotifyAccess",
  "SetLoginEnvironment",
  "ExecReload",
  "WantedBy",
  "StartLimitIntervalSec",
  "Restart",
  "RestartSec",
  "TimeoutStopSec",
  "LogRateLimitIntervalSec",
];

export function extraDirectives({ systemd }: ServiceSpec): Directive[] {
  return Object.entries(systemd?.directives ?? {}).flatMap(([section, directives]) =>
    Object.entries(directives).flatMap(([key, values]) =>
      [values].flat().map((value): Directive => [section, key, value])
    )
  );
}

function surroundings(
  { name }: ServiceSpec,
  { scope, version }: Context,
  old: readonly Directive[],
  base: ServiceSpec | undefined,
): Surroundings {
  return { scope, version, unit: unitOf(name) ?? "", old: new Settings(old), base };
}

function fieldDirectives(spec: ServiceSpec, around: Surroundings): Directive[] {
  return WRITERS.flatMap((writer) => writer(spec, around)).filter((line): line is Directive => Boolean(line));
}

function combine(fields: readonly Directive[], extras: readonly Directive[]): Directive[] {
  const given = new Set(extras.map(([, key]) => key));
  // Noting these tells them from ours when the file is read back, even if their values are the same.
  const replaced = REPLACEABLE.filter((key) => given.has(key));
  const lines: Directive[] = [
    [OWN_SECTION, "Format", `${FORMAT_VERSION}`],
    ...replaced.length > 0 ? [[OWN_SECTION, "Given", replaced.join(" ")] as const] : [],
    ...fields.filter(([, key]) => !replaced.includes(key)),
    ...extras,
  ];
  const order = ["Unit", "Service", "Install", OWN_SECTION];
  return [...groupByKey(lines).values()].flat().sort(([a], [b]) => order.indexOf(a) - order.indexOf(b));
}

/** The directives of a unit of ours. `old` has those that its file has now. */
export function unitDirectives(spec: ServiceSpec, context: Context, old: readonly Directive[]): Directive[] {
  const around = surroundings(spec, context, old, undefined);
  return combine(fieldDirectives(spec, around), extraDirectives(spec));
}

export function writeUnit(spec: ServiceSpec, context: Context): string {
  return HEADER + formatUnit(unitDirectives(spec, context, []));
}

function changedExtras(spec: ServiceSpec, base: ServiceSpec): Directive[] {
  const [wanted, present] = [extraDirectives(spec), extraDirectives(base)];
  const [after, before] = [groupByKey(wanted), groupByKey(present)];
  return differingKeys(present, wanted).flatMap((id): Directive[] => {
    const [lines = [], earlier = []] = [after.get(id), before.get(id)];
    const [section = "", key = ""] = id.split("\n");
    if (isAddOnly(key)) {
      const values = new Set(earlier.map(([, , value]) => value));
      return lines.filter(([, , value]) => !values.has(value));
    }
    if (!isList(key) || lines.length === 0) return lines;
    // A list that only grows is not reset, so that the other files' part of it stays theirs.
    const grows = earlier.every(([, , value], index) => value === lines[index]?.[2]);
    return grows ? lines.slice(earlier.length) : [[section, key, ""], ...lines];
  });
}

/** The directives of a drop-in that turns `base` into `spec`, and no more. `old` has those that make up `base`. */
export function dropInDirectives(
  spec: ServiceSpec,
  base: ServiceSpec,
  context: Context,
  old: readonly Directive[],
): Directive[] {
  const around = surroundings(spec, context, old, base);
  const [wanted, present] = [fieldDirectives(spec, around), fieldDirectives(base, around)];
  const lines = groupByKey(wanted);
  const fields = differingKeys(present, wanted).flatMap((id): Directive[] => {
    const [section = "", key = ""] = id.split("\n");
    return lines.get(id) ?? (section === OWN_SECTION ? [[section, key, ""]] : []);
  });
  return combine(fields, changedExtras(spec, base));
}
