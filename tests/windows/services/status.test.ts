// What is particular to Windows, on the real SCM.
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { getServiceDetails, getServiceStatus, getServiceStatuses, listServices, serviceExists } from "../../../mod.ts";
import { manager, uniqueName } from "../../support/managers.ts";
import { evaluate, eventually, run } from "../../support/system.ts";

const name = uniqueName("Mixed");
const displayName = `Shown as ${name}`;
manager.create(name, { displayName, flags: "--accept 0x107" });
await manager.start(name);

test("a name in any case, or the display name, finds the service", async () => {
  const names = [name.toUpperCase(), name.toLowerCase(), displayName, displayName.toUpperCase()];
  const expected = names.map((name) => ({
    name,
    exists: true,
    state: "RUNNING",
    pid: manager.pid(uniqueName("Mixed")),
    rawCode: 4,
    failed: false,
  }));
  assertEquals(await Promise.all(names.map(getServiceStatus)), expected);
  assertEquals(await getServiceStatuses([...names, ...names]), [...expected, ...expected]);
  assertEquals(await Promise.all(names.map(serviceExists)), [true, true, true, true]);
  assertEquals((await listServices({ pattern: name.toUpperCase() })).map((entry) => entry.name), [name]);
});

test("details hold the whole status record", async () => {
  const details = await getServiceDetails(displayName);
  assertEquals(details.displayName, displayName);
  assertEquals(details.windows, {
    type: "ownProcess",
    rawType: 0x10,
    interactive: false,
    controlsAccepted: ["stop", "pauseContinue", "shutdown", "preshutdown"],
    rawControlsAccepted: 0x107,
    win32ExitCode: 0,
    serviceExitCode: 0,
    checkpoint: 0,
    waitHint: 0,
    systemProcess: false,
  });
});

test("a service that stops with an exit code is failed", async () => {
  const failing = uniqueName("failing");
  manager.create(failing, { flags: "--fail 0x80000007" });
  assertEquals((await getServiceDetails(failing)).exitCode, undefined);
  run(["sc", "start", failing]);
  await eventually(async () => (await getServiceStatus(failing)).failed);
  const { state, exitCode, windows } = await getServiceDetails(failing);
  assertEquals([state, exitCode, windows.win32ExitCode], ["STOPPED", 0x80000007, 1066]);
});

test("drivers are listed only when asked for", async () => {
  const drivers = await listServices({ type: ["kernelDriver", "fileSystemDriver"] });
  assert(drivers.length > 0 && drivers.every(({ windows }) => windows.type.endsWith("Driver")));
  assertEquals([...new Set((await listServices()).map(({ windows }) => windows.type.endsWith("Process")))], [true]);
  assertEquals((await getServiceStatus(drivers[0].name)).state, drivers[0].state);
});

test("the local SCM is opened by one thread at a time, since Wine may otherwise refuse the handles", () => {
  // Each opening is slow enough for the pool to add threads.
  const setup = `
    import { NativeThread } from "#/ffi/threads/thread.ts";
    const { call } = NativeThread.prototype, underWay = [];
    let count = 0;
    NativeThread.prototype.call = async function (native, ...inputs) {
      if (native.symbol !== "OpenSCManagerW") return call.call(this, native, ...inputs);
      underWay.push(++count);
      await new Promise((resolve) => setTimeout(resolve, 1000));
      return call.call(this, native, ...inputs).finally(() => count--);
    };`;
  const both = `Promise.all([daemonry.getServiceStatus("${name}"), daemonry.listServices()]).then(() => underWay)`;
  assertEquals(evaluate(both, { setup }), [1, 1]);
});
