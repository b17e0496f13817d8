import { rollbackService } from "../../mod.ts";
import { type Command, SERVICE_FLAGS, STABLE_FLAG } from "../input/command.ts";
import { duration } from "../input/values.ts";
import { diffLines } from "../output/diff.ts";

export const rollback: Command = {
  summary: "Take a service back to its last good release",
  usage: "NAME",
  operands: [1, 1],
  flags: {
    to: { value: "REVISION", help: "Go to this revision in its history" },
    "dry-run": { help: "Show what would change, and change nothing" },
    ...STABLE_FLAG,
    ...SERVICE_FLAGS,
  },
  examples: ["rollback web", "rollback --to 1.4.0 web"],

  async run({ operands: [name = ""], text, read, has, options, terminal }) {
    const dryRun = has("dry-run");
    const settings = { ...options, to: text("to"), stableFor: read("stable-for", duration), dryRun };
    const result = await terminal.waitFor(`Rolling back ${name}`, rollbackService(name, settings));
    if (has("json")) terminal.json([{ name, ...result }]);
    else terminal.print(diffLines(name, result, dryRun));
    return 0;
  },
};
