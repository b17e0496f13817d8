# shellcheck shell=sh
# Runs an action of a manager with nothing of the caller's. It follows caller.sh. The arguments are the command.
#
# Output goes to the file $0, if that is not empty: a daemon that kept a pipe of the caller's open would die of it once
# the caller is gone.

leave_service "$$"
forget_caller
if [ -n "$0" ]; then
  exec >"$0" 2>&1
  rm "$0"
fi
exec_afresh "$@"
