// From <winternl.h> and <ntstatus.h>. What mingw-w64 leaves out is in <nt_processes.h>, under tests/linux/headers.
import { library } from "../library.ts";
import { array, struct } from "../struct.ts";

export const ntdll = library("ntdll.dll", {
  NtQuerySystemInformation: { parameters: ["u32", "buffer", "u32", "buffer"], result: "i32" },
  NtQueryInformationProcess: { parameters: ["pointer", "u32", "buffer", "u32", "buffer"], result: "i32" },
  NtQueryInformationThread: { parameters: ["pointer", "u32", "buffer", "u32", "buffer"], result: "i32" },
  NtSuspendProcess: { parameters: ["pointer"], result: "i32" },
  RtlNtStatusToDosError: { parameters: ["i32"], result: "u32" },
});

export const UNICODE_STRING = struct({ Length: "u16", MaximumLength: "u16", Buffer: "pointer" });

export const VM_COUNTERS = struct({
  PeakVirtualSize: "u64",
  VirtualSize: "u64",
  PageFaultCount: "u32",
  PeakWorkingSetSize: "u64",
  WorkingSetSize: "u64",
  QuotaPeakPagedPoolUsage: "u64",
  QuotaPagedPoolUsage: "u64",
  QuotaPeakNonPagedPoolUsage: "u64",
  QuotaNonPagedPoolUsage: "u64",
  PagefileUsage: "u64",
  PeakPagefileUsage: "u64",
});

export const IO_COUNTERS = struct({
  ReadOperationCount: "u64",
  WriteOperationCount: "u64",
  OtherOperationCount: "u64",
  ReadTransferCount: "u64",
  WriteTransferCount: "u64",
  OtherTransferCount: "u64",
});

/** Its `SYSTEM_THREADS` follow it. */
export const SYSTEM_PROCESS_INFORMATION = struct({
  NextEntryOffset: "u32",
  NumberOfThreads: "u32",
  Reserved: array("i64", 3),
  CreateTime: "i64",
  UserTime: "i64",
  KernelTime: "i64",
  ImageName: UNICODE_STRING,
  BasePriority: "i32",
  UniqueProcessId: "pointer",
  InheritedFromUniqueProcessId: "pointer",
  HandleCount: "u32",
  SessionId: "u32",
  PageDirectoryBase: "u32",
  VirtualMemoryCounters: VM_COUNTERS,
  PrivatePageCount: "u64",
  IoCounters: IO_COUNTERS,
});

export const CLIENT_ID = struct({ UniqueProcess: "pointer", UniqueThread: "pointer" });

export const SYSTEM_THREADS = struct({
  KernelTime: "i64",
  UserTime: "i64",
  CreateTime: "i64",
  WaitTime: "u32",
  StartAddress: "pointer",
  ClientId: CLIENT_ID,
  Priority: "i32",
  BasePriority: "i32",
  ContextSwitchCount: "u32",
  State: "u32",
  WaitReason: "u32",
});

export const RTL_PROCESS_MODULE_INFORMATION = struct({
  Section: "pointer",
  MappedBase: "pointer",
  ImageBase: "pointer",
  ImageSize: "u32",
  Flags: "u32",
  LoadOrderIndex: "u16",
  InitOrderIndex: "u16",
  LoadCount: "u16",
  OffsetToFileName: "u16",
  FullPathName: array("u8", 256),
});

export const PROCESS_BASIC_INFORMATION = struct({
  ExitStatus: "i32",
  PebBaseAddress: "pointer",
  AffinityMask: "u64",
  BasePriority: "i32",
  UniqueProcessId: "u64",
  InheritedFromUniqueProcessId: "u64",
});

/** As much of a `PEB` as leads to the command line. */
export const PEB_START = struct({ Reserved: array("pointer", 4), ProcessParameters: "pointer" });

export const RTL_USER_PROCESS_PARAMETERS = struct({
  Reserved1: array("u8", 16),
  Reserved2: array("pointer", 10),
  ImagePathName: UNICODE_STRING,
  CommandLine: UNICODE_STRING,
});

export const SystemProcessInformation = 5;
export const SystemModuleInformation = 11;
export const ProcessBasicInformation = 0;
export const ProcessCommandLineInformation = 60;
export const ThreadQuerySetWin32StartAddress = 9;
export const ThreadNameInformation = 38;

export const STATUS_INFO_LENGTH_MISMATCH = 0xc0000004 | 0;
