// Running launchctl's commands in a shell that outlives the caller. A service that restarts itself is gone halfway.
import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Operation } from "../../core/operation.ts";
import { BOOT_ENVIRONMENT } from "../posix/command.ts";
import { LAUNCHCTL, launchctlError } from "./launchctl.ts";

// bootout returns before the job is gone, and bootstrap can fail with 5 or 37 for some seconds after that.
const SCRIPT = `
is_loaded() { ${LAUNCHCTL} print "$1" >/dev/null 2>&1; }
try() { said=$(${LAUNCHCTL} "$@" 2>&1); code=$?; }
fail() { printf '%s\\n' "$said" >&2; exit "$code"; }
while [ $# -gt 0 ]; do
  case $1 in
    unload)
      try bootout "$2"
      case $code in 0 | 3 | 36 | 113) ;; *) fail ;; esac
      while is_loaded "$2"; do sleep 0.05; done ;;
    load)
      tries=40
      until try bootstrap "\${2%/*}" "$3"; [ "$code" = 0 ] || is_loaded "$2"; do
        case $code in 5 | 37) [ $((tries -= 1)) -gt 0 ] || fail ;; *) fail ;; esac
        sleep 0.2
      done ;;
    *) try "$1" $3 "$2"; [ "$code" = 0 ] || fail ;;
  esac
  shift 3
done`;

/** Each has a service target, and then the path of a plist, an option or a signal. */
export type Step = [verb: "unload" | "load" | "kickstart" | "kill", target: string, argument?: string];

/** The steps are carried out even if the call is cancelled. */
export async function runSteps(steps: readonly Step[], wait: boolean, operation: Operation): Promise<void> {
  operation.check();
  const args = steps.flatMap(([verb, target, argument = ""]) => [verb, target, argument]);
  const child = spawn("/bin/sh", ["-c", SCRIPT, "sh", ...args], {
    env: BOOT_ENVIRONMENT,
    cwd: "/",
    detached: true,
    stdio: ["ignore", "ignore", "pipe"],
  });
  let stderr = "";
  child.stderr.setEncoding("utf8").on("data", (text) => stderr += text);
  try {
    const [code = 0] = await operation.race(once(child, wait ? "close" : "spawn"));
    if (code !== 0) throw launchctlError({ code: code ?? undefined, stderr });
  } finally {
    child.stderr.destroy();
    if (child.pid) child.unref();
  }
}
