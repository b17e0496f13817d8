# shellcheck shell=sh
# Becomes the command in the arguments, outside any service of OpenRC or SysV. It follows caller.sh.

leave_service "$$" 2>/dev/null
if grep -qs '/daemonry\.' "/proc/$$/cgroup"; then
  echo 'it cannot leave the control group of its service' >&2
  exit 1
fi
exec_afresh "$@" </dev/null
