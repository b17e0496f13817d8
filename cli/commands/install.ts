import { getServiceStatus, installService, startService } from "../../mod.ts";
import { type Command, LINGER_FLAG, SERVICE_FLAGS } from "../input/command.ts";
import { readCommand, requireSeparator } from "../input/command_words.ts";
import { readSpecFlags, SPEC_FLAGS } from "../input/spec_flags.ts";
import { locate, UsageError } from "../output/failure.ts";
import { printStatuses } from "../output/format.ts";

export const install: Command = {
  summary: "Install a program as a service",
  usage: "NAME -- COMMAND...",
  operands: [2, Infinity],
  flags: {
    start: { help: "Start it too" },
    ...SPEC_FLAGS,
    ...LINGER_FLAG,
    ...SERVICE_FLAGS,
  },
  examples: [
    "install web --start -- node app.js",
    "install worker --restart failure --env QUEUE=mail -- ./worker --verbose",
  ],

  async run(invocation) {
    const { operands: [name = ""], has, options, terminal } = invocation;
    requireSeparator(invocation, "install NAME -- COMMAND...");
    const fields = await readSpecFlags(invocation);
    const spec = { ...fields, name, ...readCommand(invocation, fields.workingDirectory) };
    if (has("start") && spec.startType === "disabled") throw new UsageError("A disabled service cannot be started");
    await terminal.waitFor(`Installing ${name}`, installService(spec, { ...options, linger: has("linger") }));
    if (!has("json")) terminal.print([`Installed ${name}`]);
    if (has("start")) {
      const status = await terminal.waitFor(`Starting ${name}`, startService(name, options)).catch((error) => {
        throw locate("The service stays installed", error);
      });
      printStatuses([status], invocation);
    } else if (has("json")) printStatuses([await getServiceStatus(name, options)], invocation);
    return 0;
  },
};
