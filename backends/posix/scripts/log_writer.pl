# Writes a log: the program's bytes exactly, with the time before each line. It needs paths.pl, and changes the folder.
# Output waits in a backlog until it can be written, so the program never waits for a full disk.
use strict;
use warnings;
use Config;
use Fcntl qw(O_APPEND O_CREAT O_RDWR);

our ($log_file, $log_max_size, $log_keep);
our $backlog = "";

# The most that the backlog holds, in bytes. What comes after that is dropped.
my $BACKLOG_SIZE = 4 * 1024 * 1024;
# How far a full log may grow in order to finish a line, in bytes.
my $LINE_ALLOWANCE = 64 * 1024;
# The minimal Perl of a Linux system has no module for the time in milliseconds, hence the system call.
my $HAS_FINE_CLOCK = eval { require Time::HiRes };
my $GETTIMEOFDAY = { x86_64 => 96, aarch64 => 169 }->{ $Config{archname} =~ s/\W.*//r };

# The open log, its name in this folder, its device and inode, and the size at which it is rotated.
my ($log, $log_name, $log_identity, $full_size);
# The second in which it last could not be opened.
my $failed_at = 0;
# Whether the program is in the middle of a line, and whether the backlog begins in the middle of one.
my ($input_mid_line, $backlog_mid_line);

# The seconds and microseconds since 1970.
sub time_of_day {
  return Time::HiRes::gettimeofday() if $HAS_FINE_CLOCK;
  my $time = pack "l!2", time, 0;
  syscall $GETTIMEOFDAY, $time, 0 if $GETTIMEOFDAY;
  return unpack "l!2", $time;
}

sub timestamp {
  my ($seconds, $microseconds) = time_of_day();
  my ($second, $minute, $hour, $day, $month, $year) = gmtime $seconds;
  my @date = ($year + 1900, $month + 1, $day);
  return sprintf "%d-%02d-%02dT%02d:%02d:%02d.%03dZ ", @date, $hour, $minute, $second, $microseconds / 1000;
}

sub identity_of {
  my ($file) = @_;
  return join " ", (stat $file)[0, 1];
}

# Opens a file of this folder to add to it. Anything that another user has put in its place is moved aside.
sub append_to {
  my ($name) = @_;
  my @folder = (stat ".")[2, 4];
  my ($links, $owner) = in_safe_folder() ? () : (lstat $name)[3, 4];
  my $is_unfit = $links && !-d _ && (!-f _ || $links > 1 || is_planted($owner, @folder));
  if ($is_unfit) { rename $name, "$name.refused" or unlink $name }
  my $file = open_exactly($name, O_RDWR | O_APPEND | O_CREAT) or return;
  return is_planted((stat $file)[4], @folder) ? undef : $file;
}

sub ends_in_mid_line {
  my ($file) = @_;
  my $last_byte = "\n";
  sysread $file, $last_byte, 1 if -s $file && sysseek $file, -1, 2;
  return $last_byte ne "\n";
}

# A log that is a link is never rotated.
sub open_log {
  undef $log;
  $full_size = $log_max_size;
  $log_name = enter_folder_of($log_file, "create") or return;
  while (-l $log_name && in_safe_folder()) {
    $log_name = follow_link($log_name) or return;
    $full_size = 2**62;
  }
  $log = append_to($log_name) or return;
  $log_identity = identity_of($log);
  if (!$backlog_mid_line && ends_in_mid_line($log)) {
    $backlog = "\n$backlog";
    $backlog_mid_line = 1;
  }
  return 1;
}

# Opens the log again if it has been renamed or deleted. After a failure, that is tried once a second.
sub provide_log {
  return 1 if $log && identity_of($log_file) eq $log_identity;
  return if $failed_at == time;
  return 1 if open_log();
  $failed_at = time;
  return;
}

# The new file has the old one's owner and mode before it has its name. A file with something in it is not new, and must
# not be given away.
sub rotate_log {
  rename "$log_name." . ($_ - 1), "$log_name.$_" for reverse 2 .. $log_keep;
  my ($mode, @owner) = (stat $log)[2, 4, 5];
  my $next_name = $log_name =~ s{^\./(.*)}{./.$1.new}sr;
  my $next = append_to($next_name);
  if ($next && -z $next) {
    chown @owner, $next;
    chmod $mode & 0666, $next;
  }
  my $is_moved = $log_keep ? rename $log_name, "$log_name.1" : unlink $log_name;
  if (!$is_moved) {
    # A log that grows too large is better than one that loses output.
    $full_size = (-s $log) + $log_max_size;
    return 1;
  }
  rename $next_name, $log_name;
  return open_log();
}

# Writes as much of the backlog as it can. An unfinished line is finished before the log is rotated.
sub flush_log {
  return unless length $backlog && provide_log();
  while (length $backlog) {
    my $size = (stat $log)[7];
    my $room = $full_size - $size;
    if ($room <= ($backlog_mid_line ? -$LINE_ALLOWANCE : 0)) {
      rotate_log() or return;
      next;
    }
    # The rest of a line whose beginning is in another file gets a time of its own.
    if ($backlog_mid_line && $size == 0) {
      $backlog = timestamp() . $backlog;
      $backlog_mid_line = 0;
    }
    my $filling_line_end = $room > length $backlog ? -1 : index $backlog, "\n", $room - 1;
    my $length = $filling_line_end < 0 ? length $backlog : $filling_line_end + 1;
    my $written = syswrite $log, $backlog, $length or return;
    $backlog_mid_line = substr($backlog, $written - 1, 1) ne "\n";
    substr $backlog, 0, $written, "";
  }
  return;
}

# Ends a line that the program has left unfinished.
sub finish_line {
  $backlog .= "\n" if $input_mid_line;
  $input_mid_line = 0;
  return;
}

# Adds the program's output to the backlog. If that is full, later output begins a new line.
sub add_output {
  my ($text) = @_;
  return finish_line() if length $backlog > $BACKLOG_SIZE;
  my $time = timestamp();
  $text =~ s/\n(?!\z)/\n$time/g;
  $backlog .= $time unless $input_mid_line;
  $backlog .= $text;
  $input_mid_line = substr($text, -1) ne "\n";
  return;
}

# Takes over the backlog of an earlier logger.
sub resume_backlog {
  ($backlog) = @_;
  $backlog_mid_line = $backlog !~ /^\d{4}-\d\d-\d\dT/;
  $backlog .= "\n" if $backlog !~ /\n\z/;
  return;
}

1;
