// Managing what is particular to systemd.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import * as daemonry from "../../../mod.ts";
import { rejects } from "../../support/errors.ts";
import { manager, systemctlShow, writeUnit } from "../../support/managers.ts";
import { subject } from "../../support/subject.ts";
import {
  AS_TESTER,
  collect,
  evaluate,
  eventually,
  flagsNeededFor,
  mayChange,
  must,
  readUntil,
  runtime,
  shell,
} from "../../support/system.ts";
import { awkwardText } from "../../support/text.ts";

mayChange(
  "nginx",
  "ssh",
  "cron",
  "dbus",
  "user@",
  "systemd-logind",
  "idle",
  "shared",
  "needy",
  "once",
  "skipped",
  "wide",
  "permitted",
);

const {
  configureService,
  getServiceConfig,
  installService,
  startService,
  stopService,
  uninstallService,
  watchServices,
} = daemonry;
const CRON_DROP_IN = "/etc/systemd/system/cron.service.d/zz-daemonry.conf";

test("systemd itself reads back whatever text we write, through systemctl too", async () => {
  const words = fc.sample(awkwardText, { seed: 1, numRuns: 400 });
  const { name, spec, report } = subject("quoted", words, {
    environment: Object.fromEntries(words.map((word, i) => [`V${i}`, word])),
  });
  const options = { manager: "systemctl" };
  await daemonry.ensureService(spec, { ...options, state: "RUNNING" });
  const { args, env } = await report();
  assertEquals([args, words.map((_, i) => env[`V${i}`])], [words, words]);
  assertEquals(await getServiceConfig(name, options), spec);
  assertEquals((await daemonry.pauseService(name, options)).state, "PAUSED");
  assertEquals((await stopService(name, options)).state, "STOPPED");
  assertEquals(
    await collect(daemonry.readServiceLogs(name, { ...options, lines: 3 })),
    await collect(daemonry.readServiceLogs(name, { lines: 3 })),
  );
  await configureService(name, { command: ["/bin/sh", "-c", "echo bye; exit 3"] }, options);
  assertEquals((await rejects(startService(name, options), "FAILED", /bye/)).exitCode, 3);
  assertEquals(
    evaluate(`daemonry.startService("${name}", { manager: "systemctl" })`, { prefix: AS_TESTER }).code,
    "ACCESS_DENIED",
  );
  await uninstallService(name, options);
});

test("a distribution's unit is changed by a drop-in, which goes when nothing is left of it", async () => {
  const shipped = readFileSync("/lib/systemd/system/cron.service", "utf8");
  const before = await getServiceConfig("cron");
  assertEquals([before.command[0], before.startType, before.systemd.directives.Service.KillMode], [
    "/usr/sbin/cron",
    "auto",
    "process",
  ]);

  const changes = {
    environment: { A: "1 %n" },
    restart: null,
    systemd: { directives: { Service: { KillMode: "mixed" } } },
  };
  await configureService("cron", changes);
  const shown = ["Environment", "Restart", "KillMode", "IgnoreSIGPIPE"].map((property) =>
    systemctlShow("cron", property)
  );
  assertEquals(shown, ['"A=1 %n"', "no", "mixed", "no"]);
  assertEquals(shell("systemd-analyze verify --man=no cron.service 2>&1"), "");
  assertEquals((await configureService("cron", changes)).changed, false);

  await daemonry.ensureService(before);
  assertEquals([await getServiceConfig("cron"), existsSync(CRON_DROP_IN)], [before, false]);
  await rejects(uninstallService("cron"), "UNSUPPORTED", /package/);
  assertEquals([manager.isRunning("cron"), readFileSync("/lib/systemd/system/cron.service", "utf8")], [
    true,
    shipped,
  ]);
});

test("every unit that Debian ships reads as a spec that could be installed", async () => {
  const services = await daemonry.listServices();
  for (const { name } of services) {
    const spec = await getServiceConfig(name);
    assertEquals((await daemonry.ensureService(spec, { dryRun: true })).changes, [], name);
  }
  assert(services.length > 50);
});

test("a change that another drop-in would override is undone, and a masked service can be enabled", async () => {
  mkdirSync("/etc/systemd/system/cron.service.d");
  writeFileSync("/etc/systemd/system/cron.service.d/zzz.conf", "[Service]\nWorkingDirectory=/tmp\n");
  await rejects(configureService("cron", { workingDirectory: "/var" }), "UNSUPPORTED", /workingDirectory/);
  assertEquals(existsSync(CRON_DROP_IN), false);

  writeFileSync("/etc/systemd/system/wide.service", "\ufeff[Service]\nExecStart=/bin/true\n", "utf16le");
  await rejects(getServiceConfig("wide"), "INVALID_STATE", /not UTF-8/);

  must(["systemctl", "mask", "nginx"]);
  const { startType, command } = await getServiceConfig("nginx");
  assertEquals([startType, command[0]], ["disabled", "/usr/sbin/nginx"]);
  await configureService("nginx", { startType: "manual" });
  assertEquals(systemctlShow("nginx", "UnitFileState"), "disabled");
});

test("a job that is done is not taken for a service that runs", async () => {
  const units = {
    skipped: "[Unit]\nConditionPathExists=/nowhere\n[Service]\nExecStart=sleep infinity",
    "skipped-once": "[Unit]\nConditionPathExists=/nowhere\n[Service]\nType=oneshot\nExecStart=true",
    once: "[Service]\nType=oneshot\nExecStart=true",
    needy: "[Unit]\nRequires=nowhere.service\n[Service]\nExecStart=sleep infinity",
    shared: "[Service]\nExecStartPre=sleep 0.5\nExecStart=sleep infinity",
  };
  for (const [name, text] of Object.entries(units)) writeFileSync(`/etc/systemd/system/${name}.service`, text);
  for (const name of ["skipped", "skipped-once"]) await rejects(startService(name), "FAILED", /condition/);
  assertEquals((await startService("once")).state, "STOPPED");
  await rejects(startService("needy"), "FAILED", /nowhere.service not found/);
  assertEquals((await Promise.all([startService("shared"), startService("shared")])).map(({ state }) => state), [
    "RUNNING",
    "RUNNING",
  ]);

  // A service whose file has gone can still be stopped.
  manager.remove("shared");
  assertEquals([(await stopService("shared")).state, await daemonry.serviceExists("shared")], ["STOPPED", false]);
});

test("a watcher follows an alias through brief states, a reload and a re-execution, and catches up", async () => {
  const watcher = watchServices(["sshd"], { timeout: 60_000 });
  const states = async (last) =>
    (await readUntil(watcher, ({ current }) => current.state === last)).map(({ current }) => current.state);
  await watcher.next();
  must(["systemctl", "restart", "ssh"]);
  assertEquals([...new Set(await states("RUNNING"))].filter((state) => state !== "STOPPED"), [
    "STOP_PENDING",
    "START_PENDING",
    "RUNNING",
  ]);
  must(["systemctl", "daemon-reload"]);
  // The event loop stands still through both, so the stop happens while there is no connection.
  shell("systemctl daemon-reexec; systemctl stop ssh");
  assertEquals((await states("STOPPED")).at(-1), "STOPPED");
  await startService("ssh");
  assertEquals((await states("RUNNING")).at(-1), "RUNNING");
  await watcher.return();
});

test("an ordinary user's watcher outlasts dbus", () => {
  const script = `{
    const watcher = daemonry.watchServices(["cron"], { timeout: 20_000 });
    await watcher.next();
    (await import("node:fs")).writeFileSync("/tmp/watching", "");
    for await (const { current } of watcher) if (current.state === "STOPPED") return current.state;
  }`;
  shell(
    "(until [ -e /tmp/watching ]; do sleep 0.05; done; systemctl stop dbus.socket dbus cron; systemctl start dbus) >/dev/null 2>&1 &",
  );
  assertEquals(evaluate(script, { prefix: AS_TESTER }), "STOPPED");
  must(["systemctl", "start", "cron"]);
});

test(
  "each permission that an install needs is named",
  { skip: runtime !== "deno" && "only Deno has permission flags" },
  () => {
    const flags = flagsNeededFor(
      `daemonry.installService({ name: "permitted", command: ["/bin/true"], startType: "manual" })`,
    );
    assertEquals(flags, ["env", "ffi", "read", "run", "sys", "write"].map((permission) => `--allow-${permission}`));
  },
);

test("a user installs and runs a service of their own", () => {
  shell("mkdir -p /etc/systemd/system/user@.service.d");
  writeUnit("user@.service.d/folder.conf", "[Service]\nEnvironment=XDG_RUNTIME_DIR=/run/user/%i\n");
  must(["systemctl", "start", "user@1000"]);
  const prefix = [...AS_TESTER, "XDG_RUNTIME_DIR=/run/user/1000"];
  const setup =
    `const user = { scope: "user" }, spec = { name: "own", command: ["/bin/sh", "-c", "echo mine; exec sleep infinity"], startType: "auto" };`;
  const script = `{
    await daemonry.ensureService(spec, { ...user, state: "RUNNING" });
    for await (const { message } of daemonry.readServiceLogs("own", { ...user, follow: true, timeout: 10_000 })) if (message === "mine") break;
    spec.log = { file: "/home/tester/logs/own.log" };
    await daemonry.ensureService(spec, user);
    for await (const { message } of daemonry.readServiceLogs("own", { ...user, follow: true, timeout: 10_000 })) if (message === "mine") break;
    return [(await daemonry.ensureService(spec, user)).changed, await daemonry.serviceExists("own")];
  }`;
  assertEquals(evaluate(script, { prefix, setup }), [false, false]);
  assertEquals(must([...prefix, "systemctl", "--user", "is-active", "own"]), "active");
  assert(shell("cat /home/tester/logs/own.log").endsWith("Z mine"));
  assert(existsSync("/home/tester/.config/systemd/user/default.target.wants/own.service"));
  evaluate(`daemonry.uninstallService("own", user)`, { prefix, setup });
  assertEquals(shell("find /home/tester -name '*own.service'"), "");
});

test("a manager that is killed in mid-call and mid-watch is UNAVAILABLE, and is found again once it is back", () => {
  // The user's manager stands in for the system's, which cannot be killed.
  const script = `{
    const { execSync } = await import("node:child_process");
    const user = { scope: "user" }, pid = Number(execSync("pgrep -xu 1000 systemd"));
    const watcher = daemonry.watchServices(["idle"], { ...user, timeout: 20_000 });
    await watcher.next();
    process.kill(pid, "SIGSTOP");
    const call = daemonry.getServiceStatus("idle", user).catch(({ code }) => code);
    setTimeout(() => process.kill(pid, "SIGKILL"), 100);
    const codes = [await call];
    (await import("node:fs")).writeFileSync("/tmp/killed", "");
    for await (const { current } of watcher) if (current.state === "RUNNING") break;
    return [...codes, (await daemonry.getServiceStatus("idle", user)).state];
  }`;
  const asTester = `${AS_TESTER.join(" ")} XDG_RUNTIME_DIR=/run/user/1000`;
  shell(`printf '[Service]\\nExecStart=sleep infinity\\n' >/etc/systemd/user/idle.service
    (until [ -e /tmp/killed ]; do sleep 0.05; done; systemctl restart user@1000; ${asTester} systemctl --user start idle) >/dev/null 2>&1 &`);
  assertEquals(evaluate(script, { prefix: asTester.split(" ") }), ["UNAVAILABLE", "RUNNING"]);
});

test("another host is reached over SSH, and nothing falls back to this machine", async () => {
  shell(`mkdir -p ~/.ssh; cd ~/.ssh; ssh-keygen -qt ed25519 -N '' -f id_ed25519; cp id_ed25519.pub authorized_keys
    echo "127.0.0.1 $(cat /etc/ssh/ssh_host_ed25519_key.pub)" >known_hosts`);
  for (const options of [{ host: "root@127.0.0.1:22" }, { host: "127.0.0.1", manager: "systemctl" }]) {
    assertEquals(await daemonry.getServiceStatus("cron", options), await daemonry.getServiceStatus("cron"));
    const local = [
      installService(subject("far").spec, options),
      getServiceConfig("cron", options),
      daemonry.readServiceLogs("cron", options).next(),
    ];
    await Promise.all(local.map((call) => rejects(call, "UNSUPPORTED")));
    await rejects(stopService("cron", { ...options, host: "127.0.0.1:1" }), "UNAVAILABLE", /on "127.0.0.1:1"/);
    assertEquals(manager.isRunning("cron"), true);
  }
  const options = { host: "root@127.0.0.1:22" };
  const watcher = watchServices(["cron"], { ...options, timeout: 20_000 });
  await watcher.next();
  const { pid } = await daemonry.restartService("cron", options);
  assertEquals(pid, manager.pid("cron"));
  await readUntil(watcher, ({ current }) => current.pid === pid);
  await watcher.return();
  assertMatch(await eventually(() => must(["journalctl", "-u", "ssh"])), /Accepted publickey for root/);
  rmSync("/root/.ssh", { recursive: true });
});
