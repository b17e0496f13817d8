// What our units add to systemd to keep the promise that tests/managers/supervision checks.
import { existsSync, readFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import * as daemonry from "../../../mod.ts";
import { assertUnchanged, snapshot } from "../../support/changes.ts";
import { rejects } from "../../support/errors.ts";
import { systemctlShow, uniqueName, writeUnit } from "../../support/managers.ts";
import { logged, messages, subject } from "../../support/subject.ts";
import { eventually, must, scratchFolder, scriptCommand, writeProgram } from "../../support/system.ts";

const { configureService, ensureService, restartService, uninstallService } = daemonry;
const RUNNING = { state: "RUNNING" };

const loggerHasEnded = (name) => eventually(() => systemctlShow(`daemonry-log-${name}`, "ActiveState") === "inactive");
const says = (file, text) => eventually(() => existsSync(file) && readFileSync(file, "utf8").includes(text), file);

test("a log file is moved and taken away again, and its logger leaves nothing behind", async () => {
  const before = snapshot();
  const [first, second] = ["first", "second"].map((file) => join(scratchFolder(), file));
  const { name, spec } = subject("moved", [], { log: { file: first } });
  await ensureService(spec, RUNNING);
  await says(first, "started");
  await configureService(name, { log: { file: second } });
  must(["systemctl", "restart", name]);
  await says(first, "stopped politely");
  await says(second, "started");

  await configureService(name, { log: null });
  await restartService(name);
  await says(second, "stopped politely");
  await loggerHasEnded(name);
  await eventually(() => must(["journalctl", "-u", name]).includes("started é"));

  await ensureService(spec);
  await uninstallService(name);
  await loggerHasEnded(name);
  assertUnchanged(before);
});

test("someone else's unit can have a log file, which a directive for its output may not contradict", async () => {
  const [name, file] = [uniqueName("theirs"), join(scratchFolder(), "log")];
  writeUnit(
    `${name}.service`,
    "[Service]\nExecStart=sh -c 'echo said >&2; exec sleep 600'\nStandardError=null\nDynamicUser=yes\n",
  );
  const before = snapshot();
  await configureService(name, { log: { file } });
  await restartService(name);
  await says(file, "Z said\n");
  await configureService(name, { log: null });
  assertUnchanged(before);
  await uninstallService(name);

  const systemd = { directives: { Service: { StandardOutput: "null" } } };
  await rejects(ensureService(subject("both", [], { log: { file }, systemd }).spec), TypeError, /set through log/);
});

test("the journal drops nothing of a burst", async () => {
  const name = uniqueName("burst");
  await ensureService({ name, command: ["/bin/sh", "-c", "seq 70000; exec sleep 600"] }, RUNNING);
  await eventually(async () => (await messages(name, { lines: 1 }))[0] === "70000");
  await uninstallService(name);
});

test("a delay of 0 grows too", async () => {
  const { name, spec } = subject("zero", ["exit=7"], { restart: { on: "always", delay: 0, maxDelay: 600_000 } });
  await daemonry.installService(spec);
  assertEquals(await daemonry.getServiceConfig(name), spec);
  await rejects(daemonry.startService(name), "FAILED");
  await eventually(() => systemctlShow(name, "NRestarts") >= 10);
  // A loop with no delay would be counted up again by then.
  await eventually(async () => {
    const restarts = systemctlShow(name, "NRestarts");
    await new Promise((resolve) => setTimeout(resolve, 1000));
    return systemctlShow(name, "NRestarts") === restarts;
  });
  await uninstallService(name);
});

test("under a wrapper, systemctl reload waits for the handler and the watchdog is fed", async () => {
  const [name, done] = [uniqueName("wrapper"), join(scratchFolder(), "done")];
  const program = writeProgram(`import { writeFileSync } from "node:fs";
    await daemonry.runService({
      name: "${name}",
      start: () => console.log("ready"),
      reload: () => new Promise((resolve) => setTimeout(resolve, 1000)).then(() => writeFileSync("${done}", "")),
    });`);
  const command = ["/bin/sh", "-c", '"$@"; exit', "wrapper", process.execPath, ...scriptCommand(program).slice(1)];
  await ensureService({ name, command, hosted: true, systemd: { watchdog: 5000 } }, RUNNING);
  await logged(name, "ready");
  const [run, fed] = ["InvocationID", "WatchdogTimestampMonotonic"].map((property) => systemctlShow(name, property));
  await eventually(() => systemctlShow(name, "WatchdogTimestampMonotonic") !== fed);
  must(["systemctl", "reload", name]);
  assert(existsSync(done));
  assertEquals([systemctlShow(name, "InvocationID"), systemctlShow(name, "ActiveState")], [run, "active"]);
  await uninstallService(name);
});
