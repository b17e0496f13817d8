import { listProcesses } from "../../mod.ts";
import type { Command } from "../input/command.ts";
import { formatBytes, formatDuration } from "../output/format.ts";
import { forestOf, withBranches } from "../output/process_tree.ts";

export const ps: Command = {
  summary: "List this machine's processes",
  usage: "[PATTERN]",
  operands: [0, 1],
  flags: { tree: { help: "Put each under its parent, and add the descendants of those that match" } },
  examples: ["ps", 'ps --tree "nginx*"'],

  async run({ operands: [glob], has, options: { signal }, terminal }) {
    const settings = { fields: ["user", "args"] as const, signal };
    const chosen = await listProcesses({ ...settings, glob });
    const forest = has("tree")
      ? forestOf(chosen, glob === undefined ? chosen : await listProcesses(settings))
      : undefined;
    if (has("json")) {
      terminal.json(forest ?? chosen);
      return 0;
    }
    const shown = forest ? withBranches(forest) : chosen.map((process) => ({ process, branch: "" }));
    const rows = shown.map(({ process: { pid, user, memory, cpuTime, name, args }, branch }) => [
      String(pid),
      user ?? "-",
      formatBytes(memory),
      formatDuration(cpuTime),
      branch + (args?.join(" ").trim() || name),
    ]);
    terminal.table(["PID", "USER", "MEMORY", "CPU TIME", "COMMAND"], rows, { alignRight: [0, 2, 3] });
    return 0;
  },
};
