import type { ServiceSpec } from "../../core/services/spec.ts";
import { INIT_FOLDER } from "../initd/init_script.ts";
import { oneLine, reloadCommand, scriptBody, scriptRecord, superviseCommand } from "../initd/script_body.ts";
import { shellWord } from "../posix/shell_word.ts";

function reloadAction(command: string | undefined): string {
  return command ? `\nextra_started_commands=reload\n\nreload() {\n  alive program && ${command}\n}\n` : "";
}

/** The script of a service. OpenRC evaluates `command_args` a second time, so none of the user's text goes there. */
export function writeScript(spec: ServiceSpec): string {
  const { name, displayName = name, description = displayName, dependencies = [] } = spec;
  const [program, ...args] = superviseCommand(`${INIT_FOLDER}/${name}`);
  return `#!/sbin/openrc-run
# shellcheck shell=sh disable=SC2034
${scriptRecord(spec)}

${scriptBody(spec, `rc-service ${name} restart`)}

# shellcheck disable=SC1003,SC1011,SC1110,SC1111,SC1112,SC2016,SC2026,SC2088
description=${shellWord(oneLine(description.replaceAll("#", " ")))}
command=${program}
command_args='${args.join(" ")}'
command_background=yes
pidfile=$records.pid

depend() {
  keyword -timeout
  ${spec.waitForNetwork ? "want net\n  after net net-online" : "use net"}
  after localmount${dependencies.map((needed) => `\n  need ${shellWord(needed)}`).join("")}
}

# A service that restarts itself takes the reader of these messages with it, so a failure to print must not count.
announce() {
  ebegin "$1 ${name}"
  shift
  "$@"
  set -- "$?"
  eend "$1"
  return "$1"
}

# The limits in rc_ulimit are the operator's, and not the caller's. An older OpenRC has no apply_ulimits.
# shellcheck disable=SC2086,SC2154,SC3045
start_supervisor() (
  forget_caller
  limits=\${rc_ulimit:-$RC_ULIMIT}
  [ -z "$limits" ] || apply_ulimits $limits 2>/dev/null || ulimit $limits
  default_start >/dev/null
)

# The parent is OpenRC, which is one of the service's processes if the service ran it. OpenRC takes a service whose
# start has failed for stopped, so none of it may be left.
launch() {
  prepare "$PPID" || return
  start_supervisor && await_launch && return
  stop_service "$PPID"
  return 1
}

start() {
  announce Starting launch
}

stop() {
  announce Stopping stop_service "$PPID" && rm -f "$pidfile"
}
${reloadAction(reloadCommand(spec))}`;
}
