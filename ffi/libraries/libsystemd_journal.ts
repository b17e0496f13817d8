// From <systemd/sd-journal.h>.
import { library } from "../library.ts";

// A result below zero is a negated errno.
export const sdJournal = library("libsystemd.so.0", {
  sd_journal_open: { parameters: ["buffer", "i32"], result: "i32" },
  sd_journal_close: { parameters: ["pointer"], result: "void" },
  sd_journal_set_data_threshold: { parameters: ["pointer", "u64"], result: "i32" },
  sd_journal_add_match: { parameters: ["pointer", "buffer", "u64"], result: "i32" },
  sd_journal_add_disjunction: { parameters: ["pointer"], result: "i32" },
  sd_journal_flush_matches: { parameters: ["pointer"], result: "void" },
  sd_journal_seek_head: { parameters: ["pointer"], result: "i32" },
  sd_journal_seek_tail: { parameters: ["pointer"], result: "i32" },
  sd_journal_seek_realtime_usec: { parameters: ["pointer", "u64"], result: "i32" },
  sd_journal_next: { parameters: ["pointer"], result: "i32" },
  sd_journal_previous: { parameters: ["pointer"], result: "i32" },
  sd_journal_get_realtime_usec: { parameters: ["pointer", "buffer"], result: "i32" },
  sd_journal_get_data: { parameters: ["pointer", "utf8", "buffer", "buffer"], result: "i32" },
  sd_journal_get_fd: { parameters: ["pointer"], result: "i32" },
  sd_journal_get_events: { parameters: ["pointer"], result: "i32" },
  sd_journal_get_timeout: { parameters: ["pointer", "buffer"], result: "i32" },
  sd_journal_process: { parameters: ["pointer"], result: "i32" },
});

export const SD_JOURNAL_LOCAL_ONLY = 1;
