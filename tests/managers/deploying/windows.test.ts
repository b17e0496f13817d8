// What deploying means on Windows alone: scripts as programs, PATH, virtual accounts, and a hosted program's secrets.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import * as daemonry from "../../../mod.ts";
import { listening, QUIET } from "../../support/changes.ts";
import { rejects } from "../../support/errors.ts";
import { manager, uniqueName } from "../../support/managers.ts";
import { SUBJECT, subject } from "../../support/subject.ts";
import { eventually, onWindows, scratchFolder, scriptCommand, writeProgram } from "../../support/system.ts";

const { configureService, ensureService, getServiceConfig, startService, stopService, uninstallService } = daemonry;
const RUNNING = { ...QUIET, state: "RUNNING", timeout: 120_000 };
const here = { skip: !onWindows && "this is Windows'" };
const folder = join(scratchFolder(), "My App (x86) & co");
mkdirSync(folder);
const pathIn = (env) => Object.entries(env).filter(([name]) => /^path$/i.test(name)).map(([, value]) => value);

test("a batch file is found in PATH, and passes its arguments on as text", here, async () => {
  const args = ["start", "", "a b", "a&b", "c|d>e<f", "(x)", "k=v,w;z", "C:\\dir\\", "é€"];
  const stopped = join(folder, "stopped");
  writeFileSync(join(folder, "tool"), "#!/bin/sh\n");
  writeFileSync(join(folder, "tool.cmd"), `@echo off\r\n"${SUBJECT}" %*\r\n`);
  writeFileSync(join(folder, "stop.bat"), "@echo off\r\necho %1>%2\r\n");
  const { name, spec, report } = subject("batch", args, {
    stopCommand: [join(folder, "stop"), "a&b", stopped],
    environment: { PATH: "C:\\first;%Path%", OTHER: "%PATH%" },
  });
  const bare = { ...spec, command: ["tool", ...spec.command.slice(1)] };
  const { PATH } = process.env;
  process.env.PATH = `${folder};${PATH}`;
  await ensureService(bare, RUNNING);
  assertEquals((await ensureService(bare, RUNNING)).changed, false);
  process.env.PATH = PATH;

  const { args: given, env } = await report();
  assertEquals([given, env.OTHER, (await getServiceConfig(name)).command[0]], [
    args,
    "%PATH%",
    join(folder, "tool.cmd"),
  ]);
  assertMatch(pathIn(env).join("|"), /^C:\\first;[^%|]*system32[^%|]*$/i);
  await stopService(name);
  assertEquals(readFileSync(stopped, "utf8").trim(), '"a&b"');

  await rejects(startService(name, { args: ['"&whoami'] }), "FAILED", /batch file would not get it as text/);
  const unsafe = [join(folder, "stop.bat"), "%PATH%"];
  await rejects(configureService(name, { stopCommand: unsafe }), TypeError, /stopCommand\[1\] has/);
  await rejects(configureService(name, { hosted: true, stopCommand: null }), TypeError, /must be an executable/);
  await uninstallService(name);
});

test("createAccount is the service's virtual account, whatever plain name the spec has", here, async () => {
  const { name, spec } = subject("virtual", [], { account: "web", createAccount: true });
  await ensureService(spec, RUNNING);
  assert(manager.registry(name).includes(`NT SERVICE\\${name}`));
  const read = await getServiceConfig(name);
  assertEquals(read, { ...spec, account: `NT SERVICE\\${name}` });
  for (const same of [spec, read, { ...spec, account: undefined }]) {
    assertEquals((await ensureService(same, RUNNING)).changed, false);
  }
  await rejects(ensureService({ ...spec, account: "CORP\\ann" }), TypeError, /createAccount gives/);

  const { USERNAME: account } = process.env;
  await configureService(name, { createAccount: null, account, password: "pw" }, QUIET);
  await rejects(ensureService(spec, { ...RUNNING, rollback: true }), "UNSUPPORTED", /could not restore the password/);
  await uninstallService(name);
});

test("a hosted program reads its environment files when it starts, and does not start without them", here, async () => {
  const [name, file, seen] = [uniqueName("hosted"), join(folder, "hosted.env"), join(folder, "seen")];
  const command = scriptCommand(writeProgram(`import { writeFileSync } from "node:fs";
    const start = () => writeFileSync(${JSON.stringify(seen)}, JSON.stringify({ ...process.env }));
    await daemonry.runService({ name: "${name}", start });`));
  writeFileSync(file, "TOKEN=s3cret\n");
  const spec = {
    ...{ name, command, hosted: true, startType: "manual", environmentFiles: [file], revision: "1", maxOpenFiles: 99 },
    environment: { PATH: "%PATH%;C:\\last", TOKEN: "from the spec" },
  };
  await rejects(ensureService({ ...spec, ready: { log: "up" } }), "UNSUPPORTED", /ready\.log/);
  const options = listening({ state: "RUNNING" });
  await ensureService(spec, options);
  assertMatch(options.warnings.join(), /only if it calls runService/);
  const env = JSON.parse(readFileSync(seen, "utf8"));
  assertEquals([env.TOKEN, manager.registry(name).includes("s3cret")], ["s3cret", false]);
  assertMatch(pathIn(env).join("|"), /^[^%|]*system32[^%|]*;C:\\last$/i);
  assertEquals({ ...await getServiceConfig(name), command }, spec);
  assertEquals((await ensureService({ ...spec, revision: "2" }, { ...QUIET, dryRun: true })).restarted, true);

  await stopService(name);
  writeFileSync(file, "s3cret\n");
  writeFileSync(seen, "");
  manager.attempt("start", name);
  await eventually(async () => (await daemonry.getServiceStatus(name)).failed);
  assertEquals(readFileSync(seen, "utf8"), "");
  await uninstallService(name);
});
