// The short scripts in our units, for what systemd has no directive for. They run as the service's own account.
import { writeCommand } from "./unit_words.ts";

/** A hosted program holds a file in memory of this name, with a number after it that changes at each reload. */
export const HOSTED_MARK = "daemonry-hosted-";

/** The service's own PATH need not have the system's tools in it. */
const shell = (lines: readonly string[], prefix = ""): string =>
  writeCommand(["/bin/sh", "-c", ["PATH=/usr/bin:/bin", ...lines].join("; ")], prefix, "");

/**
 * Reloads a hosted program and waits for it. systemd itself would signal the main process, which kills a wrapper such as
 * npm. A program without the mark gets a moment to tell systemd that it is reloading.
 */
export const RELOAD_HOSTED: string = shell([
  `mark() { ls -l /proc/$1/fd 2>/dev/null | grep -o 'memfd:${HOSTED_MARK}[0-9]*'; }`,
  "set -- $MAINPID",
  "while [ $1 ] && ! old=$(mark $1); do set -- $@ $(cat /proc/$1/task/*/children); shift; done",
  "kill -s HUP ${1:-$MAINPID} || exit",
  "[ $1 ] || exec sleep 0.25",
  'while [ "$(mark $1)" = "$old" ]; do sleep 0.03; done',
]);

/** Waits for as much of a growing delay as `RestartSec` has not. Version 254 has `RestartSteps` for this. */
export function backoffCommand(delay: number, maxDelay: number, unit: string, scope: string): string {
  return shell([
    `restarts=$(systemctl --${scope} show --value -p NRestarts -- '${unit}') delay=${delay}`,
    `while [ $((restarts -= 1)) -gt 0 ] && [ $delay -lt ${maxDelay} ]; do delay=$((delay * 2 + !delay)); done`,
    `exec sleep $(((delay < ${maxDelay} ? delay : ${maxDelay}) - ${delay}))e-3`,
  ], "-");
}

/**
 * The first stop command, which also runs after the program has ended by itself. `MAINPID` is then unset. systemd takes
 * a death by one of these signals for a success, and this makes it the failure that it is on every other manager.
 */
export const FAIL_ON_SIGNAL: string = writeCommand(
  [
    "/bin/sh",
    "-c",
    "case $MAINPID$EXIT_STATUS in HUP) exit 129;; INT) exit 130;; PIPE) exit 141;; TERM) exit 143;; esac",
  ],
  "",
  "",
);
