// The part of our scripts that OpenRC and SysV share: a supervisor in plain sh, so that an installed service needs
// nothing of daemonry. Neither manager can restart on failure only, keep an exit code, or date a log.
import { DEFAULT_STOP_TIMEOUT, FORMAT_VERSION, type ServiceSpec, STABLE_TIME } from "../../core/services/spec.ts";
import { printable } from "../../core/text.ts";
import { BOOT_ENVIRONMENT } from "../posix/command.ts";
import {
  FORMAT_MARK,
  logPath,
  PRIVATE_FOLDER,
  RECORD_FOLDER,
  ROOM_FOR_RECORDS,
  SPEC_MARK,
} from "../posix/own_script.ts";
import { accountVariable, SWITCH_ACCOUNT } from "../posix/scripts/account.ts";
import { IDENTIFY, RECORDS } from "../posix/scripts/basics.ts";
import { FORGET_CALLER } from "../posix/scripts/caller.ts";
import { LOAD_ENVIRONMENT } from "../posix/scripts/dotenv.ts";
import { becomeService, commandScript } from "../posix/scripts/launch.ts";
import { logger } from "../posix/scripts/logger.ts";
import { SAFE_PATHS } from "../posix/scripts/paths.ts";
import { processTree, signalName } from "../posix/scripts/tree.ts";

/** How long a supervisor may take to launch its program, in milliseconds. */
const LAUNCH_TIME = 30_000;
/** How long the logger is waited for after a run. A process outside the service can keep its pipe open for ever. */
const DRAIN_TIME = 3000;
/** The exit code for records that cannot be written. It is EX_CANTCREAT. */
const NO_RECORDS = 73;

/** Text for a comment or a header. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\s]+/gu, " ").trim();
}

/** The comments that mark a script as ours, and hold its spec. */
export function scriptRecord(spec: ServiceSpec): string {
  // Whether it starts at boot is in the manager's links. Tools search a script for header lines, which begin with #.
  const json = printable(
    JSON.stringify({ ...spec, startType: spec.startType === "disabled" ? "disabled" : undefined }),
  );
  return `# Written by daemonry, which rewrites this file when the service is reconfigured.
${FORMAT_MARK}${FORMAT_VERSION}
${SPEC_MARK}${json.replaceAll("#", "\\u0023")}`;
}

/** The function `end_service`. A stop command has a stop timeout of its own, as under systemd. */
function endService(spec: ServiceSpec): string {
  const { stopCommand, stopTimeout = DEFAULT_STOP_TIMEOUT } = spec;
  const runStopCommand = `
  if alive program && read -r tree <"$records.tree"; then
    stop_script | (join_tree && export MAINPID="$pid" && become_service) 1<>"$private/output" 2>&1 7>/dev/null &
    within ${stopTimeout} has_ended "$!"
  fi`;
  const helpers = stopCommand && `${commandScript("stop_script", stopCommand, spec)}

has_ended() {
  ! identify "$1"
}

`;
  return `${helpers ?? ""}end_service() {${stopCommand ? runStopCommand : ""}
  end_tree || return
  within ${DRAIN_TIME} gone logger
  remove_tree
}`;
}

/** What follows a run: `break`, or the wait for the next one. */
function restartPolicy({ restart }: ServiceSpec): string {
  if (!restart) return "break";
  const { on, delay = 0, maxDelay = delay, limit } = restart;
  return [
    on === "failure" && '[ "$code" != 0 ] || break',
    `if [ "$restarts" = 0 ] || [ "$lasted" -ge ${STABLE_TIME} ]; then delay=${delay} in_a_row=0; fi`,
    limit !== undefined && `[ "$in_a_row" -lt ${limit} ] || { given_up=yes; break; }`,
    'record exit "$code"',
    'sleep "$((delay / 1000)).$(printf %03d $((delay % 1000)))" 8>&- &',
    `trap 'kill "$!"; exit' TERM`,
    'wait "$!"',
    "trap - TERM",
    `delay=$((delay * 2 + (delay == 0))) in_a_row=$((in_a_row + 1)) restarts=$((restarts + 1))`,
    `[ "$delay" -le ${maxDelay} ] || delay=${maxDelay}`,
  ].filter(Boolean).join("\n    ");
}

function supervisor(spec: ServiceSpec, restartCommand: string): string {
  return `# For a caller that cannot get rid of a limit. The new run descends from this one, which does not have it.
# shellcheck disable=SC2016
restart_from_here() {
  setsid setsid /bin/sh -c '"$@" >"$0.output" 2>&1; echo "$?" >"$0.code"' "$private/restart" ${restartCommand} </dev/null
}

# Ends the service when it is told to, and also when the supervisor dies, which closes the pipe.
guard() {
  trap : TERM
  touch "$private/restart.possible"
  while read -r request && [ "$request" = restart ]; do restart_from_here; done
  touch "$records.stopping"
  end_service
  if alive supervisor; then kill -TERM "$pid" && kill -CONT "$pid"; fi
  within ${DRAIN_TIME} gone supervisor
  [ -z "$request" ] || rm -f "$records.supervisor" "$records.exit" "$records.failed"
}

# The program runs in the foreground, because a shell makes a background job ignore SIGINT and SIGQUIT for good.
# It is never run without its records, since nothing could then find it.
run_program() {
  rm -f "$private/output"
  # Any account may reopen it as /dev/stderr, and its folder keeps everyone else out.
  mkfifo -m 666 "$private/output" && record launched 0 || return ${NO_RECORDS}
  (exec 8>&- && unset script && write_log) <"$private/output" &
  record_process logger "$!"${spec.hosted ? `\n  record hosted ''` : ""}
  printf '%s\\n' "$script" | (
    join_tree
    record_process program self || exit ${NO_RECORDS}
    [ ! -e "$records.stopping" ] || exit
    become_service
  ) >"$private/output" 2>&1 7<>"$records.launched" 8>&-
}

# shellcheck disable=SC2034
supervise() {
  umask 022
  leave_service "$$"
  create_tree && mkfifo -m 600 "$private/guard.pipe" || exit ${NO_RECORDS}
  guard <"$private/guard.pipe" &
  exec 8>"$private/guard.pipe"
  record_process guard "$!" && record_process supervisor "$$" || exit ${NO_RECORDS}
  given_up=''
  restarts=0
  while :; do
    record restarts "$restarts"
    script=$(program_script)
    read_clock
    began=$clock
    run_program
    code=$?
    [ ! -e "$records.stopping" ] || exit
    read_clock
    lasted=$((clock - began))
    end_tree
    within ${DRAIN_TIME} gone logger
    ${restartPolicy(spec)}
  done
  if alive guard; then kill -KILL "$pid"; fi
  wait "$pid"
  remove_tree
  record exit "$code"
  if [ "$code" != 0 ] || [ -n "$given_up" ]; then touch "$records.failed"; fi
  rm -f "$records.supervisor"
  exit "$code"
}`;
}

/** The command that reloads a running service, if it can be reloaded. */
export function reloadCommand({ hosted, reloadSignal }: ServiceSpec): string | undefined {
  if (reloadSignal) return `kill -${signalName(reloadSignal)} "$pid"`;
  // A hosted program says which process it is, since that may be the child of a wrapper.
  if (hosted) return 'kill -HUP "$(list_tree | grep -Fx -e "$(head -c 20 "$records.hosted")" || echo "$pid")"';
  return undefined;
}

/**
 * The functions that the managers' own parts call: `alive`, `prepare`, `await_launch`, `stop_service`, `forget_caller`
 * and `exec_afresh`. `restartCommand` is the manager's way to restart the service.
 */
export function scriptBody(spec: ServiceSpec, restartCommand: string): string {
  const { name, startType, account } = spec;
  return `records=${RECORD_FOLDER}/${name}
private=${PRIVATE_FOLDER}/${name}
${accountVariable(account)}

${IDENTIFY}

${RECORDS}

${FORGET_CALLER}

${processTree(spec)}

${SAFE_PATHS}

${account === undefined ? "" : `${SWITCH_ACCOUNT}\n\n`}${logger(logPath(spec), spec.log)}

${spec.environmentFiles ? `${LOAD_ENVIRONMENT}\n\n` : ""}${commandScript("program_script", spec.command, spec)}

${becomeService(spec)}

${endService(spec)}

${supervisor(spec, restartCommand)}

make_folders() {
  (umask 022 && mkdir -p ${RECORD_FOLDER} && umask 077 && mkdir -p "$private")
}

# Stops whatever is left of the service, but for the process $1. A supervisor of format 1 has no guard.
stop_service() {
  make_folders || return
  leave_service "$$"
  if identify "$1"; then leave_service "$1" && echo "$identity" >"$private/spared"; fi
  if alive guard; then
    echo stop 1<>"$private/guard.pipe"
  elif alive supervisor; then
    kill -TERM "$pid"
  fi
  while alive guard || alive supervisor; do kill -CONT "$pid" 2>/dev/null; sleep 0.03; done
  end_service || return
  rm -f "$private/guard.pipe" "$private/restart.possible"
  rm -f "$records.supervisor" "$records.exit" "$records.failed" "$records.stopping" "$records.launched"
}

require_room() {
  head -c ${ROOM_FOR_RECORDS} /dev/zero >"$private/room"
  set -- "$?"
  rm -f "$private/room"
  [ "$1" = 0 ] || echo "${RECORD_FOLDER} has no room for the records of ${name}" >&2
  return "$1"
}

prepare() {
${
    startType === "disabled"
      ? `  echo "${name} is disabled" >&2\n  return 1`
      : `  stop_service "$1" && require_room && rm -f "$records.restarts"`
  }
}

has_launched() {
  { alive program && grep -qs ^1 "$records.launched"; } || [ -s "$records.exit" ] ||
    { [ -s "$records.supervisor" ] && gone supervisor; }
}

await_launch() {
  within ${LAUNCH_TIME} has_launched
}

if [ "\${1-}" = --supervise ]; then supervise; fi`;
}

/** The command that starts a script's supervisor, with nothing of the caller's environment. Its words need no quotes. */
export function superviseCommand(path: string): string[] {
  return ["/usr/bin/env", "-i", `PATH=${BOOT_ENVIRONMENT.PATH}`, "/bin/sh", path, "--supervise"];
}
