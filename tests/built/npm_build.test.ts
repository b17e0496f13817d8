// The npm build, whose modules have been merged.
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { getServiceStatus, serviceExists, startService, uninstallService } from "../../mod.ts";
import { subject } from "../support/subject.ts";
import {
  eventually,
  must,
  onWindows,
  projectPath,
  run,
  runtime,
  scriptCommand,
  shell,
  writeProgram,
} from "../support/system.ts";

const program = (source) => scriptCommand(writeProgram(source, "#/dist/mod.js"));

const onlyLinux = { skip: onWindows && "a query there starts a worker" };

/** Each makes a program fail if it has its runtime set up a part that is slow to start. */
const TRAPS = {
  deno: `Object.defineProperty(globalThis, "process", { get: () => Deno.exit(1) });`,
  bun: `const get = process.getBuiltinModule; process.getBuiltinModule = (name) => get(name !== "node:fs" && name);`,
  node: `Object.defineProperty(globalThis, "performance", { get: () => process.exit(1) });`,
};

test("a first query runs two files, and none of the runtime's slow parts", onlyLinux, async () => {
  const query = `console.log(JSON.stringify(await (await import("#/dist/mod.js")).getServiceStatus("cron")));`;
  const trace = ["strace", "--follow-forks", "--trace=open,openat", "--status=successful", "--output=/tmp/trace"];
  const output = must([...trace, ...scriptCommand(writeProgram(TRAPS[runtime] + query, null))]);
  assertEquals(JSON.parse(output), await getServiceStatus("cron"));
  // Deno reads ahead whatever a file outside node_modules might import.
  if (runtime !== "deno") assertEquals(new Set(readFileSync("/tmp/trace", "utf8").match(/dist\/\S+\.js/g)).size, 2);
  // One character beyond ASCII would double the source's size in memory.
  assertEquals(readFileSync(projectPath("dist", "shared.js"), "utf8").match(/^import .*|[^\n -~]/gm), null);
});

test("the queries after a program's first share one connection", onlyLinux, () => {
  const counts = JSON.parse(must(program(`
    const { readdirSync, readlinkSync } = await import("node:fs");
    const isSocket = (fd) => { try { return readlinkSync("/proc/self/fd/" + fd).startsWith("socket"); } catch {} };
    const sockets = () => readdirSync("/proc/self/fd").filter(isSocket).length, before = sockets(), counts = [];
    for (const name of ["no-such-service", "cron", "cron"]) {
      counts.push(await daemonry.serviceExists(name));
      await new Promise((resolve) => setTimeout(resolve));
      counts.push(sockets() - before);
    }
    console.log(JSON.stringify(counts));`)));
  // Whether the first one closed its own depends on how soon systemd answered.
  assertEquals(counts.toSpliced(1, 1), [false, true, 1, true, 1]);
});

test("an installed package finds koffi's addon beside itself", {
  skip: onlyLinux.skip || (runtime !== "node" && "only Node uses koffi"),
}, () => {
  shell(`mkdir -p /tmp/app/node_modules/daemonry; cd /tmp/app/node_modules
    cp -r /project/dist /project/package.json daemonry; cp -r /project/node_modules/@koromix .`);
  const detect = `import("daemonry").then((it) => it.detectServiceManager()).then((it) => console.log(it.manager))`;
  assertEquals(must(["node", "-e", detect], { cwd: "/tmp/app" }), "systemd");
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
