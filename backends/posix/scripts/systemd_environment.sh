# shellcheck shell=sh
# Fetches the environment files of a service with an account into the working folder, as 0, 1 and so on. systemd reads
# them as root and follows any link, so it is given only paths in a folder of root's.
#
#   systemd_environment.sh ACCOUNT FILE...

account=$1
shift

scripts=${0%/*}
. "$scripts/paths.sh"
. "$scripts/account.sh"

LARGEST_FILE=1048576

# Whether nobody but root can change where the path of this folder leads.
is_out_of_reach() (
  in_safe_folder || exit
  until [ "$PWD" = / ]; do
    cd -P .. || exit
    in_safe_folder || { [ -O . ] && [ -k . ]; } || exit
  done
)

copy_to() {
  head -c "$((LARGEST_FILE + 1))" >"$1.new" || return
  if [ "$(wc -c <"$1.new")" -le "$LARGEST_FILE" ]; then
    mv "$1.new" "$1"
  else
    printf '%s: the environment file is larger than 1 MiB\n' "$path" >&2
  fi
}

# A file that nobody can swap is not copied. One that cannot be had is left out, which keeps the service from starting.
fetch() (
  if open_for_account "$1" && is_out_of_reach; then
    ln -s "${PWD%/}/${file#./}" "$2"
  else
    with_environment_file "$1" copy_to "$2"
  fi
)

umask 077
index=0
for environment_file; do
  fetch "$environment_file" "$PWD/$index"
  index=$((index + 1))
done
