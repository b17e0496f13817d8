// From <windows.h>: starting a process with a list of attributes.
import { library } from "../library.ts";
import { struct } from "../struct.ts";
import { STARTUPINFOW } from "./kernel32_hosting.ts";

export const kernel32 = library("kernel32.dll", {
  InitializeProcThreadAttributeList: {
    parameters: ["buffer", "u32", "u32", "buffer"],
    result: "bool",
    lastError: true,
  },
  UpdateProcThreadAttribute: {
    parameters: ["buffer", "u32", "u64", "buffer", "u64", "buffer", "buffer"],
    result: "bool",
    lastError: true,
  },
  DeleteProcThreadAttributeList: { parameters: ["buffer"], result: "void" },
  GetConsoleMode: { parameters: ["pointer", "buffer"], result: "bool" },
});

export const STARTUPINFOEXW = struct({ StartupInfo: STARTUPINFOW, lpAttributeList: "buffer" });

export const EXTENDED_STARTUPINFO_PRESENT = 0x80000;
export const PROC_THREAD_ATTRIBUTE_PARENT_PROCESS = 0x20000;
export const PROC_THREAD_ATTRIBUTE_HANDLE_LIST = 0x20002;
