import { kernel32, PROCESS_MEMORY_COUNTERS } from "../../../ffi/libraries/kernel32_processes.ts";
import { slot } from "../../../ffi/struct.ts";
import { fileTimeToDate, ticksToMilliseconds } from "../filetime.ts";
import { closing } from "../handle.ts";
import { processTimes, tryOpenProcess } from "./open_process.ts";

/** What a local process has used. What Windows denies is undefined. */
export function processUsage(pid: number): { startTime?: Date; cpuTime?: number; memory?: number } {
  const opened = tryOpenProcess({ pid });
  if (typeof opened === "string") return {};
  return closing(opened, (process) => {
    const times = processTimes(process);
    const memory = slot(PROCESS_MEMORY_COUNTERS);
    const measured = kernel32.K32GetProcessMemoryInfo(process, memory, memory.length).value;
    return {
      startTime: times && fileTimeToDate(times.created),
      cpuTime: times && ticksToMilliseconds(times.used),
      memory: measured ? Number(memory.value.WorkingSetSize) : undefined,
    };
  });
}
