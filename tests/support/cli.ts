// The command line, in this process and as a program.
import { writeFileSync } from "node:fs";
import { Readable, Writable } from "node:stream";
import { Buffer } from "node:buffer";
import { join } from "@std/path";
import { runCommandLine } from "../../cli/mod.ts";
import { Terminal } from "../../cli/output/terminal.ts";
import { projectPath, scratchFolder, scriptCommand } from "./system.ts";

export const CLI_PATH = projectPath("cli", "main.ts");
export const CLI = scriptCommand(CLI_PATH);

/** A terminal that keeps what it is sent. With `columns` it is a real one, and otherwise a pair of pipes. */
export function recorder({ columns = undefined, env = {}, input = "", writeError = undefined } = {}) {
  const written = { stdout: "", stderr: "" };
  const [stdout, stderr] = Object.keys(written).map((name) => {
    const write = (chunk, _, done) => {
      written[name] += chunk;
      done(name === "stdout" ? writeError : undefined);
    };
    return Object.assign(new Writable({ write }), { isTTY: columns !== undefined, columns });
  });
  return { written, terminal: new Terminal({ stdin: Readable.from([Buffer.from(input)]), stdout, stderr, env }) };
}

/** Starts a command in this process. `interrupt` is Ctrl-C. */
export function begin(args, settings = {}) {
  const { written, terminal } = recorder(settings);
  const controller = new AbortController();
  const done = runCommandLine(args, terminal, controller.signal).then((code) => ({ code, ...written }));
  return { written, done, interrupt: () => (controller.abort(), done) };
}

export const cli = (...args) => begin(args).done;

/** What a command that must succeed prints with `--json`. */
export async function cliJson(command, ...args) {
  const { code, stdout, stderr } = await cli(command, "--json", ...args);
  if (code !== 0) throw new Error(`${command} exited with ${code}: ${stderr}`);
  return JSON.parse(stdout);
}

export const cells = (table) => table.trim().split("\n").map((line) => line.trim().split(/ {2,}/));

/** Writes text or bytes as they are, and anything else as JSON. */
export function specFile(content) {
  const path = join(scratchFolder(), "services.json");
  writeFileSync(path, typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content));
  return path;
}
