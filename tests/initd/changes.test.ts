// Controlling and changing scripts that behave as real ones do.
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import * as daemonry from "../../mod.ts";
import { assertUnchanged, failAtEachStep, snapshot } from "../support/changes.ts";
import { cli } from "../support/cli.ts";
import { rejects } from "../support/errors.ts";
import { manager, uniqueName, writeScript } from "../support/managers.ts";
import { isAlive, machine, mayChange, must, projectPath, run, scratchFolder, shell, sleep } from "../support/system.ts";

mayChange("cron", "gate", "tunnel", "/run/sshd");

const { configureService, getServiceStatus, reloadService, restartService, startService, stopService } = daemonry;

function writeGate(branches) {
  writeScript(
    "gate",
    `#!/bin/sh
DAEMON=/usr/bin/tail
PIDFILE=/run/gate.pid
case $1 in
  start) setsid sh -c "echo \\$\\$ >$PIDFILE; exec $DAEMON -f /dev/null" & ;;
  stop) kill "$(cat $PIDFILE)"; rm $PIDFILE ;;
  ${branches}
  *) exit 3 ;;
esac
`,
  );
}

test("a restart that the script refuses has failed, whatever it exits with", async () => {
  writeGate("");
  const { pid } = await startService("gate");
  for (const code of [1, 0]) {
    writeGate(`restart) echo bad configuration; exit ${code} ;;`);
    await rejects(restartService("gate"), "FAILED", /did not restart it[^]*bad configuration/);
  }
  // A script with no such action is stopped and started.
  writeGate("");
  assertNotEquals((await restartService("gate")).pid, pid);
});

test("a daemon that is without its pid file for a moment is running, and is not started twice", async () => {
  const { pid } = await getServiceStatus("gate");
  renameSync("/run/gate.pid", "/run/gate.away");
  const answers = Promise.all([getServiceStatus("gate"), startService("gate")]);
  await sleep(500);
  renameSync("/run/gate.away", "/run/gate.pid");
  assertEquals((await answers).map((status) => [status.state, status.pid]), Array(2).fill(["RUNNING", pid]));
});

test("a reload that kills the daemon has failed, and one that has it run itself again has not", async () => {
  writeGate(
    'reload) pid=$(cat $PIDFILE); kill -HUP "$pid"; while grep -qs "^State:.[^Z]" /proc/$pid/status; do sleep 0.01; done ;;',
  );
  await rejects(reloadService("gate"), "FAILED", /not running after the reload/);
  const { pid } = await startService("ssh");
  for (let round = 0; round < 5; round++) assertEquals((await reloadService("ssh")).pid, pid);
  await stopService("ssh");
});

test("a service that OpenRC has as inactive is starting, and its daemon is left alone", {
  skip: machine !== "openrc" && "this is OpenRC's",
}, async () => {
  writeScript(
    "tunnel",
    `#!/sbin/openrc-run\ncommand=/usr/bin/tail\ncommand_args="-f /dev/null"\ncommand_background=yes
pidfile=/run/tunnel.pid\nstart_post() { mark_service_inactive; }\n`,
  );
  run(["rc-service", "tunnel", "start"]);
  const pid = Number(readFileSync("/run/tunnel.pid", "utf8"));
  const status = await getServiceStatus("tunnel");
  assertEquals([status.state, status.rawCode, status.pid], ["START_PENDING", "inactive", pid]);
  await rejects(startService("tunnel", { timeout: 3000 }), "TIMEOUT", /inactive/);
  assert(isAlive(pid));
  const started = startService("tunnel");
  shell("mv /run/openrc/inactive/tunnel /run/openrc/started/");
  assertEquals((await started).pid, pid);
  assertEquals((await stopService("tunnel")).state, "STOPPED");
});

test("the start type of each of Debian's scripts is changed and changed back, with a failure at each step", async () => {
  for (const name of ["nginx", "ssh", "dbus", "cron"]) {
    // These are where an administrator has put them, and not where a tool would.
    if (name === "cron") {
      shell(
        machine === "openrc"
          ? "ln -s /etc/init.d/cron /etc/runlevels/boot/; ln -s /etc/init.d/cron /etc/runlevels/shutdown/"
          : "mv /etc/rc3.d/S??cron /etc/rc3.d/K07cron; mv /etc/rc2.d/S??cron /etc/rc2.d/S77cron",
      );
    }
    const [before, { startType }] = [snapshot(), await daemonry.getServiceConfig(name)];
    for (const next of [startType === "auto" ? "manual" : "auto", startType]) {
      const change = () => configureService(name, { startType: next });
      if (name === "cron") assert(await failAtEachStep(change) >= 2);
      else await change();
      assertEquals((await daemonry.getServiceConfig(name)).startType, next);
      if (name !== "cron") assertEquals(manager.startsAtBoot(name), next === "auto");
    }
    assertUnchanged(before);
  }
});

test("a tool that exits with 0 and changes no link is not believed", {
  skip: machine !== "sysv" && "OpenRC's links are made directly",
}, async () => {
  must(["mount", "--bind", "/bin/true", "/usr/sbin/update-rc.d"]);
  await rejects(configureService("nginx", { startType: "manual" }), "FAILED", /left its runlevels/)
    .finally(() => must(["umount", "/usr/sbin/update-rc.d"]));
});

test("doctor names a script whose environment root obeys, and ensureService renews it", async () => {
  const fixture = readFileSync(projectPath("tests", "formats", "1", machine), "utf8");
  writeFileSync("/etc/init.d/app", fixture, { mode: 0o755 });
  const finding = async () =>
    JSON.parse((await cli("doctor", "--json")).stdout).find(({ check }) => check === "services");
  const { result, detail, remedy } = await finding();
  assertEquals(result, "problem");
  assertMatch(detail + remedy, /environment of: app.*daemonry config --json app \| daemonry apply -/);

  const { systemd: _, ...spec } = await daemonry.getServiceConfig("app");
  const ensure = async () => (await daemonry.ensureService(spec, { onWarning() {} })).changes.slice(-1);
  assertEquals([await ensure(), await ensure()], [[{ field: "installation", from: "format 1", to: "format 3" }], []]);
  assertEquals([(await finding()).result, await daemonry.getServiceConfig("app")], ["ok", spec]);
  await daemonry.uninstallService("app");
});

test("many scripts are put in order by one run of insserv", {
  skip: machine !== "sysv" && "OpenRC works out the order at each boot",
}, async () => {
  const names = Array.from({ length: 20 }, (_, index) => uniqueName(`many${index}`));
  const specs = names.map((name, index) => ({
    name,
    command: ["/bin/true"],
    dependencies: names.slice(index + 1, index + 2),
  }));
  const folder = scratchFolder();
  shell(`cp /usr/sbin/insserv ${folder}/real; cd ${folder}
    printf '#!/bin/sh\\necho ran >>${folder}/runs; exec ${folder}/real "$@"\\n' >counting; chmod +x counting
    mount --bind counting /usr/sbin/insserv`);
  const order = () => shell("ls /etc/rc2.d").match(/(?<=^S\d\d).*many.*/gm);
  try {
    await daemonry.ensureServices(specs);
    assertEquals(order(), names.toReversed());
    await daemonry.ensureServices(specs.map((spec) => ({ ...spec, startType: "manual" })));
    assertEquals([order(), shell(`cat ${folder}/runs`)], [null, "ran\nran"]);
  } finally {
    must(["umount", "/usr/sbin/insserv"]);
  }
  shell(`rm /etc/init.d/t*-many* /etc/rc?.d/*-many*`);
});
