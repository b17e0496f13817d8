import type { IoCounters } from "../../../core/processes/types.ts";
import type { FieldReaders } from "../../../core/processes/backend.ts";
import { splitCommandLine } from "../../../core/processes/command_line.ts";
import { kernel32, UNICODE_STRING_MAX_BYTES } from "../../../ffi/libraries/kernel32_processes.ts";
import { decodeUtf16 } from "../../../ffi/memory.ts";
import { slot } from "../../../ffi/struct.ts";
import { fileTimeToDate, ticksToMilliseconds } from "../filetime.ts";
import { readCommandLine } from "./command_line.ts";
import { type ProcessRow, tidOf } from "./snapshot.ts";
import type { QueryContext } from "./query_context.ts";
import { isAlive } from "./threads.ts";
import { readUserSid } from "./users.ts";

let pathText: Uint8Array | undefined;

/** The kernel's own processes, such as System and Registry, have none. */
function readPath(process: bigint): string | undefined {
  pathText ??= new Uint8Array(UNICODE_STRING_MAX_BYTES);
  const text = pathText;
  if (!kernel32.QueryFullProcessImageNameW(process, 0, text, slot("u32", text.length / 2))) return undefined;
  const path = decodeUtf16(text);
  return path.includes("\\") ? path : undefined;
}

export function ioOf({ info: { IoCounters: io } }: ProcessRow): IoCounters {
  return {
    readBytes: Number(io.ReadTransferCount),
    writeBytes: Number(io.WriteTransferCount),
    otherBytes: Number(io.OtherTransferCount),
    readOperations: Number(io.ReadOperationCount),
    writeOperations: Number(io.WriteOperationCount),
    otherOperations: Number(io.OtherOperationCount),
  };
}

/** `open` gives a handle to the process, if it can. Most fields are in the snapshot, and need none. */
export function fieldReaders(row: ProcessRow, context: QueryContext, open: () => bigint | undefined): FieldReaders {
  const { info, info: { VirtualMemoryCounters: memory } } = row;
  const ask = <T>(read: (process: bigint) => T): T | undefined => {
    const process = open();
    return process === undefined ? undefined : read(process);
  };
  const commandLine = async (): Promise<string | undefined> => await ask((process) => readCommandLine(row, process));
  return {
    path: () => ask(readPath),
    async args() {
      const line = await commandLine();
      return line === undefined ? undefined : splitCommandLine(line);
    },
    commandLine,
    user() {
      const sid = ask(readUserSid);
      return sid && context.userName(sid);
    },
    userId: () => ask(readUserSid),
    priority: () => info.BasePriority,
    elapsedTime: () => Math.max(0, Date.now() - fileTimeToDate(info.CreateTime).getTime()),
    userTime: () => ticksToMilliseconds(info.UserTime),
    privilegedTime: () => ticksToMilliseconds(info.KernelTime),
    handleCount: () => info.HandleCount,
    peakMemory: () => Number(memory.PeakWorkingSetSize),
    // In bytes, despite its name. Wine leaves it 0, and on Windows both are the commit charge.
    privateMemory: () => Number(info.PrivatePageCount || memory.PagefileUsage),
    virtualMemory: () => Number(memory.VirtualSize),
    peakVirtualMemory: () => Number(memory.PeakVirtualSize),
    pageFileMemory: () => Number(memory.PagefileUsage),
    peakPageFileMemory: () => Number(memory.PeakPagefileUsage),
    pagedPoolMemory: () => Number(memory.QuotaPagedPoolUsage),
    nonPagedPoolMemory: () => Number(memory.QuotaNonPagedPoolUsage),
    pageFaults: () => memory.PageFaultCount,
    io: () => ioOf(row),
    threadIds: () => row.threads().filter(isAlive).map(tidOf).sort((a, b) => a - b),
    windows: () => context.windowsOf(row.pid, "topLevel").map(Number),
  };
}
