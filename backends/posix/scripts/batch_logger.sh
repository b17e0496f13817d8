# shellcheck shell=sh
# The logger for a system without Perl, such as Alpine. It takes the arguments of logger.sh.
# Output is collected in a file and dated in batches, at the cost of a few processes each.

log_file=$1
max_size=$2
keep=$3
account=$4
work_folder=$5

scripts=${0%/*}
. "$scripts/records.sh"
. "$scripts/paths.sh"

# The longest that output waits for its batch, in seconds and in hundredths.
BATCH_TIME=0.25
BATCH_TICKS=25
# How much output is held back while the log cannot be written, in bytes. What comes after that is dropped.
BACKLOG_SIZE=4194304

# A batch is at most 4 MiB, and a small part of a full log.
block_size=$((max_size > 262144 ? 4096 : (max_size + 63) / 64))
block_count=$(((max_size + 8 * block_size - 1) / (8 * block_size)))
[ "$block_count" -le 1024 ] || block_count=1024

# Opens the file $1 of this folder as standard output. Anything that another user has put in its place is moved aside.
append_to() {
  if in_safe_folder; then
    command exec >>"$1"
    return
  fi
  if [ -n "$(find "$1" -prune ! -type d '(' ! -type f -o -links +1 ')')" ] || is_planted "$1" .; then
    mv -fT "$1" "$1.refused" || rm -f "$1"
  fi
  [ -e "$1" ] || (set -C && : >"$1")
  open_exactly "$1" && ! is_planted /proc/self/fd/3 . && command exec >>/proc/self/fd/3
}

# Sets size, owner and mode to those of standard output.
measure_log() {
  read -r size owner mode <<END
$(stat -L -c '%s %u:%g %a' /proc/self/fd/4)
END
} 4>&1

# The new file has the old one's owner and mode before it has its name. A file with something in it is not new, and must
# not be given away.
rotate_log() {
  older=$keep
  while [ "$older" -gt 1 ]; do
    [ ! -e "$file.$((older - 1))" ] || mv -fT "$file.$((older - 1))" "$file.$older"
    older=$((older - 1))
  done
  next=./.${file#./}.new
  if append_to "$next" && [ ! -s /proc/self/fd/1 ]; then
    chown "$owner" /proc/self/fd/1
    chmod "$(printf %o "$((0$mode & 0666))")" /proc/self/fd/1
  fi
  if [ "$keep" -gt 0 ]; then mv -fT "$file" "$file.1"; else rm -f "$file"; fi || return
  mv -fT "$next" "$file"
}

# Opens the log as standard output. One that is a link is not rotated.
open_file() {
  exec >/dev/null
  enter_folder_of "$log_file" create || return
  linked=''
  while [ -L "$file" ] && in_safe_folder; do
    follow_link || return
    linked=yes
  done
  append_to "$file" || return
  measure_log
  [ -z "$linked" ] && [ "$size" -ge "$max_size" ] || return 0
  rotate_log
  append_to "$file"
}

ends_in_mid_line() {
  [ -s /proc/self/fd/1 ] && [ -n "$(tail -c 1 /proc/self/fd/4 | tr -c '\n' x)" ]
} 4>&1

# Moves to the log as much of the backlog as fits. Succeeds if none is left.
flush_backlog() {
  [ -s "$backlog" ] || return 0
  before=$(stat -L -c %s /proc/self/fd/4)
  cat "$backlog" && rm "$backlog" && return
  written=$(($(stat -L -c %s /proc/self/fd/4) - before))
  if [ "$written" -gt 0 ]; then
    tail -c "+$((written + 1))" "$backlog" >"$backlog.new" && mv -f "$backlog.new" "$backlog"
  fi
  return 1
} 4>&1

# Makes standard output the log. While that cannot be written it is the backlog, and once that is full, nothing: the
# program never waits for a full disk. After a gap, which sets torn, output goes on in a new line.
open_log() {
  stalled=''
  if ! { open_file && flush_backlog; }; then
    stalled=yes
    if ! command exec >>"$backlog" || [ "$(stat -c %s "$backlog")" -ge "$BACKLOG_SIZE" ]; then
      exec >/dev/null
      torn=yes
      return
    fi
  fi
  [ -n "$torn" ] || return
  torn=''
  if ends_in_mid_line && echo >>"$backlog"; then open_log; fi
}

# Dates the batch from its line $1 on. BusyBox's sed would take a NUL for the end of a line.
# shellcheck disable=SC2094
date_lines() {
  now=$(date -u +%Y-%m-%dT%H:%M:%S.%3NZ)
  case $now in *.[0-9][0-9][0-9]Z) ;; *) now=${now%.*}.000Z ;; esac
  if tr -d '\000' <"$batch" | cmp -s - "$batch"; then
    sed -n "$1,\$s/^/$now /p" "$batch"
  else
    tail -n "+$1" "$batch" | od -An -v -tu1 |
      awk -v now="$now " '{ for (i = 1; i <= NF; i++) { printf "%s%c", begun ? "" : now, $i + 0; begun = $i != 10 } }'
  fi
}

# Writes what a command prints. It goes through the backlog, where it stays if the disk is full.
deliver() {
  if [ -n "$stalled" ]; then "$@"; else "$@" >>"$backlog"; fi || torn=yes
  [ -n "$stalled" ] || flush_backlog
}

# An unfinished line is finished before the log is rotated.
# shellcheck disable=SC3013
write_batch() {
  first_line=1
  if [ -s "$backlog" ] || [ ! "$file" -ef /proc/self/fd/1 ]; then open_log; fi
  if ends_in_mid_line; then
    deliver head -n 1 "$batch"
    first_line=2
  fi
  open_log
  deliver date_lines "$first_line"
  : >"$batch"
}

# Waits for the time of a batch, or until the collector ends, which closes descriptor 6.
# shellcheck disable=SC3045
await_batch() {
  read -r -t "$BATCH_TIME" _ <&6
  # Only a shell whose read has no such timeout, such as dash, needs a process to wait with.
  [ "$?" = 2 ] || return 0
  if [ -z "$burst" ]; then
    sleep "$BATCH_TIME"
    return
  fi
  # In a burst, the collector has its count long before the time is up.
  ticks=$BATCH_TICKS
  while [ "$((ticks -= 1))" -ge 0 ] && identify "$collector"; do sleep 0.01; done
}

# Under a debugger, the state of a suspended process is t.
suspend_collector() {
  ! identify "$collector" || kill -STOP "$collector"
  while identify "$collector" && [ "$state" != T ] && [ "$state" != t ]; do kill -STOP "$collector"; done
}

# Writes batches until the collector has ended. Sets more if there were any.
write_batches() {
  while [ -n "$collector" ]; do
    await_batch
    burst=''
    if has_ended "$collector"; then
      collector=''
      burst=yes
    fi
    if [ -s "$batch" ]; then
      suspend_collector
      write_batch
      more=yes
      kill -CONT "$collector"
    elif [ -s "$backlog" ]; then
      open_log
    fi
  done
}

# dd collects output, and is suspended while a batch is written. It ends when it has its count, which bounds the batch.
copy_in_batches() {
  mkfifo "$batch.end"
  exec 5<&0
  more=yes
  burst=''
  while [ -n "$more" ]; do
    dd bs="$block_size" count="$block_count" <&5 >>"$batch" 6>"$batch.end" &
    collector=$!
    more=''
    exec 6<"$batch.end"
    write_batches
    # With no reader left, the next collector waits for this shell to open the pipe, and cannot end unseen.
    exec 6<&-
    wait "$!" || more=yes
  done
  rm -f "$batch" "$batch.end"
}

umask 027
backlog=$work_folder/backlog
batch=$work_folder/batch.$$
torn=yes
open_log
copy_in_batches
# What still cannot be written is left for the next run.
[ ! -s "$backlog" ] || open_log || true
