// The parts of the native API for processes that mingw-w64's headers lack.
#include <winternl.h>

enum { SystemModuleInformation = 11, ProcessCommandLineInformation = 60, ThreadNameInformation = 38 };

NTSTATUS NTAPI NtSuspendProcess(HANDLE process);

typedef struct {
  HANDLE Section;
  PVOID MappedBase, ImageBase;
  ULONG ImageSize, Flags;
  USHORT LoadOrderIndex, InitOrderIndex, LoadCount, OffsetToFileName;
  UCHAR FullPathName[256];
} RTL_PROCESS_MODULE_INFORMATION;

typedef struct {
  ULONG NumberOfModules;
  RTL_PROCESS_MODULE_INFORMATION Modules[1];
} RTL_PROCESS_MODULES;

typedef struct {
  PVOID Reserved[4], ProcessParameters;
} PEB_START;

_Static_assert(offsetof(PEB_START, ProcessParameters) == offsetof(PEB, ProcessParameters), "the same place");
_Static_assert(sizeof(RTL_PROCESS_MODULES) == 0x130, "the size in Microsoft's symbol files");
