// The part of a script that writes the log: the program's bytes exactly, with the time before each line.
//
// No standard tool can date a stream that has NULs and unfinished lines in it. Perl can, and is part of most systems.
// Without it, as on Alpine, output is collected in a file and dated in batches, at the cost of a few processes each.
import { DEFAULT_LOG_KEEP, DEFAULT_LOG_SIZE, type LogSettings } from "../../../core/services/spec.ts";
import { shellWord } from "../shell_word.ts";

/** The longest that output waits for its batch, in seconds. */
const BATCH_TIME = 0.25;
/** A batch is at most this many blocks, and a small part of a full log. */
const [BATCH_BLOCKS, BLOCK] = [1024, 4096];
/** How far a full log may grow in order to finish a line, in bytes. */
export const LINE_ALLOWANCE = 64 * 1024;

/** How much output is held back while the log cannot be written, in bytes. What comes after that is dropped. */
export const BACKLOG_SIZE = 4 * 1024 * 1024;

/**
 * Copies until the input ends (status 0), or until the log has to be opened again (status 1, or 3 if output was lost).
 * It never reads more than it will write, so nothing is lost in between. A byte of input makes at most 26 of output.
 * The minimal Perl of a base system has no module for the time in milliseconds, hence the system call.
 */
const PERL = String.raw`
    use Config;
    ($path, $limit, $backlog, $stalled, $unfinished) = @ARGV;
    $limit = ${BACKLOG_SIZE} if $stalled;
    $limit += -s STDOUT if -s STDOUT >= $limit;
    $gettimeofday = { x86_64 => 96, aarch64 => 169 }->{ $Config{archname} =~ /^(\w+)/ && $1 };
    vec($input, 0, 1) = 1;
    for (;;) {
      $readable = select $ready = $input, undef, undef, $stalled ? 0.5 : undef;
      ($size, $inode) = (stat STDOUT)[7, 1];
      exit 1 if $stalled ? time > $^T : $inode != (stat $path)[1];
      exit 1 if $size >= $limit + ($unfinished ? ${LINE_ALLOWANCE} : 0);
      next if $readable < 1;
      $room = $size < $limit ? ($limit - $size) / 26 : 0;
      sysread STDIN, $_, $room < 65536 ? $room + 1 : 65536 or exit 0;
      $now = pack "l!2", time, 0;
      syscall $gettimeofday, $now, 0 if $gettimeofday;
      ($seconds, $micro) = unpack "l!2", $now;
      @t = gmtime $seconds;
      $time = sprintf "%d-%02d-%02dT%02d:%02d:%02d.%03dZ ", $t[5] + 1900, $t[4] + 1, @t[3, 2, 1, 0], $micro / 1000;
      s/\n(?!\z)/\n$time/g;
      $_ = $time . $_ unless $unfinished && $size;
      $unfinished = !/\n\z/;
      substr $_, 0, syswrite(STDOUT, $_), "";
      exit(open(BACKLOG, ">>", $backlog) && syswrite(BACKLOG, $_) == length ? 1 : 3) if length;
    }
  `;

/** The function `write_log`, which copies its input to the log. It needs `IDENTIFY`, `SAFE_PATHS` and `$private`. */
export function logger(
  path: string,
  { maxSize = DEFAULT_LOG_SIZE, keep = DEFAULT_LOG_KEEP }: LogSettings = {},
): string {
  const block = Math.min(BLOCK, Math.ceil(maxSize / 64));
  const blocks = Math.min(BATCH_BLOCKS, Math.ceil(maxSize / 8 / block));
  return `# Opens the file $1 of this folder as standard output. Anything that another user has put in its place is moved aside.
append_to() {
  if in_safe_folder; then command exec >>"$1"; return; fi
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
  older=${keep}
  while [ "$older" -gt 1 ]; do
    [ ! -e "$file.$((older - 1))" ] || mv -fT "$file.$((older - 1))" "$file.$older"
    older=$((older - 1))
  done
  next=./.\${file#./}.new
  if append_to "$next" && [ ! -s /proc/self/fd/1 ]; then
    chown "$owner" /proc/self/fd/1
    chmod "$(printf %o "$((0$mode & 0666))")" /proc/self/fd/1
  fi
  ${keep > 0 ? 'mv -fT "$file" "$file.1"' : 'rm -f "$file"'} && mv -fT "$next" "$file"
}

# Opens the log as standard output. One that is a link is not rotated. The quoted word is the user's text.
# shellcheck disable=SC1003,SC1011,SC1110,SC1111,SC1112,SC2016,SC2026
open_file() {
  exec >/dev/null
  enter_folder_of ${shellWord(path)} create || return
  linked=''
  while [ -L "$file" ] && in_safe_folder; do
    follow_link || return
    linked=yes
  done
  append_to "$file" || return
  measure_log
  [ -z "$linked" ] && [ "$size" -ge ${maxSize} ] || return 0
  rotate_log
  append_to "$file"
}

ends_in_mid_line() {
  [ -s /proc/self/fd/1 ] && [ -n "$(tail -c 1 /proc/self/fd/4 | tr -c '\\n' x)" ]
} 4>&1

# Moves to the log as much of the backlog as fits. Succeeds if none is left.
flush_backlog() {
  [ -s "$backlog" ] || return 0
  before=$(stat -L -c %s /proc/self/fd/4)
  cat "$backlog" && rm "$backlog" && return
  written=$(($(stat -L -c %s /proc/self/fd/4) - before))
  [ "$written" -le 0 ] || { tail -c "+$((written + 1))" "$backlog" >"$backlog.new" && mv -f "$backlog.new" "$backlog"; }
  return 1
} 4>&1

# Makes standard output the log. While that cannot be written it is the backlog, and once that is full, nothing: the
# program never waits for a full disk. After a gap, which sets torn, output goes on in a new line.
open_log() {
  stalled=''
  if ! { open_file && flush_backlog; }; then
    stalled=yes
    if ! command exec >>"$backlog" || [ "$(stat -c %s "$backlog")" -ge ${BACKLOG_SIZE} ]; then
      exec >/dev/null
      torn=yes
      return
    fi
  fi
  [ -n "$torn" ] || return
  torn=''
  if ends_in_mid_line && echo >>"$backlog"; then open_log; fi
}

# shellcheck disable=SC2016
copy_with_perl() {
  unfinished=''
  if ends_in_mid_line; then unfinished=yes; fi
  perl -e '${PERL}' "\${PWD%/}/$file" ${maxSize} "$backlog" "$stalled" "$unfinished"
}

# Dates the batch from its line $1 on. BusyBox's sed would take a NUL for the end of a line.
# shellcheck disable=SC2094
date_lines() {
  now=$(date -u +%Y-%m-%dT%H:%M:%S.%3NZ)
  case $now in *.[0-9][0-9][0-9]Z) ;; *) now=\${now%.*}.000Z ;; esac
  if tr -d '\\000' <"$batch" | cmp -s - "$batch"; then
    sed -n "$1,\\$s/^/$now /p" "$batch"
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
  from=1
  if [ -s "$backlog" ] || [ ! "$file" -ef /proc/self/fd/1 ]; then open_log; fi
  if ends_in_mid_line; then
    deliver head -n 1 "$batch"
    from=2
  fi
  open_log
  deliver date_lines "$from"
  : >"$batch"
}

# In a burst, the collector has its count long before the time is up.
await_collector() {
  [ -n "$burst" ] || { sleep ${BATCH_TIME}; return; }
  ticks=${BATCH_TIME * 100}
  while [ "$((ticks -= 1))" -ge 0 ] && identify "$collector"; do sleep 0.01; done
}

# dd collects output, and is suspended while a batch is written. It ends when it has its count, which bounds the batch.
# shellcheck disable=SC3045
copy_in_batches() {
  identify self
  batch=$private/batch.\${identity% *} more=yes burst=''
  mkfifo "$batch.end"
  exec 5<&0
  while [ -n "$more" ]; do
    dd bs=${block} count=${blocks} <&5 >>"$batch" 6>"$batch.end" &
    collector=$! more=''
    exec 6<"$batch.end"
    while :; do
      # Only a shell whose read has no such timeout, such as dash, needs a process to wait with.
      read -r -t ${BATCH_TIME} _ <&6
      [ "$?" != 2 ] || await_collector
      burst=''
      identify "$collector" || collector='' burst=yes
      if [ -s "$batch" ]; then
        # Under a debugger, the state of a suspended process is t.
        ! identify "$collector" || kill -STOP "$collector"
        while identify "$collector" && [ "$state" != T ] && [ "$state" != t ]; do kill -STOP "$collector"; done
        write_batch
        more=yes
        kill -CONT "$collector"
      elif [ -s "$backlog" ]; then
        open_log
      fi
      [ -n "$collector" ] || break
    done
    # With no reader left, the next collector waits for this shell to open the pipe, and cannot end unseen.
    exec 6<&-
    wait "$!" || more=yes
  done
  rm -f "$batch" "$batch.end"
}

write_log() {
  trap '' HUP TERM
  umask 027
  backlog=$private/backlog torn=yes
  while :; do
    open_log
    copy_with_perl
    case $? in
      0) break ;;
      1) ;;
      3) torn=yes ;;
      *) copy_in_batches; break ;;
    esac
  done
  [ ! -s "$backlog" ] || open_log
}`;
}
