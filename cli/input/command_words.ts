// The command that follows "--".
import { statSync } from "node:fs";
import { basename, dirname, isAbsolute } from "node:path";
import process from "node:process";
import { quote } from "../../core/text.ts";
import type { Invocation } from "./command.ts";
import { UsageError } from "../output/failure.ts";
import { absolutePath } from "./spec_flags.ts";

/** Commands that run a script of the project in the current folder, and the files that hold those scripts. */
const TASK_RUNNERS: readonly [RegExp, readonly string[]][] = [
  [/^(npm|pnpm|yarn)(\.cmd)? |^bun(\.exe)? (run|start)\b/, ["package.json"]],
  [/^deno(\.exe)? task\b/, ["deno.json", "deno.jsonc", "package.json"]],
];

function exists(path: string): boolean {
  try {
    // A bare word such as "test" or "build" may be a subcommand, and the name of a folder by chance.
    return statSync(path).isFile() || /[.\\/]/.test(path);
  } catch {
    return false;
  }
}

/** The file in the current folder that a command needs, if there is one. */
function localFile([program = "", ...args]: readonly string[]): string | undefined {
  const line = [basename(program), ...args].join(" ");
  const projects = TASK_RUNNERS.find(([pattern]) => pattern.test(line))?.[1] ?? [];
  const paths = args.map((word) => word.replace(/^--?[\w-]+=/, "")).filter((word) => !isAbsolute(word));
  return [...paths, ...projects].find(exists);
}

/** The command, and the current folder if the command needs that and `folder` is not set. */
export function readCommand(
  invocation: Invocation,
  folder: string | undefined,
): { command: string[]; workingDirectory?: string } {
  const { operands: [, program = "", ...args], has, options, terminal } = invocation;
  const isLocated = basename(program) === program || has("working-directory");
  const command = [isLocated ? program : absolutePath(program, invocation), ...args];
  const file = folder === undefined && options.host === undefined ? localFile(command) : undefined;
  if (file === undefined || dirname(process.cwd()) === process.cwd()) return { command };
  terminal.warn(`it will run in ${quote(process.cwd())}, where ${quote(file)} is; --cwd chooses another folder`);
  return { command, workingDirectory: process.cwd() };
}

/** Without "--", the program's own options could be taken for ours. */
export function requireSeparator({ separator, has }: Invocation, usage: string): void {
  if (has("user") && separator === 2) {
    throw new UsageError("--user takes no name, since it means your own services; to run it as a user, use --account");
  }
  if (separator !== 1) throw new UsageError(`Put "--" between the name and the command: ${usage}`);
}
