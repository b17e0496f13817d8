// The real bindings against tests/native/scm_queries.dll.c, for what Wine's SCM cannot show.
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { library, substitute } from "../../../ffi/library.ts";
import { getServiceDependents, getServiceStatus, getServiceStatuses, listServices } from "../../../mod.ts";
import { rejects } from "../../support/errors.ts";
import { assertEventLoopTurnsDuring } from "../../support/event_loop.ts";
import { native } from "../../support/system.ts";

substitute("advapi32.dll", native("scm_queries.dll"));
const double = library(native("scm_queries.dll"), {
  pages_served: { parameters: [], result: "u32" },
  hang_for: { parameters: ["u32"], result: "void" },
});

const EVERY_TYPE = ["ownProcess", "shareProcess", "kernelDriver", "fileSystemDriver"];

test("a listing larger than a page comes whole", async () => {
  const all = await listServices({ type: EVERY_TYPE });
  assertEquals(all.map(({ name }) => name), Array.from({ length: 5000 }, (_, i) => `fake${i}`).sort());
  assert(double.pages_served() > 1);
});

test("every state and type mask is decoded", async () => {
  const rows = await listServices({ type: EVERY_TYPE, pattern: "fake[0-8]" });
  assertEquals(rows.map(({ state, pid, failed, windows }) => [state, pid, failed, windows.type, windows.interactive]), [
    ["STOPPED", 0, true, "ownProcess", false],
    ["START_PENDING", 100001, false, "shareProcess", false],
    ["STOP_PENDING", 100002, false, "ownProcess", false],
    ["RUNNING", 100003, false, "shareProcess", true],
    ["CONTINUE_PENDING", 100004, false, "kernelDriver", false],
    ["PAUSE_PENDING", 100005, false, "fileSystemDriver", false],
    ["PAUSED", 100006, false, "ownProcess", false],
    ["UNKNOWN", 100007, false, "shareProcess", false],
    ["STOPPED", 0, false, "ownProcess", false],
  ]);
  assertEquals([rows[3].displayName, rows[3].windows], ["Fäke 3", {
    type: "shareProcess",
    rawType: 0x120,
    interactive: true,
    controlsAccepted: ["stop", "shutdown", "preshutdown"],
    rawControlsAccepted: 0x80000105,
    win32ExitCode: 0,
    serviceExitCode: 0xc0000005,
    checkpoint: 7,
    waitHint: 9000,
    systemProcess: true,
  }]);
});

test("many statuses come from one enumeration", async () => {
  // These services exist in the double's enumeration and nowhere else.
  const names = Array.from({ length: 20 }, (_, i) => `FAKE${6 * i}`);
  assert((await getServiceStatuses(names)).every((status) => status.exists));
});

test("dependents keep the SCM's order, through a buffer that has to grow, and get their pids", async () => {
  const dependents = await getServiceDependents("EventLog");
  assertEquals(
    dependents.map(({ name }) => name),
    Array.from({ length: 120 }, (_, i) => i < 119 ? `fake${119 - i}` : "PlugPlay"),
  );
  assertEquals(dependents.at(-1).pid, (await getServiceStatus("PlugPlay")).pid);
  assertEquals((await getServiceDependents("EventLog", { state: "STOPPED" })).at(-1).name, "fake1");
});

test("while the SCM hangs a call times out, the event loop turns, and other calls go on", async () => {
  double.hang_for(60_000);
  const stuck = listServices();
  await assertEventLoopTurnsDuring(stuck);
  await rejects(listServices({ timeout: 400 }), "TIMEOUT");
  assertEquals((await getServiceStatus("EventLog")).exists, true);
  double.hang_for(0);
  await stuck;
});
