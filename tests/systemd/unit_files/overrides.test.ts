// Other people's units, drop-ins and links, through a change of ours.
import { appendFileSync, existsSync, readFileSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { assertUnchanged, listening, QUIET, snapshot, writeFiles } from "../../support/changes.ts";
import { rejects } from "../../support/errors.ts";
import { manager, systemctlShow, writeUnit } from "../../support/managers.ts";
import { subject } from "../../support/subject.ts";
import { mayChange, must, projectPath, shell } from "../../support/system.ts";

mayChange("systemd-sysv-generator", "nginx", "legacy", "worker@");
mayChange("shop", "web-", "system.control", "getty@", "fleeting");

const { configureService, ensureService, getServiceConfig, uninstallService } = daemonry;
const ETC = "/etc/systemd/system";
const reload = () => must(["systemctl", "daemon-reload"]);
const startType = async (name) => (await getServiceConfig(name)).startType;

test("what systemd expanded in a command is still expanded, in edited words too, and new text is not", async () => {
  const { name, spec, report } = subject("expanding");
  writeUnit(
    `${name}.service`,
    `[Service]\nEnvironment="OPTS=a b" PLACE=%t\nExecStart=-${spec.command.join(" ")} $OPTS --at=%t/old $$KEPT\n`,
  );
  const { command, environment } = await getServiceConfig(name);
  await configureService(name, {
    command: [...command.map((word) => word.replace("old", "new")), "$HOME", "%h"],
    environment: { PLACE: `${environment.PLACE}/more`, OPTS: "a c" },
  });
  await daemonry.startService(name);
  const { args, env } = await report();
  assertEquals([args, env.PLACE], [["a", "c", "--at=/run/new", "$KEPT", "$HOME", "%h"], "/run/more"]);
  assertMatch(systemctlShow(name, "ExecStart"), /ignore_errors=yes/);
});

const OVERRIDES = {
  [`${ETC}/web-app.service.d/override.conf`]: "[Service]\nEnvironment=DEBUG=1 PORT=90\nNice=4\n",
  "/run/systemd/system/web-.service.d/prefix.conf": "[Unit]\nAfter=dbus.service\nRequires=cron.service\n",
  [`${ETC}.control/web-app.service.d/50-user.conf`]: "[Service]\nUser=nobody\n",
};
const web = {
  name: "web-app",
  command: ["/bin/sleep", "600"],
  environment: { PORT: "80" },
  systemd: { directives: { Unit: { After: "network.target" } } },
};

test("an operator's overrides do not block an unchanged spec, and the one that defeats it is named", async () => {
  await ensureService(web, { state: "RUNNING" });
  writeFiles(OVERRIDES);
  reload();
  const [before, options] = [snapshot(), listening({ state: "RUNNING" })];
  assertEquals((await ensureService(web, options)).changed, false);
  assertEquals(options.warnings, [`web-app.service: ${Object.keys(OVERRIDES)[0]} overrides environment.PORT`]);
  assertEquals((await ensureService(await getServiceConfig("web-app"))).changed, false);
  await rejects(
    ensureService({ ...web, environment: { PORT: "81" } }),
    "UNSUPPORTED",
    /override.conf sets environment.PORT/,
  );
  await rejects(configureService("web-app", { account: null }), "UNSUPPORTED", /50-user.conf sets account/);
  assertUnchanged(before);
});

test("nothing of an override is copied into our unit, and a line that was added by hand stays", async () => {
  const path = `${ETC}/web-app.service`;
  writeFileSync(path, readFileSync(path, "utf8").replace("600\n", "600 $MORE\n# by hand\n"));
  const text = readFileSync(path, "utf8");
  const read = await getServiceConfig("web-app");
  const { Unit, Service } = read.systemd.directives;
  await ensureService({
    ...read,
    environment: { ...read.environment, REGION: "north" },
    dependencies: [...read.dependencies, "dbus"],
    systemd: { directives: { Unit: { After: [...Unit.After, "ssh.service"] }, Service } },
  });
  const lines = (content) => content.split("\n");
  assertEquals(lines(text).filter((line) => !lines(readFileSync(path, "utf8")).includes(line)), []);
  assertEquals(lines(readFileSync(path, "utf8")).filter((line) => !lines(text).includes(line)).sort(), [
    "After=dbus.service",
    "After=ssh.service",
    "Environment=REGION=north",
    "Requires=dbus.service",
  ]);
  await uninstallService("web-app");
  assertEquals(Object.keys(OVERRIDES).map((at) => readFileSync(at, "utf8")), Object.values(OVERRIDES));
});

test("a saved spec of a package's unit leaves a later override alone", async () => {
  const saved = await getServiceConfig("nginx");
  writeFiles({ [`${ETC}/nginx.service.d/override.conf`]: "[Service]\nEnvironment=DEBUG=1\nUser=root\n" });
  const before = snapshot();
  await daemonry.stopService("nginx");
  await ensureService({ ...saved, environment: { A: "1" } });
  assertEquals([systemctlShow("nginx", "Environment"), systemctlShow("nginx", "User")], ["DEBUG=1 A=1", "root"]);
  await ensureService(saved);
  assertUnchanged(before);
});

test("a variable that an EnvironmentFile or UnsetEnvironment would defeat is refused, without its value", async () => {
  writeFiles({ "/etc/shop.d/a.env": "# PLAIN=1\n TOKEN = 'hunter2'\n" });
  writeUnit(
    "shop.service",
    "[Service]\nEnvironmentFile=-/etc/%p.d/*.env\nUnsetEnvironment=GONE\nExecStart=sleep 600\n",
  );
  const set = (environment) => configureService("shop", { environment });
  const { message } = await rejects(set({ TOKEN: "other" }), "UNSUPPORTED", /\/etc\/shop.d\/a.env sets TOKEN/);
  assert(!message.includes("hunter2"));
  await rejects(set({ GONE: "1" }), "UNSUPPORTED", /UnsetEnvironment/);
  assertEquals((await set({ PLAIN: "2" })).changed, true);
});

test("a linked unit and an alias outlast a change of start type, and an uninstall removes only the links", async () => {
  const before = snapshot();
  writeFiles({ "/srv/linked.service": "[Service]\nExecStart=sleep 600\n[Install]\nWantedBy=multi-user.target\n" });
  must(["systemctl", "enable", "/srv/linked.service"]);
  for (const name of ["linked", "sshd"]) {
    await configureService(name, { startType: "manual" });
    assertEquals([await startType(name), systemctlShow(name, "WantedBy")], ["manual", ""]);
  }
  assertEquals([readlinkSync(`${ETC}/linked.service`), systemctlShow("sshd", "Id")], [
    "/srv/linked.service",
    "ssh.service",
  ]);
  for (const name of ["linked", "sshd"]) await configureService(name, { startType: "auto" });
  assertEquals(["linked", "ssh"].map(manager.startsAtBoot), [true, true]);
  await uninstallService("linked");
  rmSync("/srv/linked.service");
  assertUnchanged(before);
});

test("an instance of a template is changed without its siblings", async () => {
  writeUnit("worker@.service", "[Service]\nExecStart=/bin/sleep %i\n[Install]\nWantedBy=multi-user.target\n");
  await ensureService({ name: "worker@600", command: ["/bin/sleep", "600", "1"] }, { state: "RUNNING" });
  assertEquals(shell(`ps -o args= -p ${manager.pid("worker@600")}`), "/bin/sleep 600 1");
  assertEquals(["worker@600", "worker@7"].map(manager.startsAtBoot), [true, false]);
  assertEquals((await getServiceConfig("worker@7")).command, ["/bin/sleep", "7"]);
  must(["systemctl", "mask", "--runtime", "getty@.service"]);
  await rejects(configureService("getty@tty1", { startType: "auto" }), "UNSUPPORTED", /masked by .*getty@.service/);
});

test("an init script's start type is its runlevels', and a link of a package or a generator is not denied", async () => {
  rmSync("/etc/systemd/system-generators/systemd-sysv-generator");
  const header =
    "Provides: legacy\n# Required-Start:\n# Required-Stop:\n# Default-Start: 2 3 4 5\n# Default-Stop: 0 1 6";
  writeFileSync("/etc/init.d/legacy", `#!/bin/sh\n### BEGIN INIT INFO\n# ${header}\n### END INIT INFO\n`, {
    mode: 0o755,
  });
  shell("update-rc.d legacy defaults; systemctl daemon-reload");
  const before = snapshot();
  assertEquals(await startType("legacy"), "auto");
  for (const next of ["manual", "auto"]) {
    await configureService("legacy", { startType: next, environment: next === "manual" ? { A: "1" } : null });
    const isWanted = systemctlShow("multi-user.target", "Wants").includes("legacy.service");
    assertEquals([await startType("legacy"), isWanted], [next, next === "auto"]);
  }
  assertEquals(await startType("systemd-logind"), "auto");
  await rejects(configureService("systemd-logind", { startType: "manual" }), "UNSUPPORTED", /multi-user.target.wants/);
  assertUnchanged(before);
});

test("a transient unit is not given a drop-in that would outlast it", async () => {
  must(["systemd-run", "--unit=fleeting", "sleep", "600"]);
  await configureService("fleeting", { environment: { A: "1" } }).catch((error) =>
    assertEquals(error.code, "UNSUPPORTED")
  );
  assertEquals(existsSync(`${ETC}/fleeting.service.d`), false);
});

test("a directive that systemd ignores is named, and one that says nothing new changes nothing", async () => {
  const directives = {
    Unit: { After: "cron.service" },
    Service: { MemoryMax: "lots", ExecStartPre: ["", "/bin/true"] },
  };
  const { spec } = subject("ignored", [], { dependencies: ["cron"], systemd: { directives } });
  const options = listening();
  await ensureService(spec, options);
  assertMatch(options.warnings.join(), /systemd says of .*ignored.service:\d+: .*lots/);
  assertEquals((await ensureService(spec)).changes, []);
});

test("a unit of format 1 is renewed in place, and no longer requires a milestone of the boot", async () => {
  const fixture = readFileSync(projectPath("tests", "formats", "1", "app.service"), "utf8");
  writeFileSync(`${ETC}/app.service`, fixture.replaceAll("db.service", "network-online.target db.service"));
  appendFileSync(`${ETC}/app.service`, "# kept\n");
  const spec = await getServiceConfig("app");
  const ensure = async () => (await ensureService(spec, QUIET)).changes;
  if (systemctlShow("app", "Type") === "notify-reload") {
    assertEquals([await ensure(), await ensure()], [[{ field: "installation", from: "format 1", to: "format 3" }], []]);
    const has = (property) => systemctlShow("app", property).includes("network-online.target");
    assertEquals(["Wants", "After", "Requires"].map(has), [true, true, false]);
  }
  assertEquals(await getServiceConfig("app"), spec);
  assertMatch(readFileSync(`${ETC}/app.service`, "utf8"), /# kept/);
  await uninstallService("app");
});
