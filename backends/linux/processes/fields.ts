import type { FieldReaders } from "../../../core/processes/backend.ts";
import { uptime } from "../procfs/boot_time.ts";
import { type Counters, readCounters, readIo } from "../procfs/counters.ts";
import { listProcessFolder, readArguments, readExecutable } from "../procfs/files.ts";
import { hasEnded, type ProcessStat } from "../procfs/stat.ts";

const EFFECTIVE_COLUMN = 1;

const windowsOnly = (): undefined => undefined;

export function fieldReaders(stat: ProcessStat, userName: (uid: number) => Promise<string | undefined>): FieldReaders {
  const { pid } = stat;
  let counters: Counters | undefined;
  const status: Counters = (key, column) => {
    counters ??= readCounters(pid, "status");
    return counters(key, column);
  };
  const bytes = (key: string): number | undefined => {
    const kibibytes = status(key);
    return kibibytes && 1024 * kibibytes;
  };
  const userId = (): number | undefined => status("Uid", EFFECTIVE_COLUMN);
  return {
    path: () => readExecutable(pid),
    args: () => readArguments(pid),
    commandLine: windowsOnly,
    user() {
      const uid = userId();
      return uid === undefined ? undefined : userName(uid);
    },
    userId,
    priority: () => stat.nice,
    elapsedTime: () => uptime() - stat.startedAfterBoot,
    userTime: () => stat.userTime,
    privilegedTime: () => stat.privilegedTime,
    handleCount: () => listProcessFolder(pid, "fd")?.length,
    peakMemory: () => bytes("VmHWM"),
    privateMemory() {
      const resident = bytes("RssAnon");
      return resident === undefined ? undefined : resident + (bytes("VmSwap") ?? 0);
    },
    virtualMemory: () => stat.virtualMemory,
    peakVirtualMemory: () => bytes("VmPeak"),
    pageFileMemory: () => bytes("VmSwap"),
    peakPageFileMemory: windowsOnly,
    pagedPoolMemory: windowsOnly,
    nonPagedPoolMemory: windowsOnly,
    pageFaults: () => stat.pageFaults,
    io: () => readIo(pid),
    threadIds: () => listProcessFolder(pid, "task")?.filter((tid) => tid !== pid || !hasEnded(stat)),
    windows: windowsOnly,
  };
}
