// The npm build, whose modules have been merged.
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { getServiceStatus, serviceExists, startService, uninstallService } from "../../mod.ts";
import { subject } from "../support/subject.ts";
import { eventually, must, onWindows, run, runtime, scriptCommand, writeProgram } from "../support/system.ts";

const program = (source) => scriptCommand(writeProgram(source, "#/dist/mod.js"));

test("a first query runs three files, and none of the runtime's slow parts", {
  skip: onWindows && "a query there starts a worker",
}, async () => {
  const query = `console.log(JSON.stringify(await (await import("#/dist/mod.js")).getServiceStatus("cron")));`;
  const trap = runtime === "deno"
    ? `Object.defineProperty(globalThis, "process", { get: () => Deno.exit(1) });`
    : `const get = process.getBuiltinModule; process.getBuiltinModule = (name) => get(name.startsWith("bun:") && name);`;
  const trace = ["strace", "--follow-forks", "--trace=open,openat", "--status=successful", "--output=/tmp/trace"];
  const output = must([...trace, ...scriptCommand(writeProgram(trap + query, null))]);
  assertEquals(JSON.parse(output), await getServiceStatus("cron"));
  // Deno reads ahead whatever a file outside node_modules might import.
  if (runtime !== "deno") assertEquals(new Set(readFileSync("/tmp/trace", "utf8").match(/dist\/\S+\.js/g)).size, 3);
});

const onlyWindows = { skip: !onWindows && "only Windows runs the library's modules in other processes" };

test("it sets up a supervisor", onlyWindows, async () => {
  const { name, spec, report } = subject("built", ["argument"]);
  must(program(`await daemonry.installService(${JSON.stringify(spec)});`));
  await startService(name);
  assertEquals((await report()).args.at(-1), "argument");
  await uninstallService(name);
});

test("it has a process standing by for an install that is cut short", onlyWindows, async () => {
  const { name, spec } = subject("built-cut", [], { hosted: true });
  const { code, stdout } = run(program(`
    const { prototype } = process.getBuiltinModule("node:worker_threads").Worker, { postMessage } = prototype;
    prototype.postMessage = function (message) {
      if (!String(message).includes("ChangeServiceConfigW")) return postMessage.call(this, message);
      process.getBuiltinModule("node:fs").writeSync(1, "created");
      process.kill(process.pid, "SIGKILL");
    };
    await daemonry.installService(${JSON.stringify(spec)});`));
  assert(code !== 0 && stdout === "created");
  await eventually(async () => !await serviceExists(name));
});
