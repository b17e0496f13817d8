// The log of a program that daemonry supervises: a time and a message on each line, with FILE.1 and so on before it.
import { Buffer } from "node:buffer";
import { constants, type Stats } from "node:fs";
import { type FileHandle, lstat, open, readlink, stat } from "node:fs/promises";
import { dirname } from "node:path";
import type { LogQuery } from "../../core/services/backend.ts";
import { hasCode, SystemError } from "../../core/errors.ts";
import type { Operation } from "../../core/operation.ts";
import type { ServiceLogEntry } from "../../core/services/types.ts";
import { quote } from "../../core/text.ts";
import { findRoute, isSafeFolder } from "./safe_paths.ts";

const CHUNK = 64 * 1024;
const POLL_INTERVAL = 100;
/** How long a follower waits for the rest of a line, in milliseconds. */
const LINE_WAIT = 500;
/** A longer line is given in pieces of about this many bytes. */
const LONGEST_LINE = 16 * 1024 * 1024;

export function parseLine(line: string): ServiceLogEntry | undefined {
  // BusyBox's date has no fractions, and prints nothing or its own format for them.
  const [head, seconds, fraction = "0"] = /^([\d-]{10}T[\d:]{8})(?:\.(\d{3})|\.[%3N]*)?Z /.exec(line) ?? [];
  const time = new Date(Date.parse(`${seconds}Z`) + Number(fraction));
  return head && Number.isFinite(time.getTime()) ? { time, message: line.slice(head.length) } : undefined;
}

/** Whether an open file is in the folder of this real path. Where /proc cannot tell, it is taken to be. */
async function isBeside(file: FileHandle, path: string): Promise<boolean> {
  const opened = await readlink(`/proc/self/fd/${file.fd}`).catch(() => path);
  return dirname(opened) === dirname(path);
}

/** The log may be in a folder of the service's account, which must not be able to point the reader at another file. */
async function openSafely(given: string): Promise<FileHandle | undefined> {
  if (process.platform === "win32") return await open(given);
  const { path, unsafeLink } = await findRoute(given);
  if (unsafeLink !== undefined) {
    throw new SystemError("ACCESS_DENIED", `its log is reached through ${quote(unsafeLink)}, another user's link`);
  }
  if (!(await lstat(path)).isFile()) return undefined;
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW);
  const mayBeAnother = (await file.stat()).nlink > 1 && !isSafeFolder(await lstat(dirname(path)));
  if (!mayBeAnother && await isBeside(file, path)) return file;
  await file.close();
  return undefined;
}

/** An open log, which is still the same one after it has been renamed. */
class LogFile {
  readonly #file: FileHandle;
  /** As it was when it was opened. */
  readonly stats: Stats;
  #position = 0;
  /** The chunks of a line that has not ended. */
  #partial: Buffer[] = [];
  /** When the first of them was read. */
  #partialSince = 0;
  /** Whether the beginning of that line has been given already. */
  #continued = false;
  /** For text that has no time of its own. */
  #time: Date;

  private constructor(file: FileHandle, stats: Stats) {
    this.#file = file;
    this.stats = stats;
    this.#time = stats.mtime;
  }

  static async open(path: string): Promise<LogFile | undefined> {
    try {
      const file = await openSafely(path);
      return file && new LogFile(file, await file.stat());
    } catch (cause) {
      if (hasCode(cause, "ENOENT")) return undefined;
      if (!hasCode(cause, "EACCES", "EPERM")) throw cause;
      throw new SystemError("ACCESS_DENIED", `this user may not read ${path}; run as root or an administrator`, {
        cause,
      });
    }
  }

  /** The lines that have been added. An unfinished one is given too, unless it is new and `patient` is set. */
  async *read(patient: boolean): AsyncGenerator<ServiceLogEntry> {
    const { size: sizeNow } = await this.#file.stat();
    if (sizeNow < this.#position) {
      this.#position = 0;
      this.#continued = false;
    }
    for (const chunk = Buffer.alloc(CHUNK);;) {
      const { bytesRead } = await this.#file.read(chunk, 0, CHUNK, this.#position);
      if (bytesRead === 0) break;
      this.#position += bytesRead;
      const added = Buffer.from(chunk.subarray(0, bytesRead));
      const end = added.lastIndexOf("\n") + 1;
      if (end > 0) yield* this.#take(added.subarray(0, end));
      if (this.#partial.length === 0) this.#partialSince = performance.now();
      if (end < added.length && this.#partial.push(added.subarray(end)) * CHUNK > LONGEST_LINE) yield* this.#take();
    }
    if (!patient || performance.now() - this.#partialSince >= LINE_WAIT) yield* this.#take();
  }

  /** The entries in what has been held back, and in `more`. */
  *#take(...more: Buffer[]): Generator<ServiceLogEntry> {
    const text = Buffer.concat([...this.#partial.splice(0), ...more]).toString();
    if (text === "") return;
    const lines = text.split(/\r?\n/);
    const unfinished = lines.at(-1) !== "";
    for (const line of unfinished ? lines : lines.slice(0, -1)) {
      const entry = this.#continued ? undefined : parseLine(line);
      if (line !== "" || !this.#continued) yield entry ?? { time: this.#time, message: line };
      this.#time = entry?.time ?? this.#time;
      this.#continued = false;
    }
    this.#continued = unfinished;
  }

  /** Whether `path` now leads to another file. */
  async wasReplaced(path: string): Promise<boolean> {
    const theirs = await stat(path).catch(() => undefined);
    // Not every runtime has file numbers on Windows.
    return theirs !== undefined && (theirs.ino ? theirs.ino !== this.stats.ino : theirs.size < this.#position);
  }

  async modified(): Promise<number> {
    return (await this.#file.stat()).mtimeMs;
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}

function isSameFile(one: LogFile, other: LogFile | undefined): boolean {
  return !!one.stats.ino && one.stats.ino === other?.stats.ino;
}

/** Whether a stranger has made a file that looks like a rotated one. `latest` is the newest file of the log. */
async function isPlanted(given: string, latest: LogFile | undefined): Promise<boolean> {
  if (process.platform === "win32") return false;
  const { path, strangers } = await findRoute(given);
  return strangers.some((stranger) => stranger.path === path && stranger.uid !== latest?.stats.uid);
}

/** Opens the log and its rotated files into `files`, oldest first, as far back as `wanted` says. */
async function openFiles(path: string, files: LogFile[], wanted: (file: LogFile) => boolean): Promise<void> {
  // While the files are being rotated, one of them is missing, and another may be met twice.
  for (let age = 0, missing = 0; missing < 2; age++) {
    const file = await LogFile.open(age === 0 ? path : `${path}.${age}`);
    missing = file ? 0 : missing + 1;
    if (!file) continue;
    if (age > 0 && !wanted(file)) return await file.close();
    if (isSameFile(file, files[0]) || (age > 0 && await isPlanted(`${path}.${age}`, files.at(-1)))) await file.close();
    else files.unshift(file);
  }
}

async function* entriesOf(file: LogFile, since: Date | undefined, patient = false): AsyncGenerator<ServiceLogEntry> {
  for await (const entry of file.read(patient)) {
    // A time without a fraction may stand for any moment of its second.
    if (!since || entry.time.getTime() + (entry.time.getMilliseconds() ? 0 : 999) >= since.getTime()) yield entry;
  }
}

/** The last entries of the files. Older ones are read only if they are needed. */
async function lastEntries(files: LogFile[], count: number, { since, follow }: LogQuery): Promise<ServiceLogEntry[]> {
  let found: ServiceLogEntry[] = [];
  for (const file of files.toReversed()) {
    const last: ServiceLogEntry[] = [];
    for await (const entry of entriesOf(file, since, follow && file === files.at(-1))) {
      if (last.push(entry) > 2 * count) last.splice(0, last.length - count);
    }
    found = [...last, ...found];
    if (found.length >= count) break;
  }
  return found.slice(Math.max(0, found.length - count));
}

export async function* readLogFile(
  path: string,
  query: LogQuery,
  operation: Operation,
): AsyncGenerator<ServiceLogEntry> {
  const { lines, since, follow } = query;
  const files: LogFile[] = [];
  const closeOlder = (): Promise<unknown> => Promise.all(files.splice(0, files.length - 1).map((file) => file.close()));
  try {
    await openFiles(path, files, () => true);
    if (lines !== undefined) yield* await lastEntries(files, lines, query);
    else for (const file of files) yield* entriesOf(file, since, follow && file === files.at(-1));
    while (follow) {
      await closeOlder();
      await operation.sleep(POLL_INTERVAL);
      const [current] = files;
      if (!current || await current.wasReplaced(path)) {
        // It may have been rotated several times.
        const newer: LogFile[] = [];
        const modified = await current?.modified() ?? 0;
        await openFiles(path, newer, (file) => !isSameFile(file, current) && file.stats.mtimeMs >= modified)
          .finally(() => files.push(...newer));
      }
      for (const file of files) yield* entriesOf(file, since, file === files.at(-1));
    }
  } finally {
    await Promise.all(files.map((file) => file.close()));
  }
}
