# shellcheck shell=sh disable=SC2034,SC2317
# The process behind a transaction. It holds the lock in the folder $1, and evaluates the lines that it is sent.
# Its input ends when the installer does, however that happens, and it then runs the steps that it was given.
#
# It answers once it has the lock, and then for every line, with $output, a NUL, the exit code and a NUL.

exec 2>&1
trap : PIPE
lock=$1/daemonry.lock
# From here on, the arguments are the temporary files.
shift
# Quoted words have these two variables for their line breaks.
lf='
'
cr=$(printf '\r')
# Three lists of steps. A step that cannot undo its change sets status.
undo=:
prune=:
refresh=:
status=0

has_rival() {
  for file in "$lock.d"/*; do
    pid=${file##*/}
    [ "$pid" != "$$" ] || continue
    if { cat "/proc/$pid/cmdline" || ps -ww -o args= -p "$pid"; } 2>/dev/null | grep -q daemonry.lock; then return; fi
  done
  return 1
}

# Each contender puts its pid in a folder, and goes ahead if no other live process has done the same.
lock_without_flock() {
  mkdir -p "$lock.d" || exit
  trap 'rm -f "$lock.d/$$"' EXIT
  while :; do
    touch "$lock.d/$$" || exit
    has_rival || return 0
    rm "$lock.d/$$"
    sleep "0.0$(($$ % 89 + 10))"
  done
}

# Removes the folder $1 if it holds nothing but the mark $2, and then each such folder above it.
remove_marked_folders() {
  while [ "$(ls -A "$1")" = "$2" ] && rm "$1/$2" && rmdir "$1"; do set -- "${1%/*}" "$2"; done
}

umask 077
if command -v flock >/dev/null; then
  touch "$lock" && exec 9>"$lock" && flock 9 || exit
else
  lock_without_flock
fi
umask 022

printf '\000%s\000' 0
while IFS= read -r line; do
  output=''
  eval "$line"
  printf '%s\000%s\000' "$output" "$?"
done

{
  eval "$undo"
  rm -f "$@"
  eval "$prune"
  eval "$refresh"
} </dev/null >/dev/null 2>&1 9>&-
exit "$status"
