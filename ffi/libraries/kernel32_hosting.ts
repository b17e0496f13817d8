// From <windows.h>: what running as a service, and supervising a program, need of kernel32.
import { library } from "../library.ts";
import { array, struct } from "../struct.ts";
import { IO_COUNTERS } from "./ntdll_processes.ts";

export const kernel32 = library("kernel32.dll", {
  GetModuleHandleW: { parameters: ["utf16"], result: "pointer", lastError: true },
  GetProcAddress: { parameters: ["pointer", "utf8"], result: "pointer", lastError: true },
  SleepEx: { parameters: ["u32", "bool"], result: "u32" },
  WaitForSingleObjectEx: { parameters: ["pointer", "u32", "bool"], result: "u32" },

  CreateProcessW: {
    parameters: ["utf16", "utf16", "buffer", "buffer", "bool", "u32", "buffer", "utf16", "buffer", "buffer"],
    result: "bool",
    lastError: true,
  },
  GetProcessAffinityMask: { parameters: ["pointer", "buffer", "buffer"], result: "bool" },
  SetProcessAffinityMask: { parameters: ["pointer", "u64"], result: "bool" },
  ResumeThread: { parameters: ["pointer"], result: "u32", lastError: true },
  CreatePipe: { parameters: ["buffer", "buffer", "buffer", "u32"], result: "bool", lastError: true },
  ReadFile: { parameters: ["pointer", "buffer", "u32", "buffer", "buffer"], result: "bool" },

  CreateJobObjectW: { parameters: ["buffer", "utf16"], result: "pointer", lastError: true },
  OpenJobObjectW: { parameters: ["u32", "bool", "utf16"], result: "pointer" },
  QueryInformationJobObject: {
    parameters: ["pointer", "i32", "buffer", "u32", "buffer"],
    result: "bool",
    lastError: true,
  },
  SetInformationJobObject: { parameters: ["pointer", "i32", "buffer", "u32"], result: "bool", lastError: true },
  AssignProcessToJobObject: { parameters: ["pointer", "pointer"], result: "bool", lastError: true },
  TerminateJobObject: { parameters: ["pointer", "u32"], result: "bool" },

  AttachConsole: { parameters: ["u32"], result: "bool" },
  FreeConsole: { parameters: [], result: "bool" },
  GetConsoleProcessList: { parameters: ["buffer", "u32"], result: "u32" },
  SetConsoleCtrlHandler: { parameters: ["pointer", "bool"], result: "bool" },
  GenerateConsoleCtrlEvent: { parameters: ["u32", "u32"], result: "bool" },
});

export const STARTUPINFOW = struct({
  cb: "u32",
  lpReserved: "pointer",
  lpDesktop: "pointer",
  lpTitle: "pointer",
  dwX: "u32",
  dwY: "u32",
  dwXSize: "u32",
  dwYSize: "u32",
  dwXCountChars: "u32",
  dwYCountChars: "u32",
  dwFillAttribute: "u32",
  dwFlags: "u32",
  wShowWindow: "u16",
  cbReserved2: "u16",
  lpReserved2: "pointer",
  hStdInput: "pointer",
  hStdOutput: "pointer",
  hStdError: "pointer",
});

export const PROCESS_INFORMATION = struct({
  hProcess: "pointer",
  hThread: "pointer",
  dwProcessId: "u32",
  dwThreadId: "u32",
});

export const JOBOBJECT_BASIC_LIMIT_INFORMATION = struct({
  PerProcessUserTimeLimit: "i64",
  PerJobUserTimeLimit: "i64",
  LimitFlags: "u32",
  MinimumWorkingSetSize: "u64",
  MaximumWorkingSetSize: "u64",
  ActiveProcessLimit: "u32",
  Affinity: "u64",
  PriorityClass: "u32",
  SchedulingClass: "u32",
});

export const JOBOBJECT_EXTENDED_LIMIT_INFORMATION = struct({
  BasicLimitInformation: JOBOBJECT_BASIC_LIMIT_INFORMATION,
  IoInfo: IO_COUNTERS,
  ProcessMemoryLimit: "u64",
  JobMemoryLimit: "u64",
  PeakProcessMemoryUsed: "u64",
  PeakJobMemoryUsed: "u64",
});

export const JOBOBJECT_BASIC_PROCESS_ID_LIST = struct({
  NumberOfAssignedProcesses: "u32",
  NumberOfProcessIdsInList: "u32",
  ProcessIdList: array("u64", 1),
});

export const CREATE_SUSPENDED = 0x4;
export const DETACHED_PROCESS = 0x8;
export const NORMAL_PRIORITY_CLASS = 0x20;
export const CREATE_UNICODE_ENVIRONMENT = 0x400;
export const CREATE_BREAKAWAY_FROM_JOB = 0x1000000;
export const CREATE_DEFAULT_ERROR_MODE = 0x4000000;
export const CREATE_NO_WINDOW = 0x8000000;
export const STARTF_USESTDHANDLES = 0x100;
export const JobObjectBasicProcessIdList = 3;
export const JobObjectExtendedLimitInformation = 9;
export const JOB_OBJECT_SET_ATTRIBUTES = 0x2;
export const JOB_OBJECT_LIMIT_BREAKAWAY_OK = 0x800;
export const JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE = 0x2000;
export const CTRL_C_EVENT = 0;
export const CTRL_BREAK_EVENT = 1;
