// Stands in for the kernel's process list where Wine's has zeros, or cannot be made strange or long.
#define _KERNEL32_
#include <stdio.h>
#include <windows.h>
#include "../linux/headers/nt_processes.h"

#define INFO_LENGTH_MISMATCH ((NTSTATUS)0xC0000004)
#define MILLISECOND 10000LL
#define YEAR_2020 132223104000000000LL

/** No process really has a pid from FAKE up. Those from CROWD up are there for their number. */
enum { FAKE = 1000000, CROWD = 2000000, DRIVERS = 1000 };

static const struct {
  ULONG pid, parent, second, threads;
  const WCHAR *name;
} PROCESSES[] = {
    {0, 0, 0, 2, L""},
    {4, 0, 0, 1, L""},
    {FAKE + 40, FAKE + 44, 5, 1, L"twin-a.exe"},
    {FAKE + 44, FAKE + 40, 5, 1, L"twin-b.exe"},
    {FAKE, 4, 1, 0, L"Secure System"},
    {FAKE + 4, 4, 1, 1, L"Registry"},
    {FAKE + 8, FAKE + 400, 2, 12, L"Counted (é).exe"},
    {FAKE + 12, FAKE + 16, 3, 1, L"orphan.exe"},
    {FAKE + 16, FAKE + 12, 4, 1, L"heir.exe"},
    {FAKE + 20, FAKE + 20, 4, 1, L"own-parent.exe"},
    {FAKE + 24, 4, 4, 0, L"exited.exe"},
};
enum { NAMED = sizeof PROCESSES / sizeof *PROCESSES, REUSED = FAKE + 20, EXITED = FAKE + 24, LIMITED = FAKE + 40,
       OTHER_USERS = FAKE + 44, NAME_BYTES = 64 };

static ULONG crowd, missing, snapshots, turn;
static volatile ULONG delay;

void set_crowd(ULONG count) { crowd = count; }
void set_missing(ULONG pid) { missing = pid; }
void set_delay(ULONG milliseconds) { delay = milliseconds; }
ULONG snapshots_taken(void) { return snapshots; }

static BOOL may_debug(void) {
  PRIVILEGE_SET wanted = {1, PRIVILEGE_SET_ALL_NECESSARY};
  HANDLE token;
  BOOL enabled = FALSE;
  LookupPrivilegeValueW(NULL, L"SeDebugPrivilege", &wanted.Privilege[0].Luid);
  if (!OpenThreadToken(GetCurrentThread(), TOKEN_QUERY, TRUE, &token)) OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &token);
  PrivilegeCheck(token, &wanted, &enabled);
  CloseHandle(token);
  return enabled;
}

// OTHER_USERS can be opened only with SeDebugPrivilege. Of the rest, little can be opened. The handle is an event's, so that it can be closed.
HANDLE WINAPI OpenProcess(DWORD access, BOOL inherit, DWORD pid) {
  if (pid == OTHER_USERS && may_debug()) return CreateEventW(NULL, 0, 0, NULL);
  if ((pid == LIMITED || pid == REUSED) && access == PROCESS_QUERY_LIMITED_INFORMATION) return CreateEventW(NULL, 0, 0, NULL);
  SetLastError(pid == EXITED ? ERROR_INVALID_PARAMETER : ERROR_ACCESS_DENIED);
  return NULL;
}

// This is when LIMITED and OTHER_USERS started. For REUSED it is a second late, as if its pid had changed hands since the snapshot.
BOOL WINAPI GetProcessTimes(HANDLE process, FILETIME *created, FILETIME *exited, FILETIME *kernel, FILETIME *user) {
  return *(LONGLONG *)created = YEAR_2020 + 5000 * MILLISECOND, TRUE;
}

NTSTATUS NTAPI NtQueryInformationProcess(HANDLE process, PROCESSINFOCLASS kind, PVOID buffer, ULONG size, PULONG needed) {
  static const WCHAR line[] = L"\"C:\\a b\\c.exe\" é \"\"";
  UNICODE_STRING *text = buffer;
  if ((int)kind != ProcessCommandLineInformation || size < sizeof *text + sizeof line) return INFO_LENGTH_MISMATCH;
  *text = (UNICODE_STRING){sizeof line - 2, sizeof line, memcpy(text + 1, line, sizeof line)};
  return 0;
}

// Each counter has a value of its own, and those that make rates grow by a step of their own in each snapshot.
static void count(SYSTEM_PROCESS_INFORMATION *process) {
  process->UserTime.QuadPart = 30 * MILLISECOND * turn;
  process->KernelTime.QuadPart = 10 * MILLISECOND * turn;
  process->BasePriority = 13;
  process->HandleCount = 77;
  process->VirtualMemoryCounters = (VM_COUNTERS){1LL << 47, 1LL << 46, 0x80000000 + 9 * turn, 104, 103, 106, 105, 108, 107, 109, 110};
  process->PrivatePageCount = 111;
  process->IoCounters = (IO_COUNTERS){1 * turn, 2 * turn, 4 * turn, 100 * turn, 200 * turn, (1LL << 40) + 400 * turn};
}

static NTSTATUS list_processes(BYTE *buffer, ULONG size, ULONG *needed) {
  SYSTEM_PROCESS_INFORMATION *process = NULL;
  ULONG end = 0;
  // Setting the delay to 0 releases a call that is waiting.
  for (ULONG waited = 0; waited < delay; waited += 10) Sleep(10);
  turn++;
  for (ULONG i = 0; i < NAMED + crowd; i++) {
    ULONG pid = i < NAMED ? PROCESSES[i].pid : CROWD + 4 * (i - NAMED), threads = i < NAMED ? PROCESSES[i].threads : 1;
    ULONG start = end, length = sizeof *process + threads * sizeof(SYSTEM_THREADS) + NAME_BYTES;
    if (missing && pid == missing) continue;
    if ((end += length) > size) continue;
    process = memset(buffer + start, 0, length);
    process->NextEntryOffset = length;
    process->NumberOfThreads = threads;
    process->UniqueProcessId = ULongToHandle(pid);
    // The crowd is one line of descent.
    process->InheritedFromUniqueProcessId = ULongToHandle(i < NAMED ? PROCESSES[i].parent : pid - 4);
    process->CreateTime.QuadPart = YEAR_2020 + 1000 * MILLISECOND * (i < NAMED ? PROCESSES[i].second : 9);
    count(process);

    SYSTEM_THREADS *thread = (void *)(process + 1);
    for (ULONG t = 0; t < threads; t++, thread++) {
      // The first ten threads go through the states, and the rest are suspended or wait for a reason yet to be named.
      *thread = (SYSTEM_THREADS){{.QuadPart = 2 * MILLISECOND * turn}, {.QuadPart = 6 * MILLISECOND * turn},
                                 process->CreateTime, 0, NULL, {ULongToHandle(pid), ULongToHandle(100 * pid + 4 * t)},
                                 15, 13, 5 * turn, t < 10 ? t : StateWait, t < 10 ? 37 : t == 10 ? Suspended : 99};
    }
    const WCHAR *name = i < NAMED ? PROCESSES[i].name : L"crowd.exe";
    // Nothing promises a NUL after a counted string.
    if (*name) process->ImageName = (UNICODE_STRING){2 * wcslen(name), NAME_BYTES, memset(thread, '?', NAME_BYTES)};
    memcpy(thread, name, 2 * wcslen(name));
  }
  *needed = end;
  if (end > size) return INFO_LENGTH_MISMATCH;
  process->NextEntryOffset = 0;
  snapshots++;
  return 0;
}

// Every second address is hidden.
static NTSTATUS list_drivers(RTL_PROCESS_MODULES *list, ULONG size, ULONG *needed) {
  *needed = offsetof(RTL_PROCESS_MODULES, Modules) + DRIVERS * sizeof *list->Modules;
  if (size < *needed) return INFO_LENGTH_MISMATCH;
  list->NumberOfModules = DRIVERS;
  RTL_PROCESS_MODULE_INFORMATION *driver = list->Modules;
  for (ULONG i = 0; i < DRIVERS; i++, driver++) {
    *driver = (RTL_PROCESS_MODULE_INFORMATION){.ImageBase = i % 2 ? NULL : (void *)(0xfffff80000000001 + i), .ImageSize = 4096 + i};
    sprintf((char *)driver->FullPathName, "\\SystemRoot\\System32\\drivers\\fake%lu.sys", i);
  }
  return 0;
}

NTSTATUS NTAPI NtQuerySystemInformation(SYSTEM_INFORMATION_CLASS kind, PVOID buffer, ULONG size, PULONG needed) {
  return kind == SystemProcessInformation ? list_processes(buffer, size, needed) : list_drivers(buffer, size, needed);
}
