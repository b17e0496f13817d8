# shellcheck shell=sh
# Acts as a service's account, or reads a file for it. $account is empty for a service that runs as root.
# It needs paths.sh.

# Sets USER, uid, gid and HOME.
find_account() {
  IFS=: read -r USER _ uid gid _ HOME _ <<END
$(getent passwd "${account?}")
END
  [ -n "$uid" ]
}

# Becomes a shell of the account, which runs the script on standard input. The arguments are a command to go through.
exec_account_shell() {
  if setpriv --help 2>&1 | grep -q init-groups; then
    set -- "$@" setpriv --reuid="$uid" --regid="$gid" --init-groups
    [ -z "${privileged_ports-}" ] || set -- "$@" --inh-caps=+net_bind_service --ambient-caps=+net_bind_service
    exec "$@" /bin/sh
  fi
  exec "$@" su -m -s /bin/sh -- "$USER"
}

# Opens a file as descriptor 3, if no other user can have pointed its path at a file that is not theirs.
open_for_account() {
  enter_folder_of "$1" '' || return
  while [ -L "${file?}" ]; do follow_link || return; done
  open_exactly "$file"
} 2>/dev/null

# Runs the script $1 as the account, with $path set.
as_account() {
  echo "$1" | (find_account && export path && exec_account_shell env)
} 2>/dev/null

# Runs a command with the environment file $1 as its input. It may change the folder.
# shellcheck disable=SC2016
with_environment_file() {
  path=$1
  shift
  if [ ! -f "$path" ]; then
    printf '%s: the environment file is missing, or is not a file\n' "$path" >&2
    return 1
  elif [ -z "$account" ]; then
    "$@" <"$path"
  elif open_for_account "$path"; then
    "$@" <&3
  elif as_account '[ -r "$path" ]'; then
    as_account 'exec cat "$path"' | "$@"
  else
    printf '%s: the environment file is reached through a link that another user could have made, %s\n' \
      "$path" 'and the account cannot read it' >&2
    return 1
  fi
}
