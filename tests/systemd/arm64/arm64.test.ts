// One pass through each kind of native call on arm64. The emulator is too slow for the full suites.
import process from "node:process";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { manager, uniqueName } from "../../support/managers.ts";
import { collect, eventually, launch, readUntil } from "../../support/system.ts";

test("an arm64 runtime gets a status from systemd through libsystemd", async () => {
  assertEquals([process.arch, (await daemonry.detectServiceManager()).manager], ["arm64", "systemd"]);
  const { state, pid } = await daemonry.getServiceStatus("cron");
  assertEquals([state, pid], ["RUNNING", manager.pid("cron")]);
});

test("a service is installed, watched, read from the journal and removed", async () => {
  const name = uniqueName("smoke");
  await daemonry.installService({ name, command: ["/bin/sh", "-c", "echo hello; exec sleep infinity"] });
  const watcher = daemonry.watchServices([name]);
  await watcher.next();
  await manager.start(name);
  await readUntil(watcher, ({ current }) => current?.state === "RUNNING");
  await watcher.return();
  await eventually(async () =>
    (await collect(daemonry.readServiceLogs(name))).some(({ message }) => message === "hello")
  );
  await daemonry.uninstallService(name);
  assertEquals([manager.isRunning(name), manager.traces(name)], [false, ""]);
});

test("a process is listed, ended and waited for", async () => {
  const { pid } = launch(["sleep", "infinity"]);
  const find = async () => (await daemonry.listProcesses()).find((entry) => entry.pid === pid);
  assertEquals((await find()).parentPid, process.pid);
  await Promise.all([daemonry.waitForProcess(pid), daemonry.endProcess(pid)]);
  assertEquals(await find(), undefined);
});
