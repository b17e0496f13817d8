// The part of a script that knows which processes are a service's, and ends them.
//
// They are kept in a cgroup. Where none can be made, as in most containers, they are marked with a soft limit on
// resident memory instead: Linux ignores that limit, every descendant inherits it, and anyone can read it in /proc.
import { DEFAULT_STOP_TIMEOUT, type ServiceSpec } from "../../../core/services/spec.ts";

/** How long killed processes get to disappear, in milliseconds. */
export const KILL_TIME = 5000;
/** A mark is this many KiB and a random number more, so that a program which reads the limit finds no shortage. */
const LEAST_MARK = 2 ** 40;

/** The functions `cgroup_of` and `leave_service`, which need nothing else of a script. */
export const LEAVE_SERVICE = `# The folder of a process's cgroup, or nothing if there are no cgroups.
cgroup_of() {
  awk -v path="$(sed -n 's/^0:://p' "/proc/$1/cgroup")" '/ - cgroup2 / {
    print $5 "/" (index(path, $4) == 1 ? substr(path, length($4) + 1) : "")
    exit
  }' /proc/self/mountinfo
}

# If a service started this shell, takes it out of that service, so that it outlives the service's stop.
# shellcheck disable=SC3045
leave_service() {
  ulimit -S -m "$(ulimit -H -m)"
  if grep -qs '/daemonry\\.' "/proc/$1/cgroup"; then
    folder=$(cgroup_of "$1")
    echo "$1" >"\${folder%%/daemonry.*}/cgroup.procs"
  fi
}`;

/** A signal's name as `kill` takes it. */
export function signalName(signal: string): string {
  return signal.replace(/^SIG/, "");
}

/** The functions `create_tree`, `join_tree`, `list_tree` and `end_tree`. */
export function processTree({ name, stopSignal = "SIGTERM", stopTimeout = DEFAULT_STOP_TIMEOUT }: ServiceSpec): string {
  return `${LEAVE_SERVICE}

# Sets tree to a new cgroup, or failing that to a new mark.
create_tree() {
  tree=$(cgroup_of "$$")
  tree=\${tree:+\${tree%/}/daemonry.${name}}
  if ! { mkdir -p "$tree" && (join_tree); }; then
    rmdir "$tree"
    tree=$((${LEAST_MARK} + $(od -An -N4 -tu4 /dev/urandom)))
  fi
  record tree "$tree"
}

# shellcheck disable=SC3045
join_tree() {
  case $tree in
    /*) echo 0 >"$tree/cgroup.procs" ;;
    *) ulimit -S -m "$tree" ;;
  esac
}

# Prints the pids of the service's processes, but for one that is stopping it from inside.
list_tree() {
  tree='' spared=''
  read -r tree <"$records.tree"
  read -r spared <"$private/spared"
  {
    alive program && echo "$pid"
    case $tree in
      /*) find "$tree" -name cgroup.procs -exec cat {} + ;;
      ?*) grep -l "^Max resident set  *$((tree * 1024)) " /proc/[0-9]*/limits ;;
      # Format 1 gave the program only a session.
      *) alive program && grep -l ") . [0-9]* [0-9]* $pid " /proc/[0-9]*/stat ;;
    esac
  } | tr -cd '0-9\\n' | sort -u | while read -r member; do
    if identify "$member" && [ "$identity" != "$spared" ]; then echo "$member"; fi
  done
} 2>/dev/null

# Sends a signal to each of them. Succeeds if there were none.
# shellcheck disable=SC2086
signal_tree() {
  pids=$(list_tree)
  [ -n "$pids" ] || return 0
  kill "-$1" $pids 2>/dev/null
  return 1
}

# Asks them all to stop, and kills what is left after the stop timeout. Fails if even that leaves some.
end_tree() {
  signal_tree ${signalName(stopSignal)} || signal_tree CONT || within ${stopTimeout} signal_tree 0 ||
    within ${KILL_TIME} signal_tree KILL
}

remove_tree() {
  if read -r tree <"$records.tree" && [ -d "$tree" ]; then find "$tree" -depth -type d -exec rmdir {} +; fi
  rm -f "$records.tree" "$records.program"
} 2>/dev/null`;
}
