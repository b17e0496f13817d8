// What counts as a failure is the same on every manager.
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertNotEquals } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { QUIET } from "../../support/changes.ts";
import { rejects } from "../../support/errors.ts";
import { manager, uniqueName, writeScript, writeUnit } from "../../support/managers.ts";
import { logged, subject } from "../../support/subject.ts";
import { eventually, machine, onWindows, readUntil, run } from "../../support/system.ts";

const RUNNING = { ...QUIET, state: "RUNNING", timeout: 120_000 };
const onUnix = { skip: onWindows && "Windows has no such signals" };
const SIGNALS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };

const detailsWhen = (name, test) =>
  eventually(async () => {
    const details = await daemonry.getServiceDetails(name);
    return test(details) && details;
  }, String(test));

const shellService = (label, script, fields = {}) => ({
  name: uniqueName(label),
  command: ["/bin/sh", "-c", script],
  startType: "manual",
  ...fields,
});

test("a death by a signal that nobody asked for is a failure", onUnix, async () => {
  const spec = shellService("signalled", "exec sleep 600");
  for (const [signal, code] of Object.entries(SIGNALS)) {
    await daemonry.ensureService(spec, RUNNING);
    process.kill((await daemonry.getServiceStatus(spec.name)).pid, signal);
    const { failed, exitCode } = await detailsWhen(spec.name, ({ state }) => state === "STOPPED");
    assertEquals([failed, exitCode], [true, code], signal);
  }
  await daemonry.uninstallService(spec.name);
});

test("and the program is restarted after it", onUnix, async () => {
  const spec = shellService("revived", "exec sleep 600", { restart: { on: "failure", delay: 50 } });
  await daemonry.ensureService(spec, RUNNING);
  for (const [signal, code] of Object.entries(SIGNALS)) {
    const { pid } = await daemonry.getServiceStatus(spec.name);
    process.kill(pid, signal);
    await detailsWhen(spec.name, (now) => now.state === "RUNNING" && now.pid !== pid && now.exitCode === code);
  }
  await daemonry.uninstallService(spec.name);
});

test("a program that dies while it is asked about is never seen to run with no pid", onUnix, async () => {
  const { name, ...fields } = shellService("dying", "exec sleep 600", { restart: { on: "failure", delay: 0 } });
  await daemonry.ensureService({ name, ...fields }, RUNNING);
  let { pid } = await daemonry.getServiceStatus(name);
  const views = [
    () => daemonry.getServiceStatus(name),
    () => daemonry.getServiceDetails(name),
    async () => (await daemonry.listServices({ pattern: name }))[0],
  ];
  // Only systemd gives its answer in several parts.
  for (let round = 0; round < (machine === "systemd" ? 150 : 6); round++) {
    process.kill(pid, "SIGKILL");
    let now;
    do now = await views[round % views.length](); while (now.state !== "RUNNING" || now.pid === pid);
    assertNotEquals(now.pid, 0);
    pid = now.pid;
  }
  await daemonry.uninstallService(name);
});

test("an exit with 0 is no failure, unless the program is then given up", async () => {
  for (const restart of [undefined, { on: "always", delay: 50, limit: 0 }]) {
    const { name, spec, report, forget } = subject(`zero-${restart?.on}`, ["later=0"], { restart });
    await daemonry.ensureService(spec, RUNNING);
    await report();
    forget();
    const { failed, exitCode = 0 } = await detailsWhen(name, ({ state }) => state === "STOPPED");
    assertEquals(failed, restart !== undefined);
    // The SCM has no other way to tell a failure than an exit code.
    if (!onWindows) assertEquals(exitCode, 0);
    await daemonry.uninstallService(name);
  }
});

test("a stop that was asked for is no failure, whatever the program makes of it", onUnix, async () => {
  const answers = { 143: "exit 143", 1: "exit 1", killed: "" };
  for (const [label, answer] of Object.entries(answers)) {
    const script = `trap '${answer}' TERM; echo up; while :; do sleep 0.1; done`;
    const { name, ...fields } = shellService(`stopped-${label}`, script, { stopTimeout: answer ? 10_000 : 300 });
    await daemonry.ensureService({ name, ...fields }, RUNNING);
    await logged(name, "up");
    assertEquals((await daemonry.stopService(name)).failed, false, label);
    if (machine === "systemd") assertNotEquals(run(["systemctl", "is-failed", name]).code, 0);

    await daemonry.startService(name);
    const changes = daemonry.watchServices([name]);
    await changes.next();
    await manager.stop(name);
    const seen = await readUntil(changes, ({ current }) => current.state === "STOPPED");
    await changes.return();
    const [listed] = await daemonry.listServices({ pattern: name });
    const views = [
      seen.at(-1).current,
      listed,
      await daemonry.getServiceStatus(name),
      await daemonry.getServiceDetails(name),
    ];
    assertEquals(views.map(({ failed }) => failed), [false, false, false, false], label);
    await daemonry.uninstallService(name);
  }
});

test("nor is the stop of a script that leaves its pid file behind", {
  skip: !["openrc", "sysv"].includes(machine) && "only these have scripts",
}, async () => {
  const name = uniqueName("untidy");
  writeScript(
    name,
    `#!/bin/sh\nDAEMON=/usr/bin/tail\nPIDFILE=/run/${name}.pid\ncase $1 in
      start) setsid sh -c "echo \\$\\$ >$PIDFILE; exec $DAEMON -f /dev/null" & ;;
      stop) kill "$(cat $PIDFILE)" ;;\nesac\n`,
  );
  await daemonry.startService(name);
  assertEquals([(await daemonry.stopService(name)).failed, (await daemonry.getServiceStatus(name)).failed], [
    false,
    false,
  ]);
  process.kill((await daemonry.startService(name)).pid, "SIGKILL");
  await detailsWhen(name, ({ failed }) => failed);
  manager.remove(name);
});

test("starts that are asked for never run into systemd's start limit", {
  skip: machine !== "systemd" && "this is systemd's",
}, async () => {
  const theirs = uniqueName("limited");
  writeUnit(
    `${theirs}.service`,
    "[Unit]\nStartLimitIntervalSec=1h\nStartLimitBurst=1\n[Service]\nExecStart=sleep 600\n",
  );
  for (const call of ["start", "restart", "stop", "start", "restart"]) await daemonry[`${call}Service`](theirs);
  const needy = shellService("needy", "exec sleep 600", { dependencies: [theirs] });
  await daemonry.stopService(theirs);
  await daemonry.ensureService(needy, RUNNING);
  await daemonry.stopService(theirs, { dependents: true });
  // This uses up the limit.
  for (const action of ["start", "stop", "start"]) manager.attempt(action, theirs);
  await daemonry.startService(needy.name);
  for (const name of [needy.name, theirs]) await daemonry.uninstallService(name);

  const good = shellService("deployed", "exec sleep 600", { restart: { on: "failure", delay: 600_000, limit: 0 } });
  await daemonry.ensureService(good, RUNNING);
  const bad = { ...good, command: ["/bin/false"] };
  await rejects(daemonry.ensureService(bad, { ...RUNNING, rollback: true }), "FAILED", /is running with its earlier/);
  await daemonry.ensureService({ ...good, restart: undefined }, RUNNING);
  for (let count = 0; count < 7; count++) assertEquals(manager.attempt("restart", good.name), 0);
  await daemonry.uninstallService(good.name);
});
