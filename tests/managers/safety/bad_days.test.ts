// A full /run, and a manager that runs itself again.
import { statSync, truncateSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertNotEquals } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { QUIET } from "../../support/changes.ts";
import { rejects } from "../../support/errors.ts";
import { manager } from "../../support/managers.ts";
import { subject } from "../../support/subject.ts";
import { eventually, machine, must, run, shell, sleep } from "../../support/system.ts";

const onScripts = { skip: machine === "systemd" && "systemd keeps track in its memory" };
const copiesOf = ({ command }) =>
  run(["pgrep", "-fx", command.join(" ")]).stdout.split("\n").filter(Boolean).map(Number);

/** Runs `work` while /run has room for only this many more KiB. */
async function withFullRun(room, work) {
  try {
    shell("mount -o remount,size=4m /run; ! cat /dev/zero >/run/filler 2>/dev/null");
    truncateSync("/run/filler", statSync("/run/filler").size - room * 1024);
    await work();
  } finally {
    shell("rm /run/filler; mount -o remount,size=50% /run");
  }
}

test("a start on a full /run runs nothing, whoever asks for it", onScripts, async () => {
  const { name, spec } = subject("unstarted");
  await daemonry.installService(spec, QUIET);
  for (const room of [0, 12]) {
    await withFullRun(room, async () => {
      await rejects(daemonry.startService(name), "FAILED", /\/run is full/);
      assertNotEquals(manager.attempt("start", name), 0);
    });
    assertEquals(copiesOf(spec), []);
  }
  assertEquals([(await daemonry.startService(name)).pid], copiesOf(spec));
  await daemonry.uninstallService(name);
  assertEquals(copiesOf(spec), []);
});

test("a service that runs when /run fills up is restarted, found and stopped", onScripts, async () => {
  const { name, spec, report, forget } = subject("running", [], { restart: { on: "failure", delay: 50 } });
  await daemonry.ensureService(spec, { ...QUIET, state: "RUNNING" });
  await withFullRun(0, async () => {
    const first = await report();
    await rejects(daemonry.restartService(name), "FAILED", /\/run is full/);
    forget();
    process.kill(first.pid, "SIGKILL");
    const { pid } = await report();
    await eventually(async () => (await daemonry.getServiceStatus(name)).pid === pid);
    assertEquals(copiesOf(spec), [pid]);
    assertEquals([(await daemonry.stopService(name)).state, copiesOf(spec)], ["STOPPED", []]);
  });
  await daemonry.uninstallService(name);
});

test("the first call after systemd has run itself again is answered, even with a watcher open", {
  skip: machine !== "systemd" && "this is systemd's",
}, async () => {
  const { name, spec } = subject("reexec");
  await daemonry.ensureService(spec, { ...QUIET, state: "RUNNING" });
  const changes = daemonry.watchServices([name]);
  await changes.next();
  for (const call of [daemonry.getServiceStatus, daemonry.restartService]) {
    // The watcher has to be listening, and then to have no turn until the call.
    await sleep(300);
    must(["sh", "-c", `systemctl daemon-reexec; until systemctl is-active ${name}; do sleep 0.1; done`]);
    assertEquals((await call(name)).state, "RUNNING");
  }
  await changes.return();
  await daemonry.uninstallService(name);
});
