import { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { hasCode, SystemError } from "../../../core/errors.ts";
import { lazy } from "../../../core/lazy.ts";
import type { Operation } from "../../../core/operation.ts";
import type { ProcessEntry, ProcessExit } from "../../../core/processes/types.ts";
import { type FieldReaders, type FoundProcess, memoize } from "../../../core/processes/backend.ts";
import type { ProcessModule, ThreadDetails } from "../../../core/processes/threads_and_modules.ts";
import type { Usage } from "../../../core/processes/rates.ts";
import { parseModules } from "../procfs/maps.ts";
import { readFullName } from "../procfs/name.ts";
import { hasEnded, isStillAlive, parseStat, type ProcessStat } from "../procfs/stat.ts";
import { currentBootTime, hasStartTime } from "./clock.ts";
import { fieldReaders } from "./fields.ts";
import type { Signal } from "./pidfd.ts";
import { readThreads, readUsage } from "./threads.ts";

// These two need native calls, and a plain listing does not.
const pidfd = lazy(() => import("./pidfd.ts"));
const users = lazy(() => import("./users.ts"));

let pageSize: number | undefined;

/**
 * Derives the page size from our own size in bytes and in pages. Rounding to a power of two allows for growth between
 * the reads.
 */
function readPageSize(): number {
  const bytes = parseStat(readFileSync("/proc/self/stat", "utf8"))?.virtualMemory ?? NaN;
  return 2 ** Math.round(Math.log2(bytes / parseInt(readFileSync("/proc/self/statm", "utf8"))));
}

/** Data that is read once per call, and shared by all the processes that the call finds. */
export class QueryContext {
  readonly bootTime = currentBootTime();
  readonly pageSize = pageSize ??= readPageSize();
  readonly userName = memoize(async (uid: number) => {
    const { readUserName } = await users();
    return await readUserName(uid);
  });
}

export class LinuxProcess implements FoundProcess {
  readonly entry: ProcessEntry;
  readonly #stat: ProcessStat;
  readonly #context: QueryContext;

  constructor(stat: ProcessStat, context: QueryContext) {
    this.#stat = stat;
    this.#context = context;
    this.entry = {
      pid: stat.pid,
      parentPid: stat.parentPid,
      name: readFullName(stat),
      startTime: new Date(context.bootTime + stat.startedAfterBoot),
      memory: stat.residentPages * context.pageSize,
      cpuTime: stat.cpuTime,
      threadCount: stat.threadCount - Number(hasEnded(stat)),
    };
  }

  startedAt(time: number): boolean {
    return hasStartTime(this.#stat, time);
  }

  inspect<T>(read: (readers: FieldReaders) => Promise<T>): Promise<T | undefined> {
    return this.#ifStillAlive(read(fieldReaders(this.#stat, this.#context.userName)));
  }

  threads(tid?: number): Promise<ThreadDetails[] | undefined> {
    return this.#ifStillAlive(readThreads(this.#stat.pid, this.#context.bootTime, tid));
  }

  modules(): Promise<ProcessModule[] | undefined> {
    // Unlike the other files, this one can run to megabytes.
    return this.#ifStillAlive(
      readFile(`/proc/${this.#stat.pid}/maps`, "utf8").then(parseModules, (cause) => {
        if (!isStillAlive(this.#stat)) return undefined;
        if (!hasCode(cause, "EACCES", "EPERM")) throw cause;
        const message = "reading its memory map is not permitted; run this as its user or as root";
        throw new SystemError("ACCESS_DENIED", message, { nativeCode: cause.code, cause });
      }),
    );
  }

  usage(tid?: number): Promise<Usage | undefined> {
    return this.#ifStillAlive(readUsage(this.#stat.pid, tid));
  }

  async ended(operation: Operation): Promise<ProcessExit | undefined> {
    const { waitOnPidfd } = await pidfd();
    return await waitOnPidfd(this.#stat, operation) ? { exitCode: undefined } : undefined;
  }

  async askToEnd(): Promise<boolean> {
    const delivered = await this.#signal("SIGTERM");
    // A stopped process cannot act on the request.
    if (delivered && this.#stat.state === "T") await this.#signal("SIGCONT");
    return delivered;
  }

  freeze(): Promise<boolean> {
    return this.#signal("SIGSTOP");
  }

  kill(): Promise<boolean> {
    return this.#signal("SIGKILL");
  }

  async #signal(signal: Signal): Promise<boolean> {
    return (await pidfd()).sendSignal(this.#stat, signal);
  }

  /** Files are read by pid, so the result is valid only if the pid has not been reused meanwhile. */
  async #ifStillAlive<T>(reading: Promise<T>): Promise<T | undefined> {
    const result = await reading;
    return isStillAlive(this.#stat) ? result : undefined;
  }
}
