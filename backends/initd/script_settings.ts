// The part of an init script that OpenRC and SysV share: the settings for the supervisor in posix/scripts/service.sh.
import type { ServiceSpec } from "../../core/services/spec.ts";
import { logPath, RECORD_FOLDER } from "../posix/own_script.ts";
import { isShellOwned } from "../posix/shell_variables.ts";
import { shellWords } from "../posix/shell_word.ts";
import { assignments, type Setting, supervisorSettings } from "../posix/supervisor_settings.ts";
import type { PlannedFile } from "../posix/transaction/file_plan.ts";
import { INIT_FOLDER } from "./init_script.ts";

export const SCRIPTS_FOLDER = "/etc/daemonry/scripts";

/** The settings are for another file, and hold text that only looks like code. */
export const SHELLCHECK_LINE =
  "# shellcheck shell=sh disable=SC1003,SC1011,SC1091,SC1110,SC1111,SC1112,SC2016,SC2026,SC2034,SC2088,SC2209";

/** Sets the variables that `shellWord` uses. */
const LINE_BREAKS = ["lf='", "'", "cr=$(printf '\\r')"];

/** Text for a comment or a header. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\s]+/gu, " ").trim();
}

export function scriptFile(name: string, text: string): PlannedFile {
  return { path: `${INIT_FOLDER}/${name}`, text, mode: 0o755, scripts: SCRIPTS_FOLDER };
}

export function shellSettings(spec: ServiceSpec): Record<string, Setting> {
  const isForShell = (assignment: string): boolean => isShellOwned(assignment.slice(0, assignment.indexOf("=")));
  const variables = assignments(spec.environment);
  return {
    scripts: SCRIPTS_FOLDER,
    // At boot, the script is called through a link such as S20name.
    init_script: `${INIT_FOLDER}/${spec.name}`,
    ...supervisorSettings(spec, RECORD_FOLDER, logPath(spec)),
    working_directory: [spec.workingDirectory ?? "/"],
    environment: variables.filter((assignment) => !isForShell(assignment)),
    shell_variables: variables.filter(isForShell),
  };
}

function formatValue(value: Setting): string {
  if (typeof value !== "object") return shellWords([`${value}`]);
  // A list is quoted words, which the supervisor passes on to another shell. They have no line break.
  return `"${shellWords(value).replace(/["$`\\]/g, "\\$&")}"`;
}

/** A line for each setting. */
export function formatSettings(settings: Record<string, Setting>): string {
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${formatValue(value)}`);
  const hasLineBreak = Object.values(settings).some((value) => typeof value === "string" && /[\n\r]/.test(value));
  return [...hasLineBreak ? LINE_BREAKS : [], ...lines].join("\n");
}
