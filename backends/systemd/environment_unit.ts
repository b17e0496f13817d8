// The companion that fetches the environment files of a service with an account. systemd reads them as root and follows
// any link, so it is given only paths in a folder of root's.
import { LARGEST_ENVIRONMENT_FILE } from "../../core/services/dotenv.ts";
import type { ServiceSpec } from "../../core/services/spec.ts";
import { accountVariable, SWITCH_ACCOUNT, WITH_ENVIRONMENT_FILE } from "../posix/scripts/account.ts";
import { SAFE_PATHS } from "../posix/scripts/paths.ts";
import { shellWord } from "../posix/shell_word.ts";
import { companionFolder, writeCompanion } from "./companions.ts";
import type { Directive } from "./unit_syntax.ts";

/** Where systemd finds the file that has this place in `environmentFiles`. */
export const fetchedFile = (unit: string, index: number): string => `${companionFolder("env", unit)}/${index}`;

const FETCH = `# Whether nobody but root can change where the path of this folder leads.
is_out_of_reach() (
  in_safe_folder || exit
  until [ "$PWD" = / ]; do
    cd -P .. && { in_safe_folder || { [ -O . ] && [ -k . ]; }; } || exit
  done
)

copy_to() {
  head -c ${LARGEST_ENVIRONMENT_FILE + 1} >"$1.new" || return
  [ "$(wc -c <"$1.new")" -le ${LARGEST_ENVIRONMENT_FILE} ] && mv "$1.new" "$1" && return
  printf '%s: the environment file is larger than 1 MiB\\n' "$path" >&2
}

# A file that nobody can swap is not copied. One that cannot be had is left out, which keeps the service from starting.
fetch() (
  if open_for_account "$1" && is_out_of_reach; then
    ln -s "\${PWD%/}/\${file#./}" "$2"
  else
    with_environment_file "$1" copy_to "$2"
  fi
)`;

function fetchingScript({ name, account = name, environmentFiles = [] }: ServiceSpec): string {
  return `${accountVariable(account)}
${SAFE_PATHS}
${SWITCH_ACCOUNT}
${WITH_ENVIRONMENT_FILE}
${FETCH}
umask 077
${environmentFiles.map((path, index) => `fetch ${shellWord(path)} "$PWD/${index}"`).join("\n")}
exit 0`;
}

export function writeEnvironmentUnit(spec: ServiceSpec, unit: string): string {
  const directives: Directive[] = [
    ["Service", "Type", "oneshot"],
    ["Service", "RemainAfterExit", "yes"],
    ["Service", "TimeoutStartSec", "30s"],
  ];
  const script = fetchingScript(spec);
  return writeCompanion({ kind: "env", description: "Environment files", script, directives }, unit);
}
