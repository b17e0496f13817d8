// Signalling and waiting through a pidfd, which keeps referring to the same process even if its pid is reused.
import { readlinkSync } from "node:fs";
import { constants } from "node:os";
import { hasCode, SystemError } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import { libc, POLLIN } from "../../../ffi/libraries/libc.ts";
import { pidfd_open, pidfd_send_signal } from "../../../ffi/libraries/libc_processes.ts";
import { errnoError } from "../errno.ts";
import { isStillAlive, type ProcessStat } from "../procfs/stat.ts";
import { whenReady } from "../fd_poller.ts";

export type Signal = "SIGTERM" | "SIGCONT" | "SIGSTOP" | "SIGKILL";

/** The pids in a /proc that was mounted for another pid namespace mean other processes to a system call. */
function isProcFromOtherNamespace(): boolean {
  return Number(readlinkSync("/proc/self")) !== process.pid;
}

/** Undefined before Linux 5.3, in some sandboxes, without native calls, and for a process that has gone. */
function openPidfd(pid: number): number | undefined {
  try {
    const { value } = pidfd_open(pid);
    return value < 0 ? undefined : value;
  } catch (error) {
    if (hasCode(error, "UNSUPPORTED")) return undefined;
    throw error;
  }
}

/**
 * Calls `work` with a pidfd, or returns undefined if the process has ended. Checking that after opening proves that the
 * pidfd refers to the right process.
 */
async function withPidfd<T>(stat: ProcessStat, work: (fd?: number) => T | Promise<T>): Promise<T | undefined> {
  const fd = openPidfd(stat.pid);
  try {
    return isStillAlive(stat) ? await work(fd) : undefined;
  } finally {
    if (fd !== undefined) libc.close(fd);
  }
}

/** Returns whether the process was there to get the signal. */
export async function sendSignal(stat: ProcessStat, signal: Signal): Promise<boolean> {
  if (isProcFromOtherNamespace()) {
    throw new SystemError("UNSUPPORTED", "/proc belongs to another pid namespace; mount a new one");
  }
  try {
    return await withPidfd(stat, (fd) => {
      if (fd === undefined) return process.kill(stat.pid, signal);
      const { value, error } = pidfd_send_signal(fd, constants.signals[signal]);
      if (value < 0) throw errnoError(error);
      return true;
    }) !== undefined;
  } catch (cause) {
    if (hasCode(cause, "ESRCH", "NOT_FOUND")) return false;
    if (!hasCode(cause, "EPERM", "ACCESS_DENIED")) throw cause;
    const message = "signalling it is not permitted; run this as its user or as root";
    throw new SystemError("ACCESS_DENIED", message, { nativeCode: "EPERM", cause });
  }
}

/** Returns true once the process has ended, or false at once if there is no pidfd to wait on. */
export async function waitOnPidfd(stat: ProcessStat, operation: Operation): Promise<boolean> {
  if (isProcFromOtherNamespace()) return false;
  return await withPidfd(stat, async (fd) => {
    if (fd === undefined) return false;
    let cancelWait = (): void => {};
    try {
      return await operation.race(
        new Promise<boolean>((resolve, reject) => {
          cancelWait = whenReady(fd, POLLIN, (error) => error ? reject(error) : resolve(true));
        }),
      );
    } finally {
      cancelWait();
    }
  }) ?? true;
}
