// The real journal as it is on a network file system, where no change is announced, and with entries that go wrong.
#include <dlfcn.h>
#include <errno.h>
#include <stdint.h>
#include <string.h>
#include <sys/eventfd.h>
#include <time.h>

int sd_journal_get_fd(void *journal) {
  static int silent;
  return silent = silent ?: eventfd(0, EFD_CLOEXEC);
}

int sd_journal_get_timeout(void *journal, uint64_t *deadline) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  *deadline = now.tv_sec * 1000000 + now.tv_nsec / 1000 + 20000;
  return 1;
}

// A message that is the name of an error gives that error.
int sd_journal_get_data(void *journal, const char *field, const void **data, size_t *length) {
  __typeof__(sd_journal_get_data) *real = dlsym(dlopen("libsystemd.so.0", RTLD_NOW), "sd_journal_get_data");
  int result = real(journal, field, data, length);
#define FAIL(name) \
  if (result >= 0 && *length == strlen("MESSAGE=" #name) && !memcmp(*data, "MESSAGE=" #name, *length)) return -name
  FAIL(EBADMSG);
  FAIL(ENOBUFS);
  FAIL(EIO);
  return result;
}
