// A user's own services, which start through the Run key. `reg`, `wineboot` and the process table are the second opinion.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import { join } from "@std/path";
import { readSecurity } from "../../../backends/windows/security/resources.ts";
import { ownToken } from "../../../backends/windows/user/profile.ts";
import { observe } from "../../../backends/windows/user/run_state.ts";
import { kernel32 } from "../../../ffi/libraries/kernel32.ts";
import { kernel32 as hosting } from "../../../ffi/libraries/kernel32_hosting.ts";
import { kernel32 as processes } from "../../../ffi/libraries/kernel32_processes.ts";
import { slot } from "../../../ffi/struct.ts";
import * as daemonry from "../../../mod.ts";
import { interrogateService } from "../../../windows.ts";
import { QUIET } from "../../support/changes.ts";
import { rejects } from "../../support/errors.ts";
import { manager, uniqueName } from "../../support/managers.ts";
import { AWKWARD, messages, subject } from "../../support/subject.ts";
import {
  eventually,
  isAlive,
  machine,
  must,
  readUntil,
  run,
  scratchFolder,
  scriptCommand,
  writeProgram,
} from "../../support/system.ts";
import { webApp } from "../../support/web_app.ts";

const { configureService, ensureService, getServiceConfig, getServiceDetails, startService, stopService } = daemonry;
const USER = { ...QUIET, scope: "user", timeout: 120_000 };
const RUNNING = { ...USER, state: "RUNNING" };
const ROOT = join(process.env.LOCALAPPDATA, "daemonry");
const WINDOWS = "HKCU\\Software\\Microsoft\\Windows\\CurrentVersion";
const atLogon = (name) =>
  /REG_SZ\s+(.*)/.exec(run(["reg", "query", `${WINDOWS}\\Run`, "/v", `daemonry.${name}`]).stdout)?.[1];
const stateOf = async (name) => (await daemonry.getServiceStatus(name, USER)).state;

/** It keeps the copy of the supervisor in place for all the tests. */
const agent = subject("agent", AWKWARD, { startType: "auto", displayName: "My agent", environment: { A: "1" } });

test("a service is installed in the user's own places, runs, converges and is watched", async () => {
  const { name, spec, report, forget } = agent;
  process.env.INSTALLERS_OWN = "1";
  await daemonry.installService(spec, USER);
  await rejects(daemonry.installService({ ...spec, name: name.toUpperCase() }, USER), "ALREADY_EXISTS");
  const watcher = daemonry.watchServices([name], USER);
  const seen = readUntil(watcher, ({ current }) => current.state === "RUNNING");
  await ensureService(spec, RUNNING);
  await seen;
  await watcher.return();

  const { pid, args, env, cwd } = await report();
  assertEquals([args, env.A, env.INSTALLERS_OWN, cwd], [AWKWARD, "1", undefined, process.env.USERPROFILE]);
  assertEquals([await getServiceConfig(name, USER), (await ensureService(spec, RUNNING)).changed], [spec, false]);
  assertEquals([await daemonry.serviceExists(name), manager.traces(name)], [false, ""]);
  const details = await getServiceDetails(name.toUpperCase(), USER);
  assertEquals([details.pid, (await daemonry.findServiceByPid(pid, USER)).name], [pid, name]);
  assertEquals((await daemonry.listServices(USER)).map(({ displayName, pid }) => [displayName, pid]), [
    ["My agent", details.supervisorPid],
  ]);

  // Windows gives a console to a program of subsystem 3, and none to one of subsystem 2.
  const [, executable] = /^"([^"]+)"/.exec(atLogon(name));
  const bytes = readFileSync(executable);
  assert(executable.startsWith(ROOT), executable);
  assertEquals(bytes.readUInt16LE(bytes.readUInt32LE(0x3c) + 92), 2);

  const event = kernel32.OpenEventW(0x20000, false, `Global\\daemonry-${observe(name).run.id}-stop`).value;
  const { dacl } = await readSecurity({ type: "kernel", object: event }, ["dacl"]);
  kernel32.CloseHandle(event);
  assertEquals(dacl.map(({ type, sid }) => [type, sid]), [["allow", ownToken().user]]);

  forget();
  assertEquals((await ensureService({ ...spec, environment: { A: "2" } }, RUNNING)).restarted, true);
  assertEquals([(await report()).env.A, isAlive(pid), isAlive(details.supervisorPid)], ["2", false, false]);
  await rejects(daemonry.reloadService(name, USER), "UNSUPPORTED", /reloadSignal/);

  const { pid: last } = await report();
  process.kill((await getServiceDetails(name, USER)).supervisorPid, "SIGKILL");
  await eventually(async () => (await daemonry.getServiceStatus(name, USER)).failed && !isAlive(last));
  forget();
  const starts = await Promise.all([1, 2].map(() => startService(name, { ...USER, args: ["a b"] })));
  assertEquals([starts[0].pid, (await report()).args.at(-1)], [starts[1].pid, "a b"]);
  assertEquals([(await stopService(name, USER)).failed, isAlive((await report()).pid)], [false, false]);
});

test(
  "a logon starts the automatic services, and no others",
  { skip: machine !== "wine" && "it takes wineboot" },
  async () => {
    const manual = subject("manual");
    await ensureService({ ...manual.spec, startType: "auto" }, USER);
    const leftOver = atLogon(manual.name);
    await configureService(manual.name, { startType: "manual" }, USER);
    assertEquals(atLogon(manual.name), undefined);
    must(["reg", "add", `${WINDOWS}\\Run`, "/v", `daemonry.${manual.name}`, "/d", leftOver, "/f"]);

    agent.forget();
    run(["wineboot"], { stdio: "ignore" });
    await eventually(async () => await stateOf(agent.name) === "RUNNING");
    assertEquals([(await agent.report()).args, await stateOf(manual.name)], [AWKWARD, "STOPPED"]);
    await daemonry.uninstallService(manual.name, USER);
    assertEquals(atLogon(manual.name), undefined);
  },
);

test("an entry that the user has turned off reads as manual, and stays off until the start type is set", async () => {
  const { name } = agent;
  const approval = [`${WINDOWS}\\Explorer\\StartupApproved\\Run`, "/v", `daemonry.${name}`];
  must(["reg", "add", ...approval, "/t", "REG_BINARY", "/d", "030000000000000000000000", "/f"]);
  await configureService(name, { description: "changed" }, USER);
  assertEquals((await getServiceConfig(name, USER)).startType, "manual");
  await configureService(name, { startType: "auto" }, USER);
  assertEquals([(await getServiceConfig(name, USER)).startType, run(["reg", "query", ...approval]).code], ["auto", 1]);
});

test("a start waits until the program is ready, and a bad release is rolled back with its log", async () => {
  const { name, spec, ask } = await webApp("web");
  const file = join(scratchFolder(), "secrets.env");
  writeFileSync(file, "TOKEN=s3cret\n");
  const fields = { environmentFiles: [file], restart: { on: "failure", delay: 60_000 } };
  await ensureService(spec({}, fields), RUNNING);
  assertEquals([(await ask()).TOKEN, await messages(name, USER)], ["s3cret", [
    "version 1 is starting",
    "now listening",
  ]]);
  const bad = spec({ VERSION: "2", CRASH: "bad release" }, fields);
  await rejects(
    ensureService(bad, { ...RUNNING, rollback: true }),
    "FAILED",
    /bad release[^]*Rolled back: it is running/,
  );
  assertEquals((await ask()).VERSION, "1");
  await daemonry.uninstallService(name, USER);
  assertEquals(await ask(), undefined);
});

test("runService is waited for, reloaded and stopped, and can restart its own service", async () => {
  const [name, gate] = [uniqueName("hosted"), join(scratchFolder(), "gate")];
  const command = scriptCommand(writeProgram(`import { existsSync } from "node:fs";
    await daemonry.runService({
      name: "another",
      async start({ name, manager, args }) {
        console.log("starting", name, manager, args.join());
        while (!existsSync(${JSON.stringify(gate)})) await new Promise((resolve) => setTimeout(resolve, 50));
      },
      reload: () => void daemonry.restartService("${name}", { scope: "user", args: ["again"] }).catch(() => {}),
      stop: () => console.log("stopping"),
    });`));
  const said = async () => (await messages(name, USER)).filter((line) => /^(starting|stopping)/.test(line));
  await ensureService({ name, command, hosted: true, startType: "manual" }, USER);
  await startService(name, { ...USER, args: ["first"], wait: false });
  await eventually(async () => (await said()).length > 0);
  await rejects(startService(name, { ...USER, timeout: 2000 }), "TIMEOUT", /START_PENDING/);
  writeFileSync(gate, "");
  const { pid } = await startService(name, USER);

  await daemonry.reloadService(name, USER);
  await eventually(async () => (await said()).length === 3);
  assertNotEquals((await startService(name, USER)).pid, pid);
  await stopService(name, USER);
  assertEquals(await said(), [
    `starting ${name} windows first`,
    "stopping",
    `starting ${name} windows again`,
    "stopping",
  ]);
  await daemonry.uninstallService(name, USER);
});

test("what takes the SCM or an administrator is UNSUPPORTED, and an uninstall leaves only the logs", async () => {
  const { name, spec } = agent;
  for (
    const fields of [{ account: "ann" }, { createAccount: true }, { dependencies: ["x"] }, { startType: "delayed" }]
  ) {
    await rejects(ensureService({ ...spec, ...fields }, USER), "UNSUPPORTED");
  }
  await rejects(daemonry.listServices({ ...USER, host: "localhost" }), "UNSUPPORTED");
  await rejects(daemonry.pauseService(name, USER), "UNSUPPORTED");
  await rejects(interrogateService(name, USER), "UNSUPPORTED");
  const { capabilities } = await daemonry.detectServiceManager(USER);
  assertEquals(Object.keys(capabilities).filter((key) => capabilities[key]), ["userScope", "startArguments"]);

  await ensureService({ ...spec, startType: "disabled" }, { ...USER, state: "STOPPED" });
  await rejects(startService(name, USER), "INVALID_STATE", /disabled/);
  await configureService(name, { startType: "auto" }, USER);
  assertMatch(atLogon(name), /supervisor/);
  await daemonry.uninstallService(name, USER);
  const left = ["services", "supervisors"].flatMap((folder) => readdirSync(join(ROOT, folder)));
  assertEquals([left, atLogon(name), existsSync(join(ROOT, "logs"))], [["changes.lock"], undefined, true]);
});

test("a service may use every processor, even if its starter may not", async () => {
  const { name, spec, report } = subject("unpinned");
  await daemonry.installService(spec, USER);
  const masksOf = (handle) => {
    const [own, all] = [slot("u64"), slot("u64")];
    assert(hosting.GetProcessAffinityMask(handle, own, all));
    return [own.value, all.value];
  };
  const self = kernel32.GetCurrentProcess();
  const [, all] = masksOf(self);
  assert(hosting.SetProcessAffinityMask(self, 1n));
  await startService(name, USER).finally(() => hosting.SetProcessAffinityMask(self, all));
  const { value: program } = processes.OpenProcess(0x1000, false, (await report()).pid);
  assertEquals(masksOf(program), [all, all]);
  kernel32.CloseHandle(program);
  await daemonry.uninstallService(name, USER);
});
