/**
 * The `daemonry` command.
 *
 * @module
 */
import process from "node:process";
import { INTERRUPTED, runCommandLine } from "./mod.ts";
import { Terminal } from "./output/terminal.ts";

const terminal = new Terminal(process);

/** A shell leaves its own loop only if the program died of the signal. */
function dieOfInterruption(): void {
  if (process.platform === "win32") process.exit(INTERRUPTED);
  process.kill(process.pid, "SIGINT");
}

// The first Ctrl-C lets a command undo what it has half done. A second one finds no listener, and ends it at once.
const interruption = new AbortController();
process.once("SIGINT", () => interruption.abort());

// A first `--` is for Node, which reads no flags after it.
const args = process.argv.slice(process.argv[2] === "--" ? 3 : 2);

runCommandLine(args, terminal, interruption.signal).then((code) => {
  process.exitCode = code;
  if (!interruption.signal.aborted) return;
  // Nothing has changed before the input ends, and Deno cannot call off the read.
  if (terminal.awaitsInput) dieOfInterruption();
  else process.once("beforeExit", dieOfInterruption);
});
