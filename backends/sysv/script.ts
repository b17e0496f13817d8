import type { ServiceSpec } from "../../core/services/spec.ts";
import { INIT_FOLDER } from "../initd/init_script.ts";
import { oneLine, reloadCommand, scriptBody, scriptRecord, superviseCommand } from "../initd/script_body.ts";

const SUBSYSTEM_FOLDER = "/var/lock/subsys";

/** The script of a service. Its name is written into it, since at boot it is called through a link such as S20name. */
export function writeScript(spec: ServiceSpec): string {
  const { name, displayName = name, description = displayName, dependencies = [] } = spec;
  const [path, reload] = [`${INIT_FOLDER}/${name}`, reloadCommand(spec)];
  const needs = [...new Set(["$local_fs", "$remote_fs", ...spec.waitForNetwork ? ["$network"] : [], ...dependencies])]
    .join(" ");
  const optional = spec.waitForNetwork ? "$named" : "$network";
  // A header's text cannot be quoted, so what would end the header or continue a line is left out of it.
  const plain = (text: string): string => oneLine(text.replace(/[#\\]/g, " ")) || name;
  return `#!/bin/sh
### BEGIN INIT INFO
# Provides:          ${name}
# Required-Start:    ${needs}
# Required-Stop:     ${needs}
# Should-Start:      ${optional}
# Should-Stop:       ${optional}
# Default-Start:     2 3 4 5
# Default-Stop:      0 1 6
# Short-Description: ${plain(displayName)}
# Description:       ${plain(description)}
### END INIT INFO
# chkconfig: 2345 90 10
${scriptRecord(spec)}

${scriptBody(spec, `${path} restart`)}

# Actions take turns. Each adds itself to a list, and the first in it that is alive has the lock until it exits.
take_lock() {
  make_folders && identify "$$" || exit 4
  own=$identity
  while :; do
    echo "$own" >>"$private/lock" || exit 4
    while read -r holder; do
      if identify "\${holder% *}" && [ "$identity" = "$holder" ]; then break; fi
    done <"$private/lock"
    [ "$holder" != "$own" ] || break
    sleep 0.1
  done
  echo "$own" >"$private/lock.new" && mv -f "$private/lock.new" "$private/lock"
}

start() {
  if alive supervisor && [ ! -e "$records.stopping" ]; then return 0; fi
  prepare '' || return 6
  # The second setsid forks, which a shell cannot do without ignoring SIGINT.
  (forget_caller && exec_afresh setsid setsid ${superviseCommand(path).join(" ")}) </dev/null >/dev/null 2>&1
  # Red Hat stops at shutdown only what has a file here.
  (umask 022 && touch ${SUBSYSTEM_FOLDER}/${name}) 2>/dev/null
  await_launch && alive program
}

stop() {
  stop_service '' && rm -f ${SUBSYSTEM_FOLDER}/${name}
}

case \${1-} in
  start) take_lock; start ;;
  stop) take_lock; stop ;;
  # In a session of its own, a restart outlives its caller.
  restart | force-reload) setsid /bin/sh ${path} --restart || exit ;;
  --restart) take_lock; stop && start ;;
  reload) ${reload ? `alive program || exit 7; ${reload}` : "exit 3"} ;;
  status)
    if alive program; then echo "${name} is running"; exit 0; fi
    echo "${name} is not running"
    if [ -e "$records.supervisor" ] || [ -e "$records.failed" ] || grep -qs '^[1-9]' "$records.exit"; then exit 1; fi
    exit 3
    ;;
  *)
    echo "Usage: $0 start|stop|restart|reload|status" >&2
    exit 2
    ;;
esac
`;
}
