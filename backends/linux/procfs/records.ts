// A process's files of one short record, such as `stat`. Each comes whole in one read, which saves system calls.
import { Buffer, isAscii } from "node:buffer";
import { closeSync, constants, openSync, readSync } from "node:fs";
import { ifReadable } from "./files.ts";
import { openLibcFolder } from "./libc_folder.ts";

const LONGEST_RECORD = 4096;
let scratch = Buffer.alloc(0);

/** Gives the record's length. */
function readRecord(path: string, into: Uint8Array): number {
  const fd = openSync(`/proc/${path}`, constants.O_RDONLY);
  try {
    return readSync(fd, into, 0, into.length, null);
  } finally {
    closeSync(fd);
  }
}

/** The records in `scratch`, given where each ends. Nearly always all are ASCII, and can be decoded in one go. */
function decodeRecords(ends: readonly number[]): string[] {
  const bytes = scratch.subarray(0, ends.at(-1) ?? 0);
  const whole = isAscii(bytes) ? bytes.toString("latin1") : undefined;
  return ends.map((end, index) => {
    const start = index > 0 ? ends[index - 1] : 0;
    return whole?.slice(start, end) ?? bytes.toString("utf8", start, end);
  });
}

/**
 * Each process's record, or "" where there is none. All are read before any is decoded, since code runs several times
 * as slowly right after a system call.
 */
export function readProcessRecords(pids: readonly number[], name: string): string[] {
  if (scratch.length < pids.length * LONGEST_RECORD) scratch = Buffer.alloc(pids.length * LONGEST_RECORD);
  // `node:fs` adds a third to the cost of each. It still reads any that libc fails on, and so gives the reason.
  const quick = pids.length > 1 ? openLibcFolder("/proc") : undefined;
  try {
    const { buffer, byteOffset } = scratch;
    let end = 0;
    const ends = pids.map((pid) => {
      const path = `${pid}/${name}`;
      const into = new Uint8Array(buffer, byteOffset + end, LONGEST_RECORD);
      return end += quick?.read(path, into) ?? ifReadable(() => readRecord(path, into)) ?? 0;
    });
    return decodeRecords(ends);
  } finally {
    quick?.close();
  }
}
