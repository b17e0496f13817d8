// The part of a script that runs a command as the service: under its account, in its folder, with its environment.
import type { ServiceSpec } from "../../../core/services/spec.ts";
import { PID_FILE_VARIABLE } from "../../shared/hosting/signals.ts";
import { shellWord } from "../shell_word.ts";
import { isShellOwned } from "./dotenv.ts";

/** Sets the variables that `shellWord` uses. */
const LINE_BREAKS = `lf='
' cr=$(printf '\\r')`;

/**
 * A shell function that prints the script which `become_service` runs. The environment is set by the last shell, which
 * already has the account, so that nothing before it obeys a variable and no command line shows a value.
 * It also enters the folder, which root could do where the account cannot. Last of all it writes 1 to descriptor 7.
 */
export function commandScript(name: string, command: readonly string[], spec: ServiceSpec): string {
  const { environment = {}, environmentFiles = [], workingDirectory = "/" } = spec;
  const assignments = (owned: boolean): string[] =>
    Object.entries(environment).filter(([variable]) => isShellOwned(variable) === owned)
      .map(([variable, value]) => `${variable}=${shellWord(value)}`);
  const [exported, owned] = [assignments(false), assignments(true)];
  // env would take a path with an equals sign for one more variable.
  const throughEnv = ["/usr/bin/env", ...owned, ...command[0]?.includes("=") ? ['"$(command -v nice)" -n 0'] : []];
  // One export expands all of its words before it assigns any, so a variable may be called lf.
  return `# shellcheck disable=SC1003,SC1011,SC1110,SC1111,SC1112,SC2016,SC2026
${name}() {
  cat <<'END'
${LINE_BREAKS}
cd -P ${shellWord(workingDirectory)} || exit 200
unset OLDPWD
set -- ${[...owned.length > 0 ? throughEnv : [], ...command.map(shellWord)].join(" ")}
${exported.length > 0 ? `export ${exported.join(" ")}\n` : ""}END
${
    environmentFiles.map((path) => `  load_environment ${shellWord(path)}\n`).join("")
  }  echo 'echo 1 >&7; exec "$@" </dev/null 7>&-'
}`;
}

/** The function `become_service`. With an account, it needs `SWITCH_ACCOUNT`. */
export function becomeService({ account, hosted = false, maxOpenFiles }: ServiceSpec): string {
  const hasAccount = account !== undefined;
  const steps = [
    maxOpenFiles && `ulimit -n ${maxOpenFiles} || exit 205`,
    hasAccount ? 'find_account || { echo "There is no user named $account"; exit 217; }' : "USER=root HOME=~root",
    hasAccount && hosted && 'chown "$uid" "$records.hosted"',
    `export HOME USER LOGNAME="$USER"${hosted ? ` ${PID_FILE_VARIABLE}="$records.hosted"` : ""}`,
    "set -- setsid",
    "# A shell makes a background job ignore SIGINT and SIGQUIT.",
    'if env --default-signal true 2>/dev/null; then set -- "$@" env --default-signal; fi',
    hasAccount ? 'exec_account_shell "$@"' : 'exec "$@" /bin/sh',
  ];
  return `# Becomes a shell of the service's account, in a session of its own, which runs the script on standard input.
# shellcheck disable=SC2034,SC3045
become_service() {
  ${steps.filter(Boolean).join("\n  ")}
}`;
}
