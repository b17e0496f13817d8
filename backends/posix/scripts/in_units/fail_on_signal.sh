# shellcheck shell=sh
# The first stop command, which also runs after the program has ended by itself. MAINPID is then unset. systemd takes a
# death by one of these signals for a success, and this makes it the failure that it is on every other manager.

case $MAINPID$EXIT_STATUS in HUP) exit 129;; INT) exit 130;; PIPE) exit 141;; TERM) exit 143;; esac
