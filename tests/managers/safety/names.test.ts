// A name that something else has, or has left traces under.
import { existsSync, readdirSync, readlinkSync, rmSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { assertUnchanged, failAtEachStep, listening, QUIET, snapshot, writeFiles } from "../../support/changes.ts";
import { cliJson } from "../../support/cli.ts";
import { rejects } from "../../support/errors.ts";
import { daemonPlist, manager, systemctlShow, uniqueName } from "../../support/managers.ts";
import { subject } from "../../support/subject.ts";
import { machine, mayChange, must, onWindows, run, scratchFolder, shell } from "../../support/system.ts";

const UNITS = "/etc/systemd/system";
const onSystemd = { skip: machine !== "systemd" && "this is systemd's" };
const onUnix = { skip: onWindows && "a Windows service has no file" };
const fileOf = (name) =>
  ({ systemd: `${UNITS}/${name}.service`, launchd: daemonPlist(name) })[machine] ?? `/etc/init.d/${name}`;
const reload = () => machine === "systemd" && must(["systemctl", "daemon-reload"]);
const fieldsOf = ({ changes }) => changes.map(({ field }) => field);

test("a spec with the name of a package's service names the package, and can be taken off again", {
  skip: !["systemd", "openrc", "sysv"].includes(machine) && "this machine has no packages",
}, async () => {
  mayChange("cron");
  const spec = {
    name: "cron",
    command: ["/bin/sleep", "600"],
    startType: "manual",
    log: { file: `${scratchFolder()}/log` },
  };
  await rejects(daemonry.installService(spec), "ALREADY_EXISTS", /belongs to the package cron$/);
  if (machine !== "systemd") return await rejects(daemonry.ensureService(spec), "UNSUPPORTED", /the package cron/);

  await daemonry.startService("cron");
  const [files, config] = [snapshot(), await daemonry.getServiceConfig("cron")];
  const options = listening();
  await daemonry.ensureService(spec, options);
  assertMatch(options.warnings[0], /belongs to the package cron, .* "daemonry revert cron" gives it back/);
  await rejects(daemonry.uninstallService("cron"), "UNSUPPORTED", /daemonry revert/);
  assert(fieldsOf(await daemonry.revertService("cron", { dryRun: true })).includes("command"));
  assertEquals(run(["pgrep", "-x", "cron"]).code, 1);

  assertEquals((await cliJson("revert", "cron"))[0].restarted, true);
  assertEquals([await daemonry.getServiceConfig("cron"), run(["pgrep", "-x", "cron"]).code], [config, 0]);
  assertUnchanged(files);
});

test("a revert takes off daemonry's changes, and leaves those of others", async () => {
  const name = uniqueName("theirs");
  manager.create(name);
  const original = await daemonry.getServiceConfig(name);
  assertEquals((await daemonry.revertService(name)).changed, false);
  const canBeEdited = onWindows || machine === "systemd";
  const startType = machine === "launchd" ? "disabled" : "auto";
  await daemonry.configureService(name, { startType, ...canBeEdited && { environment: { A: "1" } } }, QUIET);

  if (onWindows) {
    const options = listening();
    await daemonry.ensureService({ ...original, startType, command: subject("other").spec.command }, options);
    assertMatch(options.warnings.join(), /was not installed by daemonry, .*daemonry revert/);
    must(["sc", "description", name, "Theirs"]);
  } else if (canBeEdited) writeFiles({ [`${fileOf(name)}.d/theirs.conf`]: "[Service]\nNice=5\n" });
  const theirs = onWindows ? { description: "Theirs" } : canBeEdited && {
    systemd: { directives: { Service: { ...original.systemd.directives.Service, Nice: "5" } } },
  };
  await daemonry.revertService(name, QUIET);
  assertEquals(await daemonry.getServiceConfig(name), { ...original, ...theirs });
  assertEquals((await daemonry.revertService(name)).changed, false);
  await daemonry.uninstallService(name);

  const own = subject("own", [], { hosted: onWindows });
  await daemonry.installService(own.spec, QUIET);
  await rejects(daemonry.revertService(own.name), "INVALID_STATE", /daemonry installed it/);
  await daemonry.uninstallService(own.name);
});

test("a link that leads nowhere is replaced, and comes back if the install fails", onUnix, async () => {
  const { name, spec } = subject("dangling", [], { startType: "auto" });
  writeFiles({ [fileOf(name)]: "-> /opt/old/web" });
  reload();
  const options = listening();
  const isBack = () => assertEquals(readlinkSync(fileOf(name)), "/opt/old/web");
  assert(await failAtEachStep(() => daemonry.installService(spec, options), [], isBack) >= 2);
  assertMatch(options.warnings.join(), /was a link to \/opt\/old\/web, which does not exist/);
  assertEquals([(await daemonry.startService(name)).state, manager.startsAtBoot(name)], ["RUNNING", true]);
  await daemonry.uninstallService(name);
});

test("a mask or an empty file that has the name is named, and stays", onUnix, async () => {
  const { name, spec } = subject("masked");
  const leftovers = [[fileOf(name), ""], [fileOf(name), "-> /dev/null"]];
  if (machine === "systemd") leftovers.push([`/run/systemd/system/${name}.service`, "-> /dev/null"]);
  for (const [path, content] of leftovers) {
    writeFiles({ [path]: content });
    reload();
    for (const call of [daemonry.installService, daemonry.ensureService]) {
      const error = await call(spec, QUIET).then(() => "It was installed", ({ message }) => message);
      assert(error.includes(path), error);
    }
    rmSync(path);
  }
  reload();
});

test("a first install works under the drop-ins that are waiting for it", onSystemd, async () => {
  const { name, spec, report } = subject("dropped", [], { environment: { PORT: "1" }, restart: { on: "failure" } });
  const files = {
    "/usr/lib/systemd/system/service.d/50-site.conf": "[Service]\nEnvironment=SITE=1\nRestart=no\n",
    [`${fileOf(name)}.d/zz-daemonry.conf`]: "[Service]\nExecStart=\nExecStart=/bin/false\n",
  };
  writeFiles(files);
  try {
    const options = listening({ state: "RUNNING" });
    await daemonry.ensureService(spec, options);
    const { env } = await report();
    assertEquals([env.PORT, env.SITE, systemctlShow(name, "Restart")], ["1", "1", "no"]);
    assertMatch(options.warnings.join(), /50-site.conf overrides restart/);
    assertEquals((await daemonry.ensureService(spec, options)).changed, false);
    await daemonry.uninstallService(name);
  } finally {
    rmSync(Object.keys(files)[0]);
  }
});

test("only the folders that daemonry made go with their last file", onSystemd, async () => {
  const name = uniqueName("folders");
  const [theirs, ours] = ["theirs", "ours"].map((label) => `${uniqueName(label)}.target`);
  shell(`mkdir ${UNITS}/${theirs}.wants`);
  const systemd = { directives: { Install: { WantedBy: `${theirs} ${ours}` } } };
  const specs = ["a", "b"].map((label) => subject(label, [], { startType: "auto", systemd }).spec);
  await daemonry.ensureServices(specs, QUIET);
  for (const { name } of specs) await daemonry.uninstallService(name);
  assertEquals([readdirSync(`${UNITS}/${theirs}.wants`), existsSync(`${UNITS}/${ours}.wants`)], [[], false]);

  writeFiles({ [`/usr/lib/systemd/system/${name}.service`]: "[Service]\nExecStart=sleep 600\n" });
  for (const wasThere of [false, true]) {
    if (wasThere) shell(`mkdir ${fileOf(name)}.d`);
    for (const description of ["changed", null]) await daemonry.configureService(name, { description });
    assertEquals(existsSync(`${fileOf(name)}.d`), wasThere);
  }
  must(["systemctl", "mask", "--runtime", name]);
  await daemonry.configureService(name, { startType: "manual" });
  assertEquals([existsSync("/run/systemd/system"), systemctlShow(name, "LoadState")], [true, "loaded"]);
});

test("a unit that has the name of a service's logger is left alone", onSystemd, async () => {
  const { name, spec } = subject("web");
  const path = fileOf(`daemonry-log-${name}`);
  writeFiles({ [path]: "[Service]\nExecStart=sleep 600\n" });
  await daemonry.installService(spec, QUIET);
  await rejects(daemonry.configureService(name, { log: { keep: 2 } }), "ALREADY_EXISTS", /is in the way/);
  await daemonry.uninstallService(name);
  rmSync(path);
});
