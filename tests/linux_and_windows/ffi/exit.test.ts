import process from "node:process";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { must, run, runtime, scratchFolder, scriptCommand, writeProgram } from "../../support/system.ts";

test("a program that exits while a thread binds a function keeps its exit code", {
  skip: (runtime !== "node" || process.platform !== "linux") && "it is about koffi, and needs a named pipe",
}, () => {
  // The library is a pipe, which holds the thread in the middle of loading it until the program has begun to exit.
  const library = join(scratchFolder(), "library.so");
  must(["mkfifo", library]);
  const program = writeProgram(`
    import { spawn } from "node:child_process";
    import { once } from "node:events";
    import { closeSync, openSync } from "node:fs";
    import { Worker } from "node:worker_threads";
    import { runtime } from "#/ffi/runtimes/current.ts";
    const source = \`(\${runtime().bindSource})("${library}", "f", { parameters: [], result: "void" })\`;
    await once(new Worker(source, { eval: true }), "online");
    const pipe = openSync("${library}", "w");
    spawn("sleep", ["0.3"], { stdio: ["ignore", pipe, "ignore"] });
    closeSync(pipe);
    process.exit(5);`);
  const { code, stderr } = run(scriptCommand(program));
  assertEquals(code, 5, stderr);
});
