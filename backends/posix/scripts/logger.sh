# shellcheck shell=sh
# Copies its input to a log: the program's bytes exactly, with the time before each line.
#
#   logger.sh FILE MAX_SIZE KEEP ACCOUNT WORK_FOLDER
#
# No standard tool can date a stream that has NULs and unfinished lines in it. Perl can, and is part of most systems.

trap '' HUP TERM
perl "${0%/*}/logger.pl" "$@" || exec /bin/sh "${0%/*}/batch_logger.sh" "$@"
