// The part of the supervisor that writes the log: the program's bytes exactly, with the time before each line.
import { BACKLOG_SIZE, LINE_ALLOWANCE } from "../posix/scripts/logger.ts";

/** The functions `log_output` and `flush_log`. They use `SAFE_PATHS`, `$log_path`, `$log_size` and `$log_keep`. */
export const LOG_WRITER = String
  .raw`my ($log, $log_name, $backlog, $input_mid_line, $file_mid_line) = (undef, "", "", 0, 0);

# Opens a file of this folder to add to it. Anything that another user has put in its place is moved aside.
sub append_to {
  my ($name) = @_;
  my @folder = (stat ".")[2, 4];
  my @entry = in_safe_folder() ? () : lstat $name;
  my $is_unfit = @entry && !-d _ && (!-f _ || $entry[3] > 1 || is_planted($entry[4], @folder));
  rename $name, "$name.refused" or unlink $name if $is_unfit;
  my $file = open_exactly($name, O_RDWR | O_APPEND | O_CREAT) or return;
  is_planted((stat $file)[4], @folder) ? undef : $file;
}

sub open_log {
  undef $log;
  $log_name = enter_folder_of($log_path, "create") or return;
  while (-l $log_name && in_safe_folder()) { $log_name = follow_link($log_name) or return }
  my $file = append_to($log_name) or return;
  my $last = "\n";
  sysread $file, $last, 1 if sysseek $file, -1, 2;
  syswrite $file, "\n" if $last ne "\n" && !$file_mid_line;
  $log = $file;
}

# The new file has the old one's owner and mode before it has its name. A file with something in it is not new, and must
# not be given away.
sub rotate_log {
  rename "$log_name." . ($_ - 1), "$log_name.$_" for reverse 2 .. $log_keep;
  my ($mode, @owner) = (stat $log)[2, 4, 5];
  my $next = $log_name =~ s{^\./(.*)}{./.$1.new}sr;
  my $file = append_to($next);
  if ($file && -z $file) {
    chown @owner, $file;
    chmod $mode & 0666, $file;
  }
  ($log_keep ? rename $log_name, "$log_name.1" : unlink $log_name) or return;
  rename $next, $log_name;
  open_log();
}

# Writes as much of the backlog as it can. An unfinished line is finished before the log is rotated.
sub flush_log {
  return unless length $backlog;
  ($log && (stat $log)[1] == ((stat $log_path)[1] // -1)) or open_log() or return;
  while (length $backlog) {
    my $room = $log_size - (stat $log)[7];
    if ($room <= ($file_mid_line ? -${LINE_ALLOWANCE} : 0)) {
      rotate_log() or return;
      next;
    }
    my $length = 1 + index $backlog, "\n", $room - 1;
    my $written = syswrite $log, $backlog, $length || length $backlog or return;
    $file_mid_line = substr($backlog, 0, $written, "") !~ /\n\z/;
  }
}

# While the log cannot be written, output is held back, and then dropped: the program never waits for a full disk.
sub log_output {
  my ($text) = @_;
  return if length $backlog > ${BACKLOG_SIZE};
  my $now = now();
  my $time = strftime("%Y-%m-%dT%H:%M:%S", gmtime $now / 1000) . sprintf ".%03dZ ", $now % 1000;
  $text =~ s/\n(?!\z)/\n$time/g;
  $backlog .= ($input_mid_line ? "" : $time) . $text;
  $input_mid_line = $text !~ /\n\z/;
  flush_log();
}`;
