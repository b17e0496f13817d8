# Copies its input to a log. It takes the arguments of logger.sh.
# What cannot be written by the end is left in the work folder, for the logger of the next run.
use strict;
use warnings;

my $scripts = __FILE__ =~ s{/[^/]*\z}{}r;
require "$scripts/paths.pl";
require "$scripts/log_writer.pl";

our ($log_file, $log_max_size, $log_keep, $account, $backlog);
($log_file, $log_max_size, $log_keep, $account, my $work_folder) = @ARGV;
my $backlog_file = "$work_folder/backlog";

sub has_input_within {
  my ($seconds) = @_;
  vec(my $readable = "", fileno STDIN, 1) = 1;
  return select($readable, undef, undef, $seconds) > 0;
}

sub load_backlog {
  -s $backlog_file and open my $file, "<", $backlog_file or return;
  local $/;
  resume_backlog(scalar <$file>);
  unlink $backlog_file;
  return;
}

sub save_backlog {
  length $backlog and open my $file, ">", $backlog_file or return;
  print $file $backlog;
  close $file;
  return;
}

umask 022;
binmode STDIN;
load_backlog();
provide_log();
while (1) {
  flush_log();
  next if length $backlog && !has_input_within(0.5);
  sysread STDIN, my $text, 65536 or last;
  add_output($text);
}
save_backlog();
