// The units that do for a service what systemd itself cannot. Each is a unit of its own, so that the service's account,
// environment and sandbox do not apply to it. It runs a script, and starts, restarts and stops with its service.
import { createHash } from "node:crypto";
import { FORMAT_VERSION } from "../../core/services/spec.ts";
import { Settings } from "./unit_settings.ts";
import { type Directive, formatUnit, OWN_SECTION } from "./unit_syntax.ts";
import { nameOf } from "./units.ts";

export const COMPANION_KINDS = ["log", "env"] as const;
export type CompanionKind = (typeof COMPANION_KINDS)[number];

/** The version that brought `StandardInputText`, which carries the script. */
export const HAS_COMPANIONS = 236;

function companionName(kind: CompanionKind, unit: string): string {
  const name = nameOf(unit);
  const plain = /^[\w.-]{1,200}$/.test(name) ? name : createHash("sha256").update(name).digest("hex").slice(0, 32);
  return `daemonry-${kind}-${plain}`;
}

export const companionUnit = (kind: CompanionKind, unit: string): string => `${companionName(kind, unit)}.service`;

/** The folder that it works in, which only root can enter. */
export const companionFolder = (kind: CompanionKind, unit: string): string => `%t/${companionName(kind, unit)}`;

/** The directives by which a service pulls it in. */
export function companionDirectives(kind: CompanionKind, unit: string): Directive[] {
  return [["Unit", "Wants", companionUnit(kind, unit)], ["Unit", "After", companionUnit(kind, unit)]];
}

/** The unit that these directives are a companion of. Undefined if they are those of any other unit. */
export function companionOf(directives: readonly Directive[]): string | undefined {
  const settings = new Settings(directives);
  const isOurs = settings.peek(OWN_SECTION, "Format") !== undefined &&
    /^daemonry-(log|env)-/.test(settings.peek("Service", "RuntimeDirectory") ?? "");
  return isOurs ? settings.peek("Unit", "PartOf") : undefined;
}

export interface Companion {
  kind: CompanionKind;
  description: string;
  script: string;
  /** What only this kind has. */
  directives: readonly Directive[];
}

export function writeCompanion({ kind, description, script, directives }: Companion, unit: string): string {
  const lines = script.split("\n").filter((line) => line.trim());
  return "# Written by daemonry, which rewrites this file when the service is reconfigured.\n" + formatUnit([
    ["Unit", "Description", `${description} of ${unit}`],
    ["Unit", "PartOf", unit],
    ["Unit", "StopWhenUnneeded", "yes"],
    ["Unit", "StartLimitIntervalSec", "0"],
    ["Service", "RuntimeDirectory", companionName(kind, unit)],
    ["Service", "RuntimeDirectoryMode", "0700"],
    ["Service", "WorkingDirectory", companionFolder(kind, unit)],
    ["Service", "ExecStart", "/bin/sh"],
    [OWN_SECTION, "Format", `${FORMAT_VERSION}`],
    ...directives,
    ["Service", "StandardInput", "data"],
    ...lines.map((line): Directive => ["Service", "StandardInputText", line.replace(/[\\%]/g, "$&$&")]),
  ]);
}
