import { execInService } from "../../mod.ts";
import { type Command, SERVICE_FLAGS } from "../input/command.ts";
import { requireSeparator } from "../input/command_words.ts";

export const exec: Command = {
  summary: "Run a command with a service's account, folder and environment",
  usage: "NAME -- COMMAND...",
  operands: [2, Infinity],
  flags: { ...SERVICE_FLAGS, timeout: { value: "DURATION", help: "End the command after this long (default: never)" } },
  examples: ["exec web -- node migrate.js", "exec web -- env"],

  async run(invocation) {
    const { operands: [name = "", ...command], options } = invocation;
    requireSeparator(invocation, "exec NAME -- COMMAND...");
    return await execInService(name, command, options);
  },
};
