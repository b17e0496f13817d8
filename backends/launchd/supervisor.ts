// The program that launchd runs for a service of ours. launchd cannot date or rotate a log, read an environment file,
// choose a stop signal or count restarts. It is in the Perl that macOS ships, since that system's sh has no way to
// change its account, and so that an installed service needs nothing of daemonry.
import { Buffer } from "node:buffer";
import {
  DEFAULT_LOG_KEEP,
  DEFAULT_LOG_SIZE,
  DEFAULT_STOP_TIMEOUT,
  type ServiceSpec,
  STABLE_TIME,
} from "../../core/services/spec.ts";
import { scriptRecord } from "../initd/script_body.ts";
import { READ_ENVIRONMENT } from "../posix/scripts/dotenv.ts";
import { KILL_TIME, signalName } from "../posix/scripts/tree.ts";
import { PID_FILE_VARIABLE } from "../shared/hosting/signals.ts";
import { REDIRECTED } from "../shared/safe_paths.ts";
import { logPath } from "./job_spec.ts";
import { LOG_WRITER } from "./log_writer.ts";
import { SAFE_PATHS } from "./paths.ts";
import type { Places } from "./places.ts";

export const PERL = "/usr/bin/perl";

type Setting = string | number | undefined | readonly string[];

/** A Perl expression on one line. Every byte that could mean something is escaped. */
function literal(value: Setting): string {
  if (value === undefined) return "undef";
  if (typeof value === "number") return `${value}`;
  if (typeof value !== "string") return `(${value.map(literal).join(", ")})`;
  const escape = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return `"${Buffer.from(value).toString("latin1").replace(/[^\w /.,:=+-]/g, escape)}"`;
}

function settings(places: Places, spec: ServiceSpec): string {
  const { restart, log, reloadSignal, stopSignal = "SIGTERM" } = spec;
  const values: Record<string, Setting> = {
    "@command": spec.command,
    "@stop_command": spec.stopCommand ?? [],
    "%environment": Object.entries(spec.environment ?? {}).flat(),
    "@environment_files": spec.environmentFiles ?? [],
    $account: spec.account,
    $folder: spec.workingDirectory ?? "/",
    $open_files: spec.maxOpenFiles,
    $disabled: Number(spec.startType === "disabled"),
    $hosted: Number(spec.hosted ?? false),
    $needs_network: Number(spec.waitForNetwork ?? false),
    $stop_signal: signalName(stopSignal),
    $stop_timeout: spec.stopTimeout ?? DEFAULT_STOP_TIMEOUT,
    $reload_signal: spec.hosted ? "HUP" : reloadSignal && signalName(reloadSignal),
    $restart_on: restart?.on ?? "never",
    $first_delay: restart?.delay ?? 0,
    $longest_delay: restart?.maxDelay ?? restart?.delay ?? 0,
    $restart_limit: restart?.limit,
    $log_path: logPath(places, spec),
    $log_size: log?.maxSize ?? DEFAULT_LOG_SIZE,
    $log_keep: log?.keep ?? DEFAULT_LOG_KEEP,
    $records: `${places.records}/${spec.name}`,
  };
  const lines = Object.entries(values).map(([variable, value]) => `my ${variable} = ${literal(value)};`);
  const reader = spec.environmentFiles ? `${READ_ENVIRONMENT}\nread_environment "$1"\n` : "";
  return `${lines.join("\n")}\nmy $environment_reader = <<'END_OF_READER';\n${reader}END_OF_READER`;
}

/** The function `launch`. Its exit codes are those that systemd gives for the same faults. */
const LAUNCH = String.raw`sub give_up {
  my ($code, $message) = @_;
  syswrite STDERR, "$message\n";
  _exit($code);
}

sub output_of {
  open my $pipe, "-|", @_ or return;
  my $text = do { local $/; <$pipe> };
  close $pipe ? $text // "" : undef;
}

sub become_account {
  my ($user, undef, $uid, $gid, undef, undef, undef, $home) =
    !defined $account ? getpwuid $> : $account =~ /^\d+$/ ? getpwuid $account : getpwnam $account;
  defined $user or give_up(217, "There is no user named " . ($account // $>));
  @ENV{qw(USER LOGNAME HOME)} = ($user, $user, $home);
  chown $uid, -1, "$records.hosted" if $hosted;
  return if $uid == $>;
  # A process can be in 16 groups.
  my @groups = split " ", output_of("/usr/bin/id", "-G", $user) // $gid;
  splice @groups, 16 if @groups > 16;
  $) = "$gid @groups";
  POSIX::setgid($gid);
  POSIX::setuid($uid);
  $< == $uid && $> == $uid && $) + 0 == $gid or give_up(217, "Cannot become $user: $!");
}

# Opens an environment file as root, if no other user can have pointed its path at a file that is not theirs.
sub open_for_account {
  my $name = enter_folder_of(@_) or return;
  while (-l $name) { $name = follow_link($name) or return }
  open_exactly($name, O_RDONLY);
}

# Adds the variables of an environment file. $file is the open file, unless the account has to open it itself.
sub load_environment {
  my ($path, $file) = @_;
  my $fault = defined $account ? "${REDIRECTED}" : "cannot be read";
  $file or open $file, "<", $path or give_up(6, "$path: the environment file $fault");
  open STDIN, "<&", $file;
  my $text = output_of("/bin/sh", "-c", $environment_reader, "sh", $path) // _exit(6);
  open STDIN, "<", "/dev/null";
  $text =~ s/'\\''/\0/g;
  $environment{$1} = $2 =~ tr/\0/'/r while $text =~ /\Gexport (\w+)='([^']*)'\n/g;
}

# Runs a command as the service, in the process group $group, or in a new one if that is 0.
sub launch {
  my ($group, @words) = @_;
  my $child = fork // die "fork: $!";
  setpgid($child, $group || $child);
  return $child if $child;
  $SIG{$_} = "DEFAULT" for qw(TERM INT HUP CHLD);
  open STDOUT, ">&", $output_end;
  open STDERR, ">&", $output_end;
  give_up(205, "Cannot set the limit on open files to $open_files") if "@ARGV" eq "unlimited";
  -f $_ or give_up(6, "$_: the environment file is missing, or is not a file") for @environment_files;
  my @files = map { defined $account ? scalar open_for_account($_) : undef } @environment_files;
  become_account();
  chdir "/";
  load_environment($environment_files[$_], $files[$_]) for 0 .. $#files;
  chdir $folder or give_up(200, "Cannot enter $folder: $!");
  $ENV{MAINPID} = $group if $group;
  $ENV{${PID_FILE_VARIABLE}} = "$records.hosted" if $hosted;
  @ENV{keys %environment} = values %environment;
  exec { $words[0] } @words;
  give_up(203, "Cannot run $words[0]: $!");
}`;

const SUPERVISE = String.raw`sub record {
  my ($phase, $pid) = @_;
  open my $file, ">", "$records.state.new" or return;
  print $file "$$ $began $phase $pid ", now(), " $restarts $last_exit\n";
  close $file and rename "$records.state.new", "$records.state";
}

# Logs what output comes within this many milliseconds, and tells whether there was any.
sub pump {
  vec(my $readable = "", fileno $output, 1) = 1;
  flush_log();
  return unless select($readable, undef, undef, $_[0] / 1000) > 0 && sysread $output, my $text, 65536;
  log_output($text);
  1;
}

sub reap {
  while ((my $child = waitpid -1, WNOHANG) > 0) { $ended{$child} = $? & 127 ? 128 + ($? & 127) : $? >> 8 }
}

# Waits up to this many milliseconds for a condition.
sub within {
  my ($patience, $condition) = @_;
  for (my $deadline = uptime() + $patience; reap(), !$condition->(); pump(20)) { return if uptime() >= $deadline }
  1;
}

# A hosted program says which process it is, since that may be the child of a wrapper.
sub reload {
  my ($pid) = @_;
  my $file;
  my ($named) = $hosted && open($file, "<", "$records.hosted") && read($file, $_, 20) ? /^([1-9]\d*)$/ : ();
  kill $reload_signal, $named && getpgrp($named) == $pid ? $named : $pid if $reload_signal;
}

# Starts a process that kills the group if the supervisor is killed, which closes the pipe.
sub guard {
  my ($group) = @_;
  pipe my $watched, my $held or die "pipe: $!";
  my $child = fork // die "fork: $!";
  setpgid($child, $child);
  return ($child, $held) if $child;
  close $_ for $held, $lock;
  1 until defined sysread $watched, $_, 1;
  kill "KILL", -$group;
  _exit(0);
}

# Runs the program once, ends what it leaves behind, and returns its exit code.
sub run_program {
  %ended = ();
  if ($hosted) { open my $file, ">", "$records.hosted" }
  # The pipe closes when the program takes the place of the launcher.
  pipe my $launching, my $launcher or die "pipe: $!";
  my $pid = launch(0, @command);
  close $launcher;
  my ($guard, $held) = guard($pid);
  vec(my $closed = "", fileno $launching, 1) = 1;
  pump(0) until $stopping || select(my $ready = $closed, undef, undef, 0.02) > 0;
  $started = uptime();
  record("running", $pid);
  until (reap(), $stopping || exists $ended{$pid}) {
    if ($reloading) { $reloading = 0; reload($pid) }
    pump(1000);
  }
  if (!exists $ended{$pid}) {
    record("stopping", $pid);
    my $stopper = @stop_command && launch($pid, @stop_command);
    within($stop_timeout, sub { exists $ended{$stopper} }) if $stopper;
  }
  my $is_gone = sub { !kill 0, -$pid };
  kill $_, -$pid for $stop_signal, "CONT";
  within($stop_timeout, $is_gone) or kill("KILL", -$pid), within(${KILL_TIME}, $is_gone);
  kill "KILL", $guard;
  waitpid $guard, 0;
  # A process that has left the group could go on writing for ever.
  for (1 .. 64) { pump(0) or last }
  log_output("\n") if $input_mid_line;
  $ended{$pid} // 137;
}

umask 022;
exit 78 if $disabled;
if ($open_files && !@ARGV) {
  exec "/bin/sh", "-c", 'ulimit -n "$1" && exec "$0" limited; exec "$0" unlimited', $0, $open_files;
}
# launchd may load an agent in both of its user's domains.
make_path($records =~ s{/[^/]*\z}{}r);
open $lock, ">>", "$records.lock" or exit 73;
within(1000, sub { flock $lock, LOCK_EX | LOCK_NB }) or exit 0;
record("starting", 0);
system "/usr/sbin/ipconfig", "waitall" if $needs_network;

$SIG{TERM} = $SIG{INT} = sub { $stopping = 1 };
$SIG{HUP} = sub { $reloading = 1 };
$SIG{CHLD} = sub { };
my ($delay, $in_a_row, $given_up) = ($first_delay, 0);
for (;; $restarts++, $in_a_row++) {
  my $code = run_program();
  last if $stopping;
  $last_exit = $code;
  ($delay, $in_a_row) = ($first_delay, 0) if uptime() - $started >= ${STABLE_TIME};
  last if $restart_on eq "never" || ($restart_on eq "failure" && $code == 0);
  last if $given_up = defined $restart_limit && $in_a_row >= $restart_limit;
  record("respawning", 0);
  last if within($delay, sub { $stopping });
  $delay = $delay * 2 || 1;
  $delay = $longest_delay if $delay > $longest_delay;
}
record("ended", 0);
exit($stopping ? 0 : $last_exit || ($given_up ? 1 : 0));`;

export function supervisorScript(places: Places, spec: ServiceSpec): string {
  return `#!${PERL}
${scriptRecord(spec)}
use strict;
use Fcntl qw(:DEFAULT :flock O_NOFOLLOW);
use File::Path qw(make_path);
use POSIX qw(WNOHANG _exit setpgid strftime);
use Time::HiRes qw(CLOCK_MONOTONIC clock_gettime);

${settings(places, spec)}

sub now { int 1000 * Time::HiRes::time() }
sub uptime { 1000 * clock_gettime(CLOCK_MONOTONIC) }

my ($began, $restarts, $last_exit, $stopping, $reloading, $lock, $started, %ended) = (now(), 0, "");
pipe my $output, my $output_end or die "pipe: $!";

${SAFE_PATHS}

${LOG_WRITER}

${LAUNCH}

${SUPERVISE}
`;
}
