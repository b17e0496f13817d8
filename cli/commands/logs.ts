import { readServiceLogs, type ServiceLogEntry } from "../../mod.ts";
import { type Command, SERVICE_FLAGS } from "../input/command.ts";
import { logLines } from "../output/format.ts";
import { requireServices } from "./shared/require_services.ts";
import { count, moment } from "../input/values.ts";

const LINES_BEFORE_FOLLOWING = 10;

export const logs: Command = {
  summary: "Show a service's log",
  usage: "NAME",
  operands: [1, 1],
  flags: {
    follow: { short: "f", help: "Go on with new lines as they are written" },
    lines: { short: "n", value: "COUNT", help: "Only the latest lines (default: all, or 10 with --follow)" },
    since: { value: "TIME", help: 'Only lines since a time, such as today, 10m or "2025-01-31 14:00"' },
    ...SERVICE_FLAGS,
  },
  examples: ["logs -f web", "logs --since 1h --json web"],

  async run({ operands: [name = ""], read, has, options, terminal }) {
    const follow = has("follow");
    const since = read("since", moment);
    const latest = read("lines", count) ?? (follow && !since ? LINES_BEFORE_FOLLOWING : undefined);
    await requireServices([name], options);
    const show = (entry: ServiceLogEntry): void =>
      has("json") ? terminal.json(entry, 0) : terminal.print(logLines(entry));
    await terminal.follow(readServiceLogs(name, { ...options, follow, since, lines: latest }), show, options.signal);
    return 0;
  },
};
