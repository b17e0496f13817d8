// Reading the journal through sd-journal.
import { constants } from "node:os";
import { clearTimeout, setTimeout } from "node:timers";
import type { LogQuery } from "../../../core/services/backend.ts";
import type { Operation } from "../../../core/operation.ts";
import { yieldToEventLoop } from "../../../core/pacing.ts";
import type { ServiceLogEntry } from "../../../core/services/types.ts";
import { SD_JOURNAL_LOCAL_ONLY, sdJournal } from "../../../ffi/libraries/libsystemd_journal.ts";
import { asBuffer, encodeUtf8, view } from "../../../ffi/memory.ts";
import { slot } from "../../../ffi/struct.ts";
import { errnoError } from "../../linux/errno.ts";
import { whenReady } from "../../linux/fd_poller.ts";
import { checked } from "../client/bus_values.ts";
import { delayUntil } from "../client/clock.ts";
import { type JournalFilter, journalForbidden, logEntry } from "./journal_entries.ts";

const data = slot("pointer");
const length = slot("u64");
const time = slot("u64");

const { EBADMSG, ENOENT, ENOBUFS, E2BIG, EPROTONOSUPPORT } = constants.errno;
/** The entry lacks the field, or has one that this libsystemd cannot unpack. */
const NO_FIELD = [ENOENT, ENOBUFS, E2BIG, EPROTONOSUPPORT];

/** Undefined for an entry that is damaged, which says nothing about those around it. */
function readEntry(journal: bigint): ServiceLogEntry | undefined {
  let damaged = false;
  const gave = (result: number): boolean => {
    if (result === -EBADMSG) damaged = true;
    else if (result < 0 && !NO_FIELD.includes(-result)) throw errnoError(-result);
    return result >= 0;
  };
  if (!gave(sdJournal.sd_journal_get_realtime_usec(journal, time))) return undefined;
  const entry = logEntry(time.value, (field) => {
    if (!gave(sdJournal.sd_journal_get_data(journal, field, data, length))) return undefined;
    return asBuffer(view(data.value, Number(length.value))).toString("utf8", field.length + 1);
  });
  return damaged ? undefined : entry;
}

function addMatches(journal: bigint, alternatives: readonly (readonly string[])[]): void {
  sdJournal.sd_journal_flush_matches(journal);
  for (const matches of alternatives) {
    for (const match of matches) checked(sdJournal.sd_journal_add_match(journal, encodeUtf8(match), 0n));
    checked(sdJournal.sd_journal_add_disjunction(journal));
  }
}

/** Moves to just before the first entry wanted. */
async function seek(journal: bigint, { lines, since }: LogQuery, operation: Operation): Promise<void> {
  if (lines !== undefined) {
    checked(sdJournal.sd_journal_seek_tail(journal));
    for (let left = lines; checked(sdJournal.sd_journal_previous(journal)); left--) {
      if (left === 0 || (since && (readEntry(journal)?.time ?? since) < since)) return;
      await yieldToEventLoop();
      operation.check();
    }
  }
  const start = since && since.getTime() > 0 ? BigInt(since.getTime()) * 1000n : undefined;
  checked(start ? sdJournal.sd_journal_seek_realtime_usec(journal, start) : sdJournal.sd_journal_seek_head(journal));
}

/** A network file system does not announce changes, so there the journal names a time at which to look anyway. */
async function awaitChange(journal: bigint, fd: number, operation: Operation): Promise<void> {
  const events = checked(sdJournal.sd_journal_get_events(journal));
  checked(sdJournal.sd_journal_get_timeout(journal, time));
  const delay = delayUntil(time.value);
  let cancel: (() => void) | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    await operation.race(
      new Promise<void>((resolve, reject) => {
        cancel = whenReady(fd, events, (error) => error ? reject(error) : resolve());
        if (delay !== undefined) timer = setTimeout(resolve, delay).unref();
      }),
    );
  } finally {
    clearTimeout(timer);
    cancel?.();
  }
}

export async function* readJournal(
  filter: JournalFilter,
  query: LogQuery,
  operation: Operation,
): AsyncGenerator<ServiceLogEntry> {
  const opened = slot("pointer");
  checked(sdJournal.sd_journal_open(opened, SD_JOURNAL_LOCAL_ONLY));
  const journal = opened.value;
  try {
    // Asked for first, so that nothing written from now on goes unnoticed.
    const fd = query.follow ? checked(sdJournal.sd_journal_get_fd(journal)) : undefined;
    checked(sdJournal.sd_journal_set_data_threshold(journal, 0n));
    if (filter.proof) {
      addMatches(journal, [[filter.proof]]);
      if (!checked(sdJournal.sd_journal_next(journal))) throw journalForbidden();
    }
    addMatches(journal, filter.alternatives);
    await seek(journal, query, operation);
    for (;;) {
      while (checked(sdJournal.sd_journal_next(journal))) {
        const entry = readEntry(journal);
        if (entry) yield entry;
        await yieldToEventLoop();
      }
      if (fd === undefined) return;
      await awaitChange(journal, fd, operation);
      checked(sdJournal.sd_journal_process(journal));
    }
  } finally {
    sdJournal.sd_journal_close(journal);
  }
}
