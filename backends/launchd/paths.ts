// The part of the supervisor that goes down a path for its service. backends/shared/safe_paths.ts has the rules.

/** The functions `enter_folder_of`, `follow_link`, `is_planted` and `open_exactly`. They use `$account`. */
export const SAFE_PATHS = String.raw`my $links;

sub is_trusted { $_[0] == 0 || $_[0] == $> }

# Whether only root or this user can have put something in this folder.
sub in_safe_folder {
  my ($mode, $owner) = (stat ".")[2, 4];
  is_trusted($owner) && !($mode & 022);
}

# Whether a file of this owner is a stranger's, and lies in a folder where strangers may write.
sub is_planted {
  my ($owner, $folder_mode, $folder_owner) = @_;
  return unless $folder_mode & 02 || ($folder_mode & 01020) == 01020;
  my $account_id = !defined $account ? 0 : $account =~ /^\d+$/ ? $account : getpwnam($account) // 0;
  !is_trusted($owner) && $owner != $folder_owner && $owner != $account_id;
}

# Where a link leads, and the user who could have made it.
sub read_link {
  my ($link) = @_;
  return if ++$links > 20;
  if (in_safe_folder()) {
    my $target = readlink($link) // return;
    return ($target, 0);
  }
  # After the pause, a link that is swapped out and back again has a new time of change.
  my @seen = (Time::HiRes::lstat($link))[4, 1, 10] or return;
  select undef, undef, undef, 0.02;
  my $target = readlink($link) // return;
  "@seen" eq "@{[(Time::HiRes::lstat($link))[4, 1, 10]]}" ? ($target, $seen[0]) : ();
}

# Whether a link that this user made may lead into this folder.
sub may_lead_here { is_trusted($_[0]) || $_[0] == (stat ".")[4] }

# Enters the folders of a path, up to its last slash, and returns the rest. It can make those that are missing.
sub enter_path {
  my ($path, $creates) = @_;
  my @steps = split m{/}, $path, -1;
  my $file = "./" . pop @steps;
  chdir "/" or return if $path =~ m{^/};
  for my $step (grep { length } @steps) {
    mkdir $step, 0755 if $creates;
    my @folder = (stat ".")[2, 4];
    my @entry = lstat $step or return;
    if (-l _) {
      my ($target, $maker) = read_link($step) or return;
      enter_path("$target/") && may_lead_here($maker) or return;
      next;
    }
    chdir $step or return;
    return if "@entry[0, 1]" ne "@{[(stat '.')[0, 1]]}" || is_planted($entry[4], @folder);
  }
  $file;
}

sub enter_folder_of {
  $links = 0;
  enter_path(@_);
}

# Goes on to where a link of this folder leads, and returns the name of the file there.
sub follow_link {
  my ($target, $maker) = read_link(@_) or return;
  my $file = enter_path($target) or return;
  may_lead_here($maker) ? $file : undef;
}

# Opens a file of this folder. It is checked once it is open, so that it cannot be swapped.
sub open_exactly {
  my ($name, $flags) = @_;
  sysopen my $file, $name, $flags | O_NOFOLLOW | O_NONBLOCK, 0640 or return;
  in_safe_folder() || (-f $file && (stat _)[3] == 1) ? $file : undef;
}`;
