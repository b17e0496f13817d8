import { type LogBackend, noSuchService, type Target } from "../../../core/services/backend.ts";
import { readText } from "../../posix/files.ts";
import { readLogFile } from "../../shared/log_file.ts";
import { clientFor } from "../client/open.ts";
import { companionUnit, loggedFile } from "../unit_file/companions.ts";
import { readJournal } from "./journal.ts";
import { journalFilter } from "./journal_entries.ts";
import { readJournalctl } from "./journalctl.ts";
import { unitOf } from "../unit_file/names.ts";

export function journalReader({ manager }: Target): typeof readJournal {
  return manager === "systemctl" ? readJournalctl : readJournal;
}

/** A service's log file if it has one, and otherwise the journal. */
export async function logBackend(target: Target): Promise<LogBackend> {
  const client = await clientFor(target);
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
