# shellcheck shell=sh
# Drops what a process inherits, so that a service gets nothing from whoever started it.

# The folder of a process's cgroup, or nothing if there are no cgroups.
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
  if grep -qs '/daemonry\.' "/proc/$1/cgroup"; then
    folder=$(cgroup_of "$1")
    echo "$1" >"${folder%%/daemonry.*}/cgroup.procs"
  fi
}

# Sets the limit with the name $1 and the flag $2, which counts in units of $3, to $4 and at most $5.
# shellcheck disable=SC3045
set_limit() {
  prlimit --pid "$self" "--$1=$4:$5" && return
  soft=$4
  hard=$5
  [ "$soft" = unlimited ] || soft=$((soft / $3))
  [ "$hard" = unlimited ] || hard=$((hard / $3))
  ulimit "-$2" "$hard" && ulimit -S "-$2" "$soft"
}

# Takes on the limits of PID 1. In a container, root may be unable to raise a hard limit. The list follows the lines of
# /proc/PID/limits.
# shellcheck disable=SC2046,SC2086
copy_limits() {
  for limit in '' 'cpu t 1' 'fsize f 512' 'data d 1024' 'stack s 1024' 'core c 512' 'rss m 1024' 'nproc u 1' \
    'nofile n 1' 'memlock l 1024' 'as v 1024' 'locks x 1' 'sigpending i 1' 'msgqueue q 1' 'nice e 1' 'rtprio r 1' \
    'rttime R 1'; do
    read -r wanted && read -r present <&3 || return
    [ "$wanted" != "$present" ] || continue
    # The soft and the hard limit that are wanted, and then those that are present.
    set -- $(echo "$wanted" | cut -c 27-67) $(echo "$present" | cut -c 27-67)
    set_limit $limit "$1" "$2" || set_limit $limit "$1" "$4" || set_limit $limit "$4" "$4"
  done </proc/1/limits 3<"/proc/$self/limits"
}

# Gives this shell what it would have at boot. A systemd that runs an init script has seen to that itself.
# shellcheck disable=SC2046
forget_caller() {
  umask 022
  [ ! -d /run/systemd/system ] || return 0
  read -r self _ </proc/self/stat
  copy_limits
  cat /proc/1/oom_score_adj >"/proc/$self/oom_score_adj"
  chrt -o -p 0 "$self"
  renice $(sed 's/.*) //' /proc/1/stat | cut -d ' ' -f 17) -p "$self"
  ionice -c 0 -p "$self"
  taskset -p $(taskset -p 1 | sed 's/.* //') "$self"
  return 0
} >/dev/null 2>&1

# Becomes a command that is in the cgroup of PID 1, ignores no signal, and has only the three standard descriptors.
# dash can close none above 9.
# shellcheck disable=SC2016
exec_afresh() {
  folder=$(cgroup_of 1)
  [ -z "$folder" ] || [ -d /run/systemd/system ] || { echo 0 >"$folder/cgroup.procs"; } 2>/dev/null
  if env --default-signal true 2>/dev/null; then set -- env --default-signal "$@"; fi
  set -- -c 'for fd in /proc/$$/fd/*; do
    fd=${fd##*/}
    if [ "$fd" -gt 2 ] && [ -e "/proc/$$/fd/$fd" ] && (eval "exec $fd>&-") 2>/dev/null; then eval "exec $fd>&-"; fi
  done
  exec "$@"' sh "$@"
  if command -v bash >/dev/null; then exec bash --posix "$@"; fi
  exec /bin/sh "$@"
}
