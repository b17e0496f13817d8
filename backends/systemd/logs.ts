import { type LogBackend, noSuchService, type Target } from "../../core/services/backend.ts";
import { readText } from "../posix/files.ts";
import { readLogFile } from "../shared/log_file.ts";
import type { SystemdClient } from "./client.ts";
import { companionUnit } from "./companions.ts";
import { readJournal } from "./journal.ts";
import { journalFilter } from "./journal_entries.ts";
import { readJournalctl } from "./journalctl.ts";
import { loggedFile } from "./logger_unit.ts";
import { unitOf } from "./units.ts";

export function journalReader({ manager }: Target): typeof readJournal {
  return manager === "systemctl" ? readJournalctl : readJournal;
}

/** A service's log file if it has one, and otherwise the journal. */
export function systemdLogs(target: Target, client: SystemdClient): LogBackend {
  return {
    async *entries(name, query, operation) {
      // The journal knows a unit by its main name only.
      const [unit] = await client.show([unitOf(name) ?? []].flat(), ["Id"], operation);
      if (!unit?.Id) throw noSuchService(name);
      const [logger] = await client.show([companionUnit("log", unit.Id)], ["FragmentPath"], operation);
      const file = logger?.FragmentPath && loggedFile(await readText(logger.FragmentPath) ?? "");
      if (file) yield* readLogFile(file, query, operation);
      else yield* journalReader(target)(journalFilter(unit.Id, target.scope), query, operation);
    },
  };
}
