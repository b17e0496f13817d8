# shellcheck shell=sh
# Knows which processes are a service's, and ends them. It needs records.sh and caller.sh.
#
# They are kept in a cgroup. Where none can be made, as in most containers, they are marked with a soft limit on
# resident memory instead: Linux ignores that limit, every descendant inherits it, and anyone can read it in /proc.

# How long killed processes get to disappear, in milliseconds.
KILL_TIME=5000
# A mark is this many KiB and a random number more, so that a program which reads the limit finds no shortage.
LEAST_MARK=1099511627776

# Sets tree to a new cgroup, or failing that to a new mark.
create_tree() {
  tree=$(cgroup_of "$$")
  tree=${tree:+${tree%/}/daemonry.${service_name?}}
  if ! { mkdir -p "$tree" && (join_tree); }; then
    rmdir "$tree"
    tree=$((LEAST_MARK + $(od -An -N4 -tu4 /dev/urandom)))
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

# Prints a line for each process of the tree, with its pid and no other digits. Some may be there twice, or have ended.
find_members() {
  tree=''
  read -r tree <"${records?}.tree"
  alive program && echo "${pid?}"
  case $tree in
    /*) find "$tree" -name cgroup.procs -exec cat {} + ;;
    ?*) grep -l "^Max resident set  *$((tree * 1024)) " /proc/[0-9]*/limits ;;
    # Format 1 gave the program only a session.
    *) alive program && grep -l ") . [0-9]* [0-9]* $pid " /proc/[0-9]*/stat ;;
  esac
}

# Prints the pids of the service's processes, but for one that is stopping it from inside.
list_tree() {
  spared=''
  read -r spared <"${private?}/spared"
  find_members | tr -cd '0-9\n' | sort -u | while read -r member; do
    if identify "$member" && [ "${identity?}" != "$spared" ]; then echo "$member"; fi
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
  signal_tree "${stop_signal?}" && return
  signal_tree CONT && return
  within "${stop_timeout?}" signal_tree 0 && return
  within "$KILL_TIME" signal_tree KILL
}

remove_tree() {
  if read -r tree <"$records.tree" && [ -d "$tree" ]; then find "$tree" -depth -type d -exec rmdir {} +; fi
  rm -f "$records.tree" "$records.program"
} 2>/dev/null
