// A program that knows nothing of services. It writes what it was given to the file in its first argument, as records
// that end in a NUL, and then runs until it is asked to stop. Its second argument can be:
//   exit=N    print the other arguments, and end at once with that code
//   later=N   end with that code once the file has been removed
//   ends      add the time to the file, and end as the next of the other arguments says: a code, a signal or "stay"
//   stubborn  ignore requests to stop, and start a child that does too
//   linger    once asked to stop, stay until the file has been removed
//   signals   print the number of the signal that stops it, and "hung up" for each SIGHUP
//   launch    start a copy of itself with the next two arguments
//   detach    the same, in a session or with no console
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <direct.h>
#include <io.h>
#include <process.h>
#include <windows.h>
#define pause_for Sleep
#else
#include <time.h>
#include <unistd.h>
#define pause_for(milliseconds) usleep((milliseconds) * 1000)
extern char **environ;
#endif

static volatile sig_atomic_t asked;

static void on_signal(int number) {
  signal(number, on_signal);
  asked = number;
}

#ifdef _WIN32
static char *narrow(const WCHAR *text) {
  int size = WideCharToMultiByte(CP_UTF8, 0, text, -1, NULL, 0, NULL, NULL);
  char *utf8 = malloc(size);
  WideCharToMultiByte(CP_UTF8, 0, text, -1, utf8, size, NULL, NULL);
  return utf8;
}

int __wgetmainargs(int *, WCHAR ***, WCHAR ***, int, int *);
#else
static void on_hangup(int number) {
  if (write(1, "hung up\n", 8) < 0) _exit(2);
}
#endif

static void start_copy(char **argv, int detached) {
#ifdef _WIN32
  _spawnl(detached ? _P_DETACH : _P_NOWAIT, argv[0], "copy", argv[3], argv[4], NULL);
#else
  if (fork() != 0) return;
  // The second fork leaves it no parent in the service.
  if (detached && (setsid(), fork() != 0)) _exit(0);
  execl(argv[0], argv[0], argv[3], argv[4], NULL);
#endif
}

static int end_in_turn(int argc, char **argv) {
  FILE *runs = fopen(argv[1], "a+b");
  int turn = 3;
  rewind(runs);
  for (int byte; (byte = fgetc(runs)) != EOF;) turn += byte == '\n';
  fseek(runs, 0, SEEK_END);
#ifdef _WIN32
  fprintf(runs, "%lu\n", GetTickCount());
#else
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  fprintf(runs, "%ld\n", now.tv_sec * 1000 + now.tv_nsec / 1000000);
#endif
  fclose(runs);
  const char *end = turn < argc ? argv[turn] : "stay";
#ifndef _WIN32
  const char *names[] = {[SIGHUP] = "HUP", [SIGINT] = "INT", [SIGKILL] = "KILL", [SIGTERM] = "TERM"};
  for (int number = 1; number <= SIGTERM; number++) {
    if (!names[number] || strcmp(names[number], end)) continue;
    signal(number, SIG_DFL);
    raise(number);
  }
#endif
  while (!strcmp(end, "stay") && !asked) pause_for(50);
  return atoi(end);
}

int main(int argc, char **argv) {
  signal(SIGINT, on_signal);
  signal(SIGTERM, on_signal);
  if (argc < 2) {
    for (;;) pause_for(1000);
  }
  const char *mode = argc > 2 ? argv[2] : "";
  if (!strcmp(mode, "ends")) return end_in_turn(argc, argv);
  int stubborn = !strcmp(mode, "stubborn");
  int signals = !strcmp(mode, "signals");
#ifdef _WIN32
  if (signals) signal(SIGBREAK, on_signal);
#else
  if (signals) signal(SIGHUP, on_hangup), signal(SIGQUIT, on_signal);
#endif
  if (!strcmp(mode, "launch") || !strcmp(mode, "detach")) start_copy(argv, mode[0] == 'd');
#ifdef _WIN32
  // A child that inherited the file would keep it from being deleted.
  FILE *report = fopen(argv[1], "wb");
  SetHandleInformation((HANDLE)_get_osfhandle(_fileno(report)), HANDLE_FLAG_INHERIT, 0);
  WCHAR **wide, **variables;
  int count, startup = 0;
  __wgetmainargs(&count, &wide, &variables, 0, &startup);
  for (int i = 2; i < count; i++) fprintf(report, "arg %s%c", narrow(wide[i]), 0);
  for (WCHAR **v = variables; *v; v++) fprintf(report, "env %s%c", narrow(*v), 0);
  fprintf(report, "cwd %s%c", narrow(_wgetcwd(NULL, 0)), 0);
  if (stubborn) fprintf(report, "child %lu%c", GetProcessId((HANDLE)_spawnl(_P_NOWAIT, argv[0], "child", NULL)), 0);
#else
  FILE *report = fopen(argv[1], "wb");
  for (int i = 2; i < argc; i++) fprintf(report, "arg %s%c", argv[i], 0);
  for (char **v = environ; *v; v++) fprintf(report, "env %s%c", *v, 0);
  fprintf(report, "cwd %s%cuid %d%c", getcwd(NULL, 0), 0, getuid(), 0);
  int child = stubborn ? fork() : -1;
  if (child == 0) execl(argv[0], "child", NULL);
  if (stubborn) fprintf(report, "child %d%c", child, 0);
#endif
  fprintf(report, "pid %d%c", getpid(), 0);
  fclose(report);

  printf("started \xc3\xa9\n");
  fflush(stdout);
  int later = !strncmp(mode, "later=", 6);
  if (!strncmp(mode, "exit=", 5)) {
    for (int i = 3; i < argc; i++) fprintf(stderr, "%s\n", argv[i]);
    return fprintf(stderr, "last words\n"), atoi(mode + 5);
  }
  for (; !asked || stubborn; pause_for(50)) {
    if (later && access(argv[1], 0)) return atoi(mode + 6);
  }
  if (signals) printf("signal %d\n", asked);
  while (!strcmp(mode, "linger") && !access(argv[1], 0)) pause_for(50);
  printf("stopped politely\n");
  return 0;
}
