# Goes down a path for a service, without lending root's rights to whoever can change that path.
# daemonry's backends/shared/safe_paths.ts has the rules, and paths.sh has them in sh.
use strict;
use warnings;
use Fcntl qw(O_NOFOLLOW O_NONBLOCK);

# The service's account, by name or by number. It is empty for a service that runs as this user.
our $account;

my $MOST_LINKS = 20;
my $links_followed;

sub is_trusted {
  my ($user) = @_;
  return $user == 0 || $user == $>;
}

sub account_id {
  return $account if $account =~ /^\d+$/;
  return getpwnam($account) // 0;
}

# Whether only root or this user can have put something in this folder.
sub in_safe_folder {
  my ($mode, $owner) = (stat ".")[2, 4];
  return is_trusted($owner) && !($mode & 022);
}

# Whether a file of this owner is a stranger's, and lies in a folder where strangers may write.
sub is_planted {
  my ($owner, $folder_mode, $folder_owner) = @_;
  my $is_shared = $folder_mode & 02 || ($folder_mode & 01020) == 01020;
  return $is_shared && !is_trusted($owner) && $owner != $folder_owner && $owner != account_id();
}

# Where a link leads, and the user who could have made it.
sub read_link {
  my ($link) = @_;
  return if ++$links_followed > $MOST_LINKS;
  if (in_safe_folder()) {
    my $target = readlink($link) // return;
    return ($target, 0);
  }
  my ($owner, $inode, $changed) = (lstat $link)[4, 1, 10] or return;
  # Once that second is over, a link that is swapped out and back again has a new time of change.
  select undef, undef, undef, 0.02 while time == $changed;
  select undef, undef, undef, 0.02;
  my $target = readlink($link) // return;
  my @again = (lstat $link)[4, 1, 10];
  return "@again" eq "$owner $inode $changed" ? ($target, $owner) : ();
}

# Whether a link that this user made may lead into this folder.
sub may_lead_here {
  my ($maker) = @_;
  return is_trusted($maker) || $maker == (stat ".")[4];
}

# Enters one folder of this folder, or the folder that a link there leads to.
sub enter_step {
  my ($name) = @_;
  my @parent = (stat ".")[2, 4];
  my ($device, $inode, $owner) = (lstat $name)[0, 1, 4] or return;
  if (-l _) {
    my ($target, $maker) = read_link($name) or return;
    return enter_path("$target/") && may_lead_here($maker);
  }
  chdir $name or return;
  my @entered = (stat ".")[0, 1];
  return "@entered" eq "$device $inode" && !is_planted($owner, @parent);
}

# Enters the folders of a path, up to its last slash, and returns the rest. It can make those that are missing.
sub enter_path {
  my ($path, $creates) = @_;
  my @steps = split m{/}, $path, -1;
  my $file = "./" . pop @steps;
  if ($path =~ m{^/}) { chdir "/" or return }
  for my $step (grep { length } @steps) {
    mkdir $step, 0755 if $creates;
    enter_step($step) or return;
  }
  return $file;
}

sub enter_folder_of {
  $links_followed = 0;
  return enter_path(@_);
}

# Goes on to where a link of this folder leads, and returns the name of the file there.
sub follow_link {
  my ($target, $maker) = read_link(@_) or return;
  my $file = enter_path($target) or return;
  return may_lead_here($maker) ? $file : undef;
}

# Opens a file of this folder. It is checked once it is open, so that it cannot be swapped.
sub open_exactly {
  my ($name, $flags) = @_;
  sysopen my $file, $name, $flags | O_NOFOLLOW | O_NONBLOCK, 0640 or return;
  my $has_one_name = -f $file && (stat _)[3] == 1;
  return $has_one_name || in_safe_folder() ? $file : undef;
}

1;
