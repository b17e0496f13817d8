// Scripts in /etc/init.d, on OpenRC and on SysV.
import { existsSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import {
  configureService,
  findServiceByPid,
  getServiceStatus,
  installService,
  listServices,
  reloadService,
  serviceExists,
  startService,
  stopService,
  uninstallService,
} from "../../mod.ts";
import { rejects } from "../support/errors.ts";
import { manager, writeScript } from "../support/managers.ts";
import { AS_TESTER, evaluate, eventually, launch, machine, mayChange, must, shell } from "../support/system.ts";

mayChange("cron", "nginx", "liar", "linked", "once", "loose", "kept", "victim", "dangling");
mayChange(
  "plain",
  "/etc/init.d/folder",
  ".hidden",
  "skeleton",
  "README",
  "firewall",
  "undead",
  "bare",
  "/var/lib/daemonry",
);

async function seen(name) {
  const { state, pid, failed } = await getServiceStatus(name);
  return [state, pid, failed];
}

const pidIn = (path) => eventually(() => existsSync(path) && Number(readFileSync(path, "utf8")));
const STOPPED = ["STOPPED", 0, false];
const CRASHED = ["STOPPED", 0, true];

for (const [name, pidFile] of Object.entries({ cron: "crond.pid", ssh: "sshd.pid", nginx: "nginx.pid" })) {
  test(`Debian's ${name} has the right pid, for root and for an ordinary user`, async () => {
    assertEquals(await seen(name), STOPPED);
    await manager.start(name);
    const pid = await pidIn(`/run/${pidFile}`);
    assertEquals(await seen(name), ["RUNNING", pid, false]);
    assertEquals(evaluate(`daemonry.getServiceStatus("${name}")`, { prefix: AS_TESTER }).pid, pid);
    await manager.stop(name);
    await eventually(() => !existsSync(`/proc/${pid}`));
    assertEquals(await seen(name), STOPPED);
  });
}

test("nginx is found when its configuration moves the pid file, and a worker leads to it", async () => {
  shell("sed -i 's#/run/nginx.pid#/run/elsewhere.pid#' /etc/nginx/nginx.conf");
  await manager.start("nginx");
  const pid = await pidIn("/run/elsewhere.pid");
  assertEquals(await seen("nginx"), ["RUNNING", pid, false]);
  assertEquals((await findServiceByPid(Number(shell(`pgrep -n -P ${pid}`)))).name, "nginx");
  await manager.stop("nginx");
});

test("a pid file that is stale, or names another program, is no sign of life", async () => {
  for (const text of ["4000000\n", "1\n", `${process.pid}\n`, "-1\n", "0\n", "rubbish"]) {
    writeFileSync("/run/crond.pid", text);
    assertEquals(await seen("cron"), CRASHED, text);
  }
  shell("rm /run/crond.pid; mkfifo /run/crond.pid");
  assertEquals(await seen("cron"), STOPPED);
  rmSync("/run/crond.pid");
});

test("a script that names nothing has the pid file of its name, unless that is older than the process", async () => {
  writeScript("bare", "#!/bin/sh\ntouch /run/bare-was-run\n");
  assertEquals(await seen("bare"), STOPPED);
  writeFileSync("/run/bare.pid", `${process.pid}\r\n`);
  assertEquals(await seen("bare"), ["RUNNING", process.pid, false]);
  utimesSync("/run/bare.pid", new Date(2020, 0), new Date(2020, 0));
  assertEquals(await seen("bare"), CRASHED);
  assertEquals(existsSync("/run/bare-was-run"), false);
});

test("a zombie is not running", async () => {
  writeScript("undead", "#!/bin/sh\n");
  // The child outlasts the shell, which might reap it.
  const child = "until grep -q ^sleep /proc/$$/cmdline; do sleep 0.02; done";
  const parent = launch(["sh", "-c", `${child} & echo $! >/run/undead.pid; exec sleep 30`]);
  const pid = await pidIn("/run/undead.pid");
  await eventually(() => /^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, "utf8")));
  assertEquals(await seen("undead"), CRASHED);
  parent.kill();
});

test("a script with no daemon is asked, and believed over its exit code", async () => {
  const answers = { "exit 0": "RUNNING", "exit 3": "STOPPED", "echo it is not running": "STOPPED" };
  for (const [action, state] of Object.entries(answers)) {
    writeScript("firewall", `#!/bin/sh\ncase $1 in\n  status) ${action} ;;\nesac\n`);
    assertEquals(await seen("firewall"), [state, 0, false]);
  }
});

test("files that are no services are neither listed nor found", async () => {
  const others = ["README", "skeleton", "cron.dpkg-old", "cron~", ".hidden", "rc", "rcS"];
  for (const name of others.slice(0, 5)) writeScript(name, "#!/bin/sh\n");
  shell("mkdir /etc/init.d/folder; touch /etc/init.d/plain; ln -s nowhere /etc/init.d/dangling");
  const listed = (await listServices()).map(({ name }) => name);
  for (const name of [...others, "folder", "plain", "dangling"]) {
    assertEquals([await serviceExists(name), listed.includes(name)], [false, false], name);
  }
  assertEquals(listed.includes("hwclock.sh"), machine === "sysv");
});

test("status loads no native library", () => {
  const maps = `(await daemonry.listServices(), (await import("node:fs")).readFileSync("/proc/self/maps", "utf8"))`;
  assertEquals(evaluate(`${maps}.match(/koffi|libsystemd/g)`), null);
});

const onlyOpenrc = { skip: machine !== "openrc" && "this is OpenRC's" };

test("after a SIGKILL the started link remains, and the service is failed", onlyOpenrc, async () => {
  manager.create("victim");
  await manager.start("victim");
  await manager.crash("victim");
  assertEquals(existsSync("/run/openrc/started/victim"), true);
  assertEquals([await seen("victim"), (await getServiceStatus("victim")).rawCode], [CRASHED, "crashed"]);
});

test("a supervised service has its child's pid, and one without a pid file is found", onlyOpenrc, async () => {
  writeScript("kept", "#!/sbin/openrc-run\nsupervisor=supervise-daemon\ncommand=/usr/bin/sleep\ncommand_args=1111\n");
  writeScript(
    "loose",
    "#!/sbin/openrc-run\nstart() { start-stop-daemon --start --background --exec /usr/bin/sleep -- 2222; }\n",
  );
  writeScript("once", "#!/sbin/openrc-run\nstart() { :; }\n");
  for (const name of ["kept", "loose", "once"]) must(["rc-service", name, "start"]);
  const pidOf = (seconds) => eventually(() => Number(shell(`pgrep -xf '/usr/bin/sleep ${seconds}' || :`)));
  const [kept, loose] = [await pidOf(1111), await pidOf(2222)];
  assertEquals(
    await Promise.all(["kept", "loose", "once"].map(seen)),
    [kept, loose, 0].map((pid) => ["RUNNING", pid, false]),
  );
});

test("a script of ours works through its boot link, and a distribution's is controlled but never changed", async () => {
  await installService({ name: "linked", command: ["sleep", "infinity"] });
  const link = machine === "sysv" ? shell("ls /etc/rc2.d/S??linked") : "/etc/runlevels/default/linked";
  must([link, "start"]);
  assertEquals(await seen("linked"), [
    "RUNNING",
    await eventually(() => Number(shell("pgrep -nf '/sleep infinity$' || :"))),
    false,
  ]);

  const { pid } = await startService("nginx");
  const workers = () => shell(`pgrep -P ${pid} || :`);
  const before = workers();
  assertEquals((await reloadService("nginx")).pid, pid);
  await eventually(() => workers() !== before);
  for (const startType of ["manual", "auto"]) {
    await configureService("nginx", { startType });
    assertEquals(manager.startsAtBoot("nginx"), startType === "auto");
  }
  await rejects(configureService("nginx", { environment: { A: "1" } }), "UNSUPPORTED");
  await rejects(uninstallService("nginx"), "UNSUPPORTED", /belongs to a package/);
  assertEquals((await stopService("nginx")).state, "STOPPED");
});

test("a script is judged by what it did, and not by its exit code", async () => {
  const script = (start) => `#!/bin/sh\nPIDFILE=/run/liar.pid\ncase $1 in\n  start) ${start} ;;\nesac\n`;
  writeScript("liar", script("echo no licence; exit 6"));
  assertEquals((await rejects(startService("liar"), "FAILED", /no licence/)).exitCode, 6);
  writeScript("liar", script("sleep 0.1 & echo $! >$PIDFILE"));
  await rejects(startService("liar"), "FAILED", /not running/);
  writeScript("liar", script("sleep 60 & echo $! >$PIDFILE; exit 1"));
  assertEquals((await startService("liar")).state, "RUNNING");
});
