// The companion that writes a service's log file. systemd can append to a file, but can neither date nor rotate it.
import type { ServiceSpec } from "../../core/services/spec.ts";
import { logPath } from "../posix/own_script.ts";
import { accountVariable } from "../posix/scripts/account.ts";
import { IDENTIFY } from "../posix/scripts/basics.ts";
import { logger } from "../posix/scripts/logger.ts";
import { SAFE_PATHS } from "../posix/scripts/paths.ts";
import { companionDirectives, companionFolder, writeCompanion } from "./companions.ts";
import { Settings } from "./unit_settings.ts";
import { type Directive, OWN_SECTION, parseUnit, quoteEscaped, unquote } from "./unit_syntax.ts";

const pipeOf = (unit: string): string => `${companionFolder("log", unit)}/output`;

/** The directives that connect a service to its logger. */
export function loggerDirectives(unit: string): Directive[] {
  return [
    ...companionDirectives("log", unit),
    ["Service", "StandardOutput", `file:${pipeOf(unit)}`],
    ["Service", "StandardError", "inherit"],
  ];
}

/** `sleep` keeps the pipe open between the service's commands. SIGTERM ends only that, and the logger reads to the end. */
function loggerScript(spec: ServiceSpec): string {
  return `${accountVariable(spec.account)}
${IDENTIFY}
${SAFE_PATHS}
${logger(logPath(spec), spec.log)}
private=$PWD
exec 7<>output
sleep 2147483647 &
trap '' TERM
exec 8<output 7>&-
write_log <&8`;
}

export function writeLoggerUnit(spec: ServiceSpec, unit: string): string {
  const pipe = pipeOf(unit);
  const directives: Directive[] = [
    ["Service", "RuntimeDirectoryPreserve", "restart"],
    // Any account may reopen the pipe as /dev/stderr, and its folder keeps everyone else out.
    ["Service", "ExecStartPre", `/bin/sh -c "test -p ${pipe} || mkfifo -m 666 ${pipe}"`],
    ["Service", "Restart", "always"],
    ["Service", "StandardError", "null"],
    [OWN_SECTION, "LogFile", quoteEscaped(logPath(spec))],
  ];
  return writeCompanion({ kind: "log", description: "Log file", script: loggerScript(spec), directives }, unit);
}

/** The file that a logger's unit writes. */
export function loggedFile(text: string): string | undefined {
  const file = new Settings(parseUnit(text)).peek(OWN_SECTION, "LogFile");
  return file && unquote(file);
}
