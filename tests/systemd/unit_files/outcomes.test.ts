// Requests that systemd takes, and that yet do not have the effect that was asked for.
import { readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { listening } from "../../support/changes.ts";
import { rejects } from "../../support/errors.ts";
import { manager, writeUnit } from "../../support/managers.ts";
import { eventually, mayChange, must, shell } from "../../support/system.ts";

mayChange("thrower", "setup", "top", "base", "immortal", "pong", "tick", "/run/runs", "/run/broken");

const { ensureService, restartService, startService, stopService } = daemonry;
const ETC = "/etc/systemd/system";
const RUNNING = { state: "RUNNING" };
const commandOf = (name) => shell(`ps -o args= -p ${manager.pid(name)}`);

/** Edits a unit behind systemd's back. */
function edit(name, from, to) {
  const path = `${ETC}/${name}.service`;
  writeFileSync(path, readFileSync(path, "utf8").replace(from, to));
  utimesSync(path, new Date(), new Date(Date.now() + 10));
}

for (const options of [{}, { manager: "systemctl" }]) {
  test(`a unit that has changed on disk is read before it runs, through ${options.manager ?? "the bus"}`, async () => {
    const spec = (seconds) => ({ name: "edited", command: ["/bin/sleep", seconds] });
    await ensureService(spec("601"), { ...options, ...RUNNING });
    edit("edited", "601", "602");
    await restartService("edited", options);
    assertEquals(commandOf("edited"), "/bin/sleep 602");

    edit("edited", "602", "603");
    assertEquals((await ensureService(spec("603"), options)).restarted, true);
    assertEquals(commandOf("edited"), "/bin/sleep 603");
    edit("edited", "[Service]", "[Service]\n# a comment");
    assertEquals((await ensureService(spec("603"), options)).changed, false);

    rmSync(`${ETC}/edited.service`);
    const { installed, restarted } = await ensureService(spec("604"), options);
    assertEquals([installed, restarted, commandOf("edited")], [true, true, "/bin/sleep 604"]);
    await daemonry.uninstallService("edited", options);
  });
}

test("a socket that starts a stopped service again is named, and so is a timer that will", async () => {
  writeFileSync(`${ETC}/pong.socket`, "[Socket]\nListenStream=/run/pong.sock\n");
  writeFileSync(`${ETC}/tick.timer`, "[Timer]\nOnActiveSec=1h\n");
  writeFileSync(`${ETC}/tick.service`, "[Service]\nExecStart=sleep 600\n");
  writeUnit("pong.service", "[Service]\nExecStart=sleep 600\n");
  must(["systemctl", "start", "pong.socket", "tick.timer", "tick"]);
  const client = connect("/run/pong.sock").on("error", () => {});
  await eventually(() => manager.isRunning("pong"));
  for (const call of [stopService, daemonry.uninstallService]) {
    await rejects(call("pong"), "FAILED", /pong.socket started it again/);
  }
  client.destroy();
  const options = listening();
  assertEquals((await stopService("tick", options)).state, "STOPPED");
  assertEquals(options.warnings, ["tick.service can be started again by tick.timer"]);
});

test("a stop that leaves the program running has failed", async () => {
  writeUnit("immortal.service", "[Service]\nKillMode=none\nExecStart=sleep 600\n");
  const { pid } = await startService("immortal");
  await rejects(stopService("immortal"), "FAILED", new RegExp(`process ${pid} still runs`));
});

test("a dependent that does not come back makes a restart fail", async () => {
  writeFileSync(`${ETC}/base.service`, "[Service]\nExecStart=sleep 600\n");
  const relation = "[Unit]\nRequires=base.service\nAfter=base.service\n";
  writeUnit("top.service", `${relation}[Service]\nExecStartPre=test ! -e /run/broken\nExecStart=sleep 600\n`);
  await startService("top");
  writeFileSync("/run/broken", "");
  await rejects(restartService("base"), "FAILED", /its dependent "top" did not start[^]*Left stopped: "top"/);
});

test("a one-shot service runs once for each spec, however it was started", async () => {
  const runs = () => readFileSync("/run/runs", "utf8").trim().split("\n").join(" ");
  const spec = (word, startType) => ({
    name: "setup",
    command: ["/bin/sh", "-c", `echo ${word} >>/run/runs`],
    startType,
    systemd: { directives: { Service: { Type: "oneshot" } } },
  });
  const twice = async (...args) => {
    await ensureService(spec(...args), RUNNING);
    assertEquals((await ensureService(spec(...args), RUNNING)).changed, false);
  };
  await ensureService(spec("a", "auto"));
  must(["systemctl", "start", "setup"]);
  await twice("a", "auto");
  await twice("b", "manual");
  await daemonry.configureService("setup", { command: spec("c").command });
  await twice("c", "manual");
  await daemonry.uninstallService("setup");
  await twice("c", "manual");
  assertEquals(runs(), "a b c c");
});

test("a failed start gives the line of the error, however long its stack trace", async () => {
  const script =
    "(function down(n) { if (n) down(n - 1); else throw Object.assign(new Error('no database'), process.versions); })(9)";
  // With a type that systemd waits for, the start cannot be over before the runtime has come up.
  await daemonry.installService({ name: "thrower", command: ["node", "-e", script], hosted: true });
  const { logLines } = await rejects(startService("thrower"), "FAILED", /Error: no database/);
  assert(logLines.length <= 10);
  assertMatch(logLines[0], /^Error: no database/);
});
