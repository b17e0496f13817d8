// Reading a process's files. They are made on the spot by the kernel, so reading them synchronously is fastest.
import { Buffer } from "node:buffer";
import { closeSync, constants, openSync, readdirSync, readFileSync, readlinkSync, readSync, statSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { hasCode } from "../../../core/errors.ts";

/** What `read` gives, or undefined if the process has gone or the kernel hides that part of it from us. */
function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (hasCode(error, "ENOENT", "ESRCH", "EACCES", "EPERM")) return undefined;
    throw error;
  }
}

export function readProcessFile(pid: number, name: string): string | undefined {
  return ifReadable(() => readFileSync(`/proc/${pid}/${name}`, "utf8"));
}

const LONGEST_RECORD = 4096;
let scratch = Buffer.alloc(0);

/** Puts a record into `scratch`, and gives its length. It comes whole in one read, which saves system calls. */
function readRecordAt(offset: number, path: string): number {
  const fd = openSync(path, constants.O_RDONLY);
  try {
    return readSync(fd, scratch, offset, LONGEST_RECORD, null);
  } finally {
    closeSync(fd);
  }
}

/**
 * Each process's file of one short record, such as `stat`, or "" where there is none. All are read before any is
 * decoded, since code runs several times as slowly right after a system call.
 */
export function readProcessRecords(pids: readonly number[], name: string): string[] {
  if (scratch.length < pids.length * LONGEST_RECORD) scratch = Buffer.alloc(pids.length * LONGEST_RECORD);
  let end = 0;
  const ends = pids.map((pid) => end += ifReadable(() => readRecordAt(end, `/proc/${pid}/${name}`)) ?? 0);
  return ends.map((end, index) => scratch.toString("utf8", index > 0 ? ends[index - 1] : 0, end));
}

export function readProcessLink(pid: number | "self", name: string): string | undefined {
  return ifReadable(() => readlinkSync(`/proc/${pid}/${name}`));
}

/** The kernel marks the path of a file that has been removed, or replaced by an upgrade. */
export function withoutDeletedMark(path: string): string {
  return path.replace(/ \(deleted\)$/, "");
}

/** The program that a process runs, even if an upgrade has since replaced the file. */
export function readExecutable(pid: number): string | undefined {
  const path = readProcessLink(pid, "exe");
  return path && withoutDeletedMark(path);
}

/** Undefined for a kernel thread, which has none. */
export function parseArguments(text: string): string[] | undefined {
  return text ? text.replace(/\0$/, "").split("\0") : undefined;
}

export function readArguments(pid: number): string[] | undefined {
  return parseArguments(readProcessFile(pid, "cmdline") ?? "");
}

function numbersAmong(names: readonly string[]): number[] {
  // A typed array sorts by value, and several times as fast as a comparison function does.
  return Array.from(new Int32Array(names.map(Number).filter(Number.isInteger)).sort());
}

/** Up to this many processes are listed in a few milliseconds, and sooner than another thread could answer. */
const FEW_PROCESSES = 3000;

export async function listPids(): Promise<number[]> {
  // The kernel counts a link for each process. For ten thousand, it takes tens of milliseconds.
  return numbersAmong(statSync("/proc").nlink <= FEW_PROCESSES ? readdirSync("/proc") : await readdir("/proc"));
}

/** A process's thread ids, or its file descriptors, in order. */
export function listProcessFolder(pid: number, name: "task" | "fd"): number[] | undefined {
  return ifReadable(() => numbersAmong(readdirSync(`/proc/${pid}/${name}`)));
}
