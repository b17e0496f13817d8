// The npm build, whose modules have been merged.
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { getServiceStatus, startService, uninstallService } from "../../../mod.ts";
import { uniqueName } from "../../support/managers.ts";
import { assertRestartFinishes } from "../../support/slow_stop.ts";
import { subject } from "../../support/subject.ts";
import { must, onWindows, run, scriptCommand, writeProgram } from "../../support/system.ts";

const program = (source) => scriptCommand(writeProgram(source, "#/dist/mod.js"));

test("it gives the same status as the source", async () => {
  const name = onWindows ? "EventLog" : "cron";
  const output = must(program(`console.log(JSON.stringify(await daemonry.getServiceStatus("${name}")));`));
  assertEquals(JSON.parse(output), await getServiceStatus(name));
});

const onlyWindows = { skip: !onWindows && "only Windows runs the library's code in other processes" };

test("it sets up a supervisor", onlyWindows, async () => {
  const { name, spec, report } = subject("built", ["argument"]);
  must(program(`await daemonry.installService(${JSON.stringify(spec)});`));
  await startService(name);
  assertEquals((await report()).args.at(-1), "argument");
  await uninstallService(name);
});

test("it has a helper that finishes a restart whose caller dies", onlyWindows, async () => {
  const name = uniqueName("built-restart");
  const caller = program(`
    daemonry.restartService("${name}");
    await daemonry.waitForService("${name}", "STOP_PENDING");
    process.exit(9);`);
  await assertRestartFinishes(name, () => {
    const { code, stderr } = run(caller);
    assertEquals(code, 9, stderr);
  });
});
