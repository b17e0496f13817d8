// How a service's last run ended, once another has begun. systemd itself has forgotten by then, but has logged it.
import { SystemError } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import type { Target } from "../../../core/services/backend.ts";
import { managerFilter } from "./journal_entries.ts";
import { journalReader } from "./logs.ts";

/** From <systemd/sd-messages.h>. A process that ends well gets no message of its own. */
const MESSAGES = {
  processExit: ["MESSAGE_ID=98e322203f7a4ed290d09fe03c09fe15", "COMMAND=ExecStart"],
  // That of our first stop command stands for a signal which systemd takes for a success.
  stopCommandExit: ["MESSAGE_ID=98e322203f7a4ed290d09fe03c09fe15", "COMMAND=ExecStop"],
  unitFailed: ["MESSAGE_ID=d9b373ed55a64feb8242e02dbe79a49c"],
  unitSucceeded: ["MESSAGE_ID=7ad2d189f7e94e70a38c781354912448"],
};

/** Undefined if the journal does not say, or may not be read. */
export async function lastExitCode(target: Target, unit: string, operation: Operation): Promise<number | undefined> {
  const filter = managerFilter(unit, target.scope, Object.values(MESSAGES));
  const messages: string[] = [];
  try {
    for await (const entry of journalReader(target)(filter, { lines: 2, since: undefined, follow: false }, operation)) {
      messages.unshift(entry.message);
    }
  } catch (error) {
    if (error instanceof SystemError && !operation.isCancelled) return undefined;
    throw error;
  }
  if (/: (Succeeded|Deactivated successfully)\.$/.test(messages[0] ?? "")) return 0;
  const [, how, status] = /code=(\w+), status=(\d+)/.exec(messages.join("\n")) ?? [];
  return status === undefined ? undefined : Number(status) + (how === "exited" ? 0 : 128);
}
