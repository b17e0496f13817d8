import { getServiceHistory, type ReleaseOutcome } from "../../mod.ts";
import { type Command, SERVICE_FLAGS } from "../input/command.ts";
import { timeSpan } from "../output/format.ts";
import type { Span } from "../output/style.ts";
import { findUnfinished, warnOfUnfinished } from "./shared/unfinished_deploys.ts";

const OUTCOMES: Record<ReleaseOutcome, Span> = {
  pending: { text: "pending", style: "yellow" },
  succeeded: { text: "succeeded", style: "green" },
  failed: { text: "failed", style: "red" },
  rolledBack: { text: "rolled back", style: "red" },
};

export const history: Command = {
  summary: "Show a service's releases, newest first, and how each deploy went",
  usage: "NAME",
  operands: [1, 1],
  flags: SERVICE_FLAGS,
  examples: ["history web", "history --json web"],

  async run({ operands: [name = ""], has, options, terminal }) {
    const releases = await getServiceHistory(name, options);
    const rows = releases.map(({ time, revision = "-", outcome, spec }) => [
      timeSpan(time),
      revision,
      OUTCOMES[outcome],
      spec.command.join(" "),
    ]);
    if (has("json")) terminal.json(releases);
    else terminal.table(["TIME", "REVISION", "OUTCOME", "COMMAND"], rows);
    const pending = releases.filter(({ outcome }) => outcome === "pending").map(({ spec }) => spec.name);
    warnOfUnfinished(await findUnfinished(options, pending), terminal);
    return 0;
  },
};
