import { ACCESS_RIGHTS } from "../../../core/acl/access_rights.ts";
import { kernel32 } from "../../../ffi/libraries/kernel32_processes.ts";
import * as nt from "../../../ffi/libraries/ntdll_processes.ts";
import { decodeUtf16 } from "../../../ffi/memory.ts";
import { slot } from "../../../ffi/struct.ts";
import type { Handle } from "../handle.ts";
import { queryText } from "./nt_queries.ts";
import { withProcess } from "./process_handles.ts";
import type { ProcessRow } from "./snapshot.ts";

/** Follows the pointers in the process's own memory. */
function readFromMemory({ value: process }: Handle): string | undefined {
  const copy = (address: bigint, into: Uint8Array): boolean =>
    kernel32.ReadProcessMemory(process, address, into, BigInt(into.length), null);
  const basics = slot(nt.PROCESS_BASIC_INFORMATION);
  const peb = slot(nt.PEB_START);
  const parameters = slot(nt.RTL_USER_PROCESS_PARAMETERS);
  const found =
    nt.ntdll.NtQueryInformationProcess(process, nt.ProcessBasicInformation, basics, basics.length, null) >= 0 &&
    copy(basics.value.PebBaseAddress, peb) && copy(peb.value.ProcessParameters, parameters);
  if (!found) return undefined;
  const { Buffer: address, Length } = parameters.value.CommandLine;
  const text = new Uint8Array(Length);
  return Length > 0 && copy(address, text) ? decodeUtf16(text) : undefined;
}

/**
 * Reads the command line. On Windows any handle will do. Wine needs the fallback of reading the process's memory, which
 * takes more access.
 */
export async function readCommandLine(row: ProcessRow, process: bigint): Promise<string | undefined> {
  return queryText(nt.ntdll.NtQueryInformationProcess, process, nt.ProcessCommandLineInformation) ??
    await withProcess(row, ACCESS_RIGHTS.PROCESS_VM_READ, readFromMemory, () => undefined);
}
