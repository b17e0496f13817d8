// Reading the journal through its command, for when the library or FFI is missing.
import { Buffer } from "node:buffer";
import type { LogQuery } from "../../../core/services/backend.ts";
import { SystemError } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import type { ServiceLogEntry } from "../../../core/services/types.ts";
import { printable } from "../../../core/text.ts";
import { outputLines } from "../../posix/command.ts";
import { type JournalFilter, journalForbidden, logEntry } from "./journal_entries.ts";

type Row = Record<string, unknown>;

const POLL_INTERVAL = 250;

export function parseRow(line: string): Row {
  try {
    const row = JSON.parse(line);
    if (/^\d{1,18}$/.test(row.__REALTIME_TIMESTAMP)) return row;
  } catch {
    // The line itself is not quoted, since a log may hold anything.
  }
  throw new SystemError("OS_ERROR", "journalctl printed a line that is not an entry");
}

/** What is not plain text comes as an array of its bytes, and a repeated field as an array of its values. */
function textOf(field: unknown): string | undefined {
  const value = Array.isArray(field) && typeof field[0] !== "number" ? field[0] : field;
  if (Array.isArray(value)) return Buffer.from(value.filter((byte) => typeof byte === "number")).toString();
  return typeof value === "string" ? value : undefined;
}

async function* journalctl(args: readonly string[], operation: Operation): AsyncGenerator<Row> {
  const flags = ["--no-pager", "--quiet", "--all", "--output=json", "--output-fields=MESSAGE,PRIORITY,_PID"];
  const outcome = { code: undefined, stderr: "" };
  for await (const line of outputLines(["journalctl", ...flags, ...args], operation, outcome)) yield parseRow(line);
  if (/insufficient permissions/i.test(outcome.stderr)) throw journalForbidden();
  if (outcome.code !== 0) throw new SystemError("OS_ERROR", `journalctl failed: ${printable(outcome.stderr.trim())}`);
}

async function lastRow(matches: readonly string[], operation: Operation): Promise<Row | undefined> {
  let last;
  for await (const row of journalctl(["--lines=1", ...matches], operation)) last = row;
  return last;
}

export function entryOf(row: Row): ServiceLogEntry {
  return logEntry(BigInt(String(row.__REALTIME_TIMESTAMP)), (name) => textOf(row[name]));
}

export async function* readJournalctl(
  { alternatives, proof }: JournalFilter,
  { lines, since, follow }: LogQuery,
  operation: Operation,
): AsyncGenerator<ServiceLogEntry> {
  if (proof && !await lastRow([proof], operation)) throw journalForbidden();
  const matches = alternatives.flatMap((all) => ["+", ...all]).slice(1);
  const from = since && since.getTime() > 0 ? [`--since=@${(since.getTime() / 1000).toFixed(3)}`] : [];
  let last = lines === 0 ? await lastRow(matches, operation) : undefined;
  for (let start = lines ? [`--lines=${lines}`] : from;; start = from) {
    const cursor = textOf(last?.__CURSOR);
    for await (const row of journalctl([...cursor ? [`--after-cursor=${cursor}`] : start, ...matches], operation)) {
      last = row;
      const entry = entryOf(row);
      if (!since || entry.time >= since) yield entry;
    }
    if (!follow) return;
    await operation.sleep(POLL_INTERVAL);
  }
}
