// What systemd can and cannot be told, and the form in which it gives a spec back.
import { SystemError } from "../../core/errors.ts";
import type { ServiceSpec } from "../../core/services/spec.ts";
import { checkSpec } from "../../core/services/spec_check.ts";
import { quote } from "../../core/text.ts";
import { checkLinuxSpec } from "../posix/spec_rules.ts";
import { HAS_COMPANIONS } from "./companions.ts";
import { isDirective, isSame, settingsOf, specOf } from "./overrides.ts";
import { isList } from "./unit_settings.ts";
import { type Context, DEFAULT_USER, dependencyUnit, GROWS_DELAY } from "./unit_writer.ts";
import { LONGEST_SERVICE_NAME, nameOf, unitOf } from "./units.ts";

/** Directives that the spec's own fields own, and which field to use instead. */
const RESERVED = new Map(Object.entries({
  Description: "displayName",
  Requires: "dependencies",
  ExecStart: "command",
  User: "account",
  WorkingDirectory: "workingDirectory",
  Environment: "environment",
  WatchdogSec: "systemd.watchdog",
}));

/** The field that writes a directive too, if the spec has it. */
function rivalOf(key: string, spec: ServiceSpec): string | undefined {
  const { restart } = spec;
  const rivals: [keys: string[], field: string, value: unknown][] = [
    [["Restart", "RestartSec"], "restart", restart],
    [["RestartSteps", "RestartMaxDelaySec"], "restart.maxDelay", restart?.maxDelay],
    [["StartLimitBurst", "StartLimitIntervalSec"], "restart.limit", restart?.limit],
    [["TimeoutStopSec"], "stopTimeout", spec.stopTimeout],
    [["LimitNOFILE"], "maxOpenFiles", spec.maxOpenFiles],
    [["KillSignal"], "stopSignal", spec.stopSignal],
    [["StandardOutput", "StandardError"], "log", spec.log],
    [["ExecStop"], "stopCommand", spec.stopCommand],
    [["ExecReload"], "reloadSignal", spec.reloadSignal],
  ];
  return rivals.find(([keys, , value]) => keys.includes(key) && value !== undefined)?.[1];
}

const keyOf = (path: string): string => path.slice(path.lastIndexOf(".") + 1);

/** A field takes the place of a directive for the same thing that the caller has only passed on from one of `sources`. */
export function withoutRivals(spec: ServiceSpec, sources: readonly ServiceSpec[]): ServiceSpec {
  const settings = settingsOf(spec);
  for (const [path, value] of settings) {
    const isFrom = (source: ServiceSpec): boolean =>
      !rivalOf(keyOf(path), source) && isSame(path, value, settingsOf(source).get(path));
    if (isDirective(path) && rivalOf(keyOf(path), spec) && sources.some(isFrom)) settings.delete(path);
  }
  return specOf(settings);
}

/** Checks the settings at these paths. What a unit says already is its own affair. */
export function checkChanges(spec: ServiceSpec, paths: readonly string[], { version, scope }: Context): void {
  const settings = settingsOf(spec);
  const changed = new Set(paths.filter((path) => settings.get(path) !== undefined));
  for (const path of [...settings.keys()].filter(isDirective)) {
    const field = RESERVED.get(keyOf(path)) ?? rivalOf(keyOf(path), spec);
    if (!changed.has(path) && !changed.has(field?.split(".")[0] ?? "")) continue;
    if (field) throw new TypeError(`${path} is set through ${field}`);
    if (Array.isArray(settings.get(path)) && !isList(keyOf(path))) throw new TypeError(`${path} takes a single value`);
  }
  const { Type, BusName } = spec.systemd?.directives?.Service ?? {};
  // No version accepts this, but 247 crashes when it loads the unit, and so must never see it.
  if (Type === "dbus" && !BusName && paths.some((path) => /\.Service\.(Type|BusName)$/.test(path))) {
    throw new SystemError("FAILED", "systemd does not accept Type=dbus without a BusName", {
      nativeCode: "bad-setting",
    });
  }
  checkLinuxSpec(spec, changed.has("account") ? undefined : spec);
  const { command: [program = ""], workingDirectory: folder = "", restart, log } = spec;
  const startLimit = [...settings.keys()].find((path) => /\.Service\.Timeout(Start)?Sec$/.test(path));
  const oddFile = spec.environmentFiles?.find((path) => /[*?[{\\\p{Cc}]|\s$|(^|\/)\.\.(\/|$)/u.test(path));
  const [, reason] = ([
    [oddFile, `read ${quote(oddFile)}: its path has one of * ? [ { \\, a control character, ".." or a final space`],
    [
      changed.has("command") && /["'\\\p{Cc}]|\/$/u.test(program),
      `run ${quote(program)}: its path has a quote, a backslash or a control character`,
    ],
    [
      changed.has("workingDirectory") && /[\n\r]|(^|\/)\.\.(\/|$)/u.test(folder),
      `work in ${quote(folder)}: its path has a line break or ".."`,
    ],
    [
      restart?.maxDelay && version < GROWS_DELAY && startLimit && (changed.has("restart") || changed.has(startLimit)),
      `apply restart.maxDelay together with ${startLimit} before version ${GROWS_DELAY}`,
    ],
    [changed.has("log") && version < HAS_COMPANIONS, `write a log file before version ${HAS_COMPANIONS}`],
    [
      changed.has("log") && scope === "user" && !log?.file,
      "limit one service's part of the journal; give log.file too",
    ],
  ] as const).find(([cannot]) => cannot) ?? [];
  if (reason) throw new SystemError("UNSUPPORTED", `systemd cannot ${reason}`);
}

/** A spec with its names and paths as systemd gives them back. */
export function normalizeSpec(
  spec: ServiceSpec,
  current: ServiceSpec | undefined,
  scope: Context["scope"],
): ServiceSpec {
  const unit = unitOf(spec.name);
  const { length } = spec.name.replace(/\.service$/, "");
  if (length > LONGEST_SERVICE_NAME) {
    throw new TypeError(`systemd allows ${LONGEST_SERVICE_NAME} characters in a name, not ${length}`);
  }
  if (!unit || (!current && unit.startsWith("."))) {
    throw new TypeError(`systemd cannot have a service named ${quote(spec.name)}: use letters, digits and _ . : -`);
  }
  if (scope === "user" && spec.account !== undefined) {
    throw new SystemError("UNSUPPORTED", "a user's service cannot have an account");
  }
  if (
    spec.systemd?.watchdog && !spec.hosted && !current?.systemd?.watchdog && !spec.systemd.directives?.Service?.Type
  ) {
    throw new TypeError("systemd.watchdog needs a hosted service, which is what feeds it");
  }
  const dependencies = spec.dependencies?.map((name) => {
    if (!/^[\w:.\\@-]+$/.test(name) && !current?.dependencies?.includes(name)) {
      throw new TypeError(`dependencies cannot have the name ${quote(name)}`);
    }
    return name.endsWith(".service") && dependencyUnit(nameOf(name)) === name ? nameOf(name) : name;
  });
  if (/\p{NChar}/u.test(JSON.stringify(spec))) {
    throw new SystemError("UNSUPPORTED", "systemd cannot hold a Unicode non-character, such as U+FFFF");
  }
  return checkSpec({
    ...spec,
    name: nameOf(unit),
    account: spec.account === DEFAULT_USER && current?.account !== DEFAULT_USER ? "root" : spec.account,
    dependencies,
    workingDirectory: spec.workingDirectory?.replace(/(?<=[ \t])\/$/, ""),
  });
}
