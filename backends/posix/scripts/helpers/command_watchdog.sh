# shellcheck shell=sh
# Once its input ends, ends the process group $1 and removes the folder $2. The input ends with its caller, however that
# happens.

read -r _
tenths=50
if kill -TERM "-$1"; then
  while kill -0 "-$1" && [ "$((tenths -= 1))" -gt 0 ]; do sleep 0.1; done
  [ "$tenths" -gt 0 ] || kill -KILL "-$1"
fi
rm -rf "$2"
