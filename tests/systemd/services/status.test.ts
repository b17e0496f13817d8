// What is particular to systemd. Each answer is checked through sd-bus and through systemctl.
import { rmSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { manager, onSystemd247, systemctlShow, writeUnit } from "../../support/managers.ts";
import { eventually, mayChange, must, run, shell } from "../../support/system.ts";

mayChange("killed", "hidden", "-dash", "9lives", "odd@");

/** The answer, once both ways have agreed on it. */
async function both(query) {
  const answer = await query({});
  // That version of systemctl gives times in whole seconds.
  if (onSystemd247) answer.since?.setMilliseconds(0);
  assertEquals(await query({ manager: "systemctl" }), answer);
  return answer;
}

const status = (name) => both((options) => daemonry.getServiceStatus(name, options));
const exists = (name) => both((options) => daemonry.serviceExists(name, options));
const listed = (pattern) =>
  both(async (options) => (await daemonry.listServices({ ...options, pattern })).map(({ name }) => name));

test("an alias is the same service, and is listed once", async () => {
  const pid = manager.pid("ssh");
  for (const name of ["ssh", "sshd", "sshd.service"]) {
    assertEquals(await status(name), { name, exists: true, state: "RUNNING", pid, rawCode: "active", failed: false });
  }
  assertEquals(await listed("ssh*").then((names) => names.filter((name) => /^sshd?$/.test(name))), ["ssh"]);
});

test("a bare template or another kind of unit is not a service, and does not fail a batch", async () => {
  const names = ["getty@", "cron", "getty@.service", "dbus.socket", ".service", "@x"];
  const answers = await both((options) => daemonry.getServiceStatuses(names, options));
  assertEquals(answers.map((answer) => answer.exists), [false, true, false, false, false, false]);
});

test("names that need escaping on the bus or in a list are kept whole", async () => {
  writeUnit("odd@.service", "[Unit]\nRequires=cron.service\n[Service]\nExecStart=sleep infinity\n");
  const names = ["odd@a\\x2db.c_d:e", "9lives", "-dash"];
  for (const name of names.slice(1)) {
    writeFileSync(`/etc/systemd/system/${name}.service`, "[Service]\nExecStart=sleep infinity\n");
  }
  must(["systemctl", "start", "--", ...names]);
  for (const name of names) assertEquals((await status(name)).pid, manager.pid(name));
  const dependents = await both((options) => daemonry.getServiceDependents("cron", { ...options, state: "ACTIVE" }));
  assertEquals(dependents.map(({ name }) => name), [names[0]]);
});

test("a masked service exists, and so does one that outlives its file until it stops", async () => {
  manager.create("orphan");
  await manager.start("orphan");
  shell("ln -s /dev/null /etc/systemd/system/hidden.service");
  manager.remove("orphan");
  assertEquals(systemctlShow("orphan", "LoadState"), "not-found");
  assertEquals([(await status("hidden")).state, (await status("orphan")).pid], ["STOPPED", manager.pid("orphan")]);
  assertEquals(await listed("[ho][ir][dp]???"), ["hidden", "orphan"]);
  await manager.stop("orphan");
  assertEquals(await exists("orphan"), false);
});

test("the listing has every service that systemctl knows", async () => {
  const ids = shell(`systemctl list-unit-files -t service --no-legend | awk '$1 !~ /@\\./ { print $1 }' |
    xargs systemctl show --value -p Id --`).split(/\s+/);
  const names = new Set((await daemonry.listServices()).map(({ name }) => `${name}.service`));
  assertEquals(ids.filter((id) => !names.has(id)), []);
  assert(ids.length > 50);
});

test("details give the exit code, the restarts, and no counter that systemd does not keep", async () => {
  writeUnit(
    "flaky.service",
    "[Unit]\nStartLimitBurst=3\n[Service]\nExecStart=sh -c 'exit 7'\nRestart=always\nRestartSec=0\n",
  );
  run(["systemctl", "start", "flaky"]);
  await eventually(() => systemctlShow("flaky", "ActiveState") === "failed");
  const details = await both((options) => daemonry.getServiceDetails("flaky", options));
  assertEquals([details.failed, details.exitCode, details.memory], [true, 7, undefined]);
  assertEquals([details.restarts, details.displayName], [Number(systemctlShow("flaky", "NRestarts")), "flaky"]);
  assertEquals(details.systemd, {
    unit: "flaky.service",
    loadState: "loaded",
    subState: "failed",
    unitFileState: "static",
    result: systemctlShow("flaky", "Result"),
    path: "/etc/systemd/system/flaky.service",
    statusText: undefined,
  });
  rmSync("/etc/systemd/system/flaky.service");
});

test("a killed service's exit code is 128 plus the signal", async () => {
  manager.create("killed");
  await manager.start("killed");
  await manager.crash("killed");
  assertEquals((await both((options) => daemonry.getServiceDetails("killed", options))).exitCode, 137);
});

test("a child process leads to its service", async () => {
  const worker = Number(shell(`pgrep -n -P ${manager.pid("nginx")}`));
  assertEquals((await both((options) => daemonry.findServiceByPid(worker, options))).name, "nginx");
});
