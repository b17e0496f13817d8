import { type Command, flagsOf } from "./command.ts";
import { formatTable } from "../output/table.ts";

const exampleLines = (
  examples: readonly string[],
): string[] => ["Examples:", ...examples.map((example) => `  daemonry ${example}`)];

export function usageLine(name: string, { usage }: Command): string {
  return `Usage: daemonry ${name} [OPTIONS] ${usage}`.trimEnd();
}

export function overview(commands: ReadonlyMap<string, Command>): string[] {
  return [
    "Usage: daemonry COMMAND [OPTIONS]",
    "",
    ...formatTable(
      [...commands].map(([name, { summary, aliases = [] }]) => [
        `  ${name}`,
        summary + aliases.map((alias) => ` (also ${alias})`).join(""),
      ]),
    ),
    "",
    ...exampleLines(["status nginx", "install web --start -- node app.js", "logs -f web"]),
    "",
    'Run "daemonry COMMAND --help" for its options, and "daemonry --version" for the version.',
  ];
}

export function help(name: string, command: Command): string[] {
  const rows = Object.entries(flagsOf(command)).map(([flag, { short, alias, value, multiple, help }]) => [
    `  ${short ? `-${short},` : "   "} --${flag}${alias ? `, --${alias}` : ""} ${value ?? ""}`,
    multiple ? `${help} (repeatable)` : help,
  ]);
  return [
    usageLine(name, command),
    "",
    `${command.summary}.`,
    "",
    ...formatTable(rows),
    "",
    ...exampleLines(command.examples),
  ];
}
