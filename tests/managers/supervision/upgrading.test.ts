// Linux services that earlier releases really installed. tests/windows has the same for Windows.
import { existsSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { QUIET } from "../../support/changes.ts";
import { manager, uniqueName } from "../../support/managers.ts";
import { EARLIER_FORMATS, ensureWithRelease, needsRelease, releaseUrl } from "../../support/release.ts";
import { logged, messages, subject } from "../../support/subject.ts";
import {
  eventually,
  isAlive,
  machine,
  mayChange,
  onWindows,
  scratchFolder,
  scriptCommand,
  shell,
  writeProgram,
} from "../../support/system.ts";

mayChange("/run/daemonry/.pipes");

const { configureService, ensureService, getServiceDetails, uninstallService } = daemonry;

const options = { skip: (onWindows && "this is Linux's") || needsRelease.skip };

async function startOld(format, label, args = []) {
  const old = subject(`${label}${format}`, args, { restart: { on: "failure", delay: 100 }, stopTimeout: 300 });
  ensureWithRelease(old.spec, format);
  const { pid, child } = await old.report();
  const { supervisorPid } = await getServiceDetails(old.name);
  const isGone = () => eventually(() => ![pid, child, supervisorPid].some((one) => one && isAlive(one)), "it to end");
  return { ...old, pid, isGone };
}

for (const format of EARLIER_FORMATS) {
  test(`a service of format ${format} is read, stopped and removed`, options, async () => {
    const { name, spec, pid, isGone } = await startOld(format, "old", ["stubborn"]);
    const details = await getServiceDetails(name);
    assertEquals([await daemonry.getServiceConfig(name), details.state, details.pid], [spec, "RUNNING", pid]);
    await logged(name, "started é");
    assertEquals((await daemonry.stopService(name)).state, "STOPPED");
    await isGone();
    await uninstallService(name);
    assertEquals(manager.traces(name), "");
  });

  test(`ensureService renews format ${format} once, and says so`, options, async () => {
    const { name, spec, forget, report, isGone } = await startOld(format, "renewed");
    forget();
    const { changes, restarted } = await ensureService(spec);
    assertEquals([changes, restarted], [
      [{ field: "installation", from: `format ${format}`, to: "format 3" }],
      machine !== "systemd",
    ]);
    assertEquals((await ensureService(spec)).changed, false);
    if (restarted) {
      await isGone();
      assertEquals([(await getServiceDetails(name)).pid, existsSync(`/run/${name}.pid`)], [
        (await report()).pid,
        false,
      ]);
      await eventually(async () => (await messages(name)).join() === "started é,stopped politely,started é");
    }
    await uninstallService(name);
  });

  test(`after a change, the manager's own tool replaces a run of format ${format}`, options, async () => {
    const { name, forget, report, isGone } = await startOld(format, "changed", ["stubborn"]);
    await configureService(name, { environment: { A: "1" } });
    forget();
    assertEquals(manager.attempt("restart", name), 0);
    assertEquals((await report()).env.A, "1");
    await isGone();
    await uninstallService(name);
  });

  test(`a hosted program that was built with format ${format} is reloaded after a renewal`, options, async () => {
    const name = uniqueName(`old-hosted${format}`);
    const source = `await daemonry.runService({
    name: "${name}",
    start: () => console.log("started", process.pid),
    reload: () => console.log("reloaded"),
  });`;
    const spec = {
      name,
      command: [process.execPath, ...scriptCommand(writeProgram(source, releaseUrl(format))).slice(1)],
      hosted: true,
    };
    ensureWithRelease(spec, format);
    await ensureService(spec);
    await logged(name, `started ${(await getServiceDetails(name)).pid}`);
    await daemonry.reloadService(name);
    await logged(name, "reloaded");
    await uninstallService(name);
  });
}

test("a service of format 2 keeps its log, its secrets and its stop command through a renewal", options, async () => {
  const folder = scratchFolder();
  shell(`chown tester ${folder}; umask 077; echo TOKEN=kept >${folder}/.env`);
  const { name, spec, report, forget } = subject("full", [], {
    account: "tester",
    environmentFiles: [`${folder}/.env`],
    log: { file: `${folder}/out.log` },
    stopCommand: ["/bin/sh", "-c", 'echo "stopping with $TOKEN"'],
  });
  ensureWithRelease(spec, 2);
  assertEquals(await daemonry.getServiceConfig(name), spec);
  assertEquals((await ensureService(spec, QUIET)).changes.map(({ field }) => field), ["installation"]);
  assertEquals([await daemonry.getServiceConfig(name), (await ensureService(spec)).changed], [spec, false]);
  await daemonry.stopService(name);
  await eventually(async () => /^started é,stopping with kept,stopped politely/.test(await messages(name)));
  forget();
  await daemonry.startService(name);
  assertEquals((await report()).env.TOKEN, "kept");
  await uninstallService(name);
  assertEquals(manager.traces(name), "");
});
