# shellcheck shell=sh
# Goes down a path for a service, without lending root's rights to whoever can change that path.
# daemonry's backends/shared/safe_paths.ts has the rules, and paths.pl has them in Perl.

# Whether only root or this user can have put something in this folder.
in_safe_folder() {
  [ -n "$(find . -prune '(' -user 0 -o -user "$(id -u)" ')' ! -perm -020 ! -perm -002)" ]
}

# Whether $1 is a stranger's, and lies in the folder $2 where strangers may write.
# shellcheck disable=SC3067
is_planted() {
  [ ! -O "$1" ] && [ -n "$(find "$2" -prune '(' -perm -002 -o -perm -1020 ')')" ] || return
  case $(stat -L -c %u "$1") in
    0 | "$(stat -c %u "$2")" | "${account?}" | "$(id -u "$account")") return 1 ;;
  esac
} 2>/dev/null

# Sets target to where the link $1 leads, and maker to the user who could have made it.
read_link() {
  [ "$((links += 1))" -le 20 ] || return
  if in_safe_folder; then
    maker=0
    target=$(readlink "$1")
    return
  fi
  # After the pause, a link that is swapped out and back again has a new time of change.
  seen=$(stat -c '%u %i %z' "$1")
  sleep 0.02
  maker=${seen%% *}
  target=$(readlink "$1") && [ "$seen" = "$(stat -c '%u %i %z' "$1")" ]
}

# Whether a link that the user $1 made may lead into this folder.
may_lead_here() {
  [ "$1" = 0 ] || [ "$1" = "$(id -u)" ] || [ "$1" = "$(stat -c %u .)" ]
}

enter_step() {
  if [ -L "$1" ]; then
    read_link "$1" || return
    set -- "$maker"
    enter_path "$target/" '' && may_lead_here "$1"
    return
  fi
  [ -e "$1" ] || [ -z "$2" ] || (umask 022 && mkdir "$1")
  parent=$PWD
  cd -P "$1" && [ "$(readlink /proc/self/cwd)" = "${parent%/}/${1#./}" ] && ! is_planted . "$parent"
}

# Enters the folders of the path $1, up to its last slash. With $2, it makes those that are missing.
enter_path() {
  case $1 in /*) cd / || return ;; esac
  while [ "$1" != "${1#*/}" ]; do
    case ${1%%/*} in
      '' | .) ;;
      ..) cd -P .. || return ;;
      *) enter_step "./${1%%/*}" "$2" || return ;;
    esac
    set -- "${1#*/}" "$2"
  done
}

# The same, and sets file to the rest of the path.
enter_folder_of() {
  links=0
  file=./${1##*/}
  enter_path "$1" "$2"
}

# Goes on to where the link $file leads.
follow_link() {
  read_link "$file" || return
  set -- "$maker" "$target"
  file=./${2##*/}
  enter_path "$2" '' && may_lead_here "$1"
}

# Opens the file $1 of this folder as descriptor 3. It is checked once it is open, so that it cannot be swapped.
open_exactly() {
  [ -f "$1" ] && [ ! -L "$1" ] && command exec 3<"$1" || return
  [ "$(readlink /proc/self/fd/3)" = "${PWD%/}/${1#./}" ] || return
  [ "$(stat -L -c %h /proc/self/fd/3)" = 1 ] || in_safe_folder
}
