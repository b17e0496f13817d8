// A hosted program that ends its own process, against the real SCM.
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { uniqueName } from "../../support/managers.ts";
import { scriptCommand, writeProgram } from "../../support/system.ts";

const HANDLERS = {
  "in its stop handler": "() => process.exit(3)",
  "just after its stop handler": "() => void setImmediate(() => process.exit())",
};

for (const [when, stop] of Object.entries(HANDLERS)) {
  test(`a program that exits ${when} has stopped as asked`, async () => {
    const name = uniqueName("exiting");
    const command = scriptCommand(writeProgram(`daemonry.runService({ name: "${name}", start() {}, stop: ${stop} });`));
    await daemonry.ensureService({ name, command, hosted: true, startType: "manual" }, { state: "RUNNING" });
    const { state, failed } = await daemonry.stopService(name, { timeout: 10_000 });
    assertEquals([state, failed], ["STOPPED", false]);
    await daemonry.uninstallService(name);
  });
}
