# shellcheck shell=sh
# Keeps a service's records, by which daemonry and later actions find its processes. Each is a file, "$records.KIND".

# Whether a process is alive. Sets its state, and its identity: the pid and start time, which together are its alone.
# shellcheck disable=SC2086
identify() {
  stat=''
  { while IFS= read -r line; do stat=$stat$line; done <"/proc/$1/stat"; } 2>/dev/null
  [ -n "$1" ] && [ -n "$stat" ] || return 1
  # The pid, and then the fields that follow the name.
  set -- "${stat%% *}" ${stat##*) }
  identity="$1 ${21}"
  state=$2
  # A zombie with other threads is still at work.
  [ "$state" != Z ] || [ "${19}" -gt 1 ]
}

has_ended() {
  ! identify "$1"
}

# Whether the process in the record $1 is alive. Sets pid.
alive() {
  read -r pid since 2>/dev/null <"${records?}.$1" && identify "$pid" && [ "$identity" = "$pid $since" ]
}

gone() {
  ! alive "$1"
}

# Sets the record $1 to $2. On a full file system, a record that exists can still be overwritten where it is.
record() {
  if echo "$2" >"${private?}/$1" && mv -f "$private/$1" "$records.$1"; then return; fi
  [ -s "$records.$1" ] && printf '%-24s\n' "$2" 1<>"$records.$1"
}

record_process() {
  identify "$2" && record "$1" "$identity"
}

# Sets clock to the milliseconds since boot.
read_clock() {
  read -r clock _ </proc/uptime
  # The 1 keeps a leading 0 from making the fraction octal.
  clock=$((${clock%.*} * 1000 + 1${clock#*.}0 - 1000))
}

# Waits up to $1 milliseconds for a command to succeed.
within() {
  read_clock
  deadline=$((clock + $1))
  shift
  until "$@"; do
    read_clock
    [ "$clock" -le "$deadline" ] || return 1
    sleep 0.03
  done
}
