// Handlers that throw or hang, against tests/native/scm_hosting.dll.c. The program moves its own clock on.
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { native, run, scriptCommand, writeProgram } from "../../support/system.ts";

const DLL = JSON.stringify(native("scm_hosting.dll"));

const { stdout, stderr } = run(scriptCommand(writeProgram(`
  import { setTimeout as sleep } from "node:timers/promises";
  import { library, substitute } from "#/ffi/library.ts";
  import { offThread } from "#/ffi/threads/off_thread.ts";

  substitute("advapi32.dll", ${DLL});
  const double = library(${DLL}, {
    reports: { parameters: [], result: "utf8" },
    last_event: { parameters: [], result: "utf16" },
    checkpoint: { parameters: ["u32"], result: "u32" },
    accepted: { parameters: ["u32"], result: "u32" },
    send_control: { parameters: ["u32", "u32", "u32"], result: "u32" },
  });
  const fail = () => { throw new Error("cannot flush"); };
  let release;
  const served = daemonry.runService([
    { name: "recovering", start() {}, stop: fail },
    { name: "plain", start() {}, stop: fail },
    { name: "hanging", start: () => new Promise(() => {}) },
    { name: "slow", start: (service) => (service.extendTimeout(86_400_000), new Promise((done) => release = done)) },
  ]);

  const until = async (test) => { while (!test()) await sleep(10); };
  const stop = (service) => offThread(double.send_control, service, 1, 0);
  await until(() => release && double.reports().match(/ 4 /g)?.length === 2);
  const now = performance.now.bind(performance);
  performance.now = () => now() + 100_000;
  await until(() => double.accepted(2) && double.last_event());
  const [hung, slow, event] = [double.checkpoint(2), double.checkpoint(3), double.last_event()];
  await until(() => double.checkpoint(3) > slow + 1);
  const checkpoints = { more: double.checkpoint(2) - hung, accepted: [double.accepted(2), double.accepted(3)] };
  release();
  await until(() => double.accepted(3));
  for (const service of [0, 1, 2, 3]) await stop(service);
  await served;
  console.log(JSON.stringify({ checkpoints, event, reports: double.reports() }));`)));

const { checkpoints, event, reports } = JSON.parse(stdout || JSON.stringify(stderr));
const lastReport = (service) => reports.split(";").findLast((report) => report[0] === service).slice(2);

test("a stop handler that throws does not turn a stop that was asked for into a failure", () => {
  assertEquals([lastReport("0"), lastReport("1")], ["20 1 0 0 0", "20 1 0 0 0"], stderr);
});

test("a start that hangs stops claiming progress and can be stopped, unless it asked for more time", () => {
  assertEquals(checkpoints, { more: 0, accepted: [1, 0] });
  assertMatch(event, /"hanging" seems to hang: it is still START_PENDING/);
  assertEquals(lastReport("2"), "20 1 0 0 0");
});
