// A start returns when the program serves, and a release that does not is rolled back.
import { copyFileSync, rmSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import { join } from "@std/path";
import * as daemonry from "../../../mod.ts";
import { QUIET } from "../../support/changes.ts";
import { cli, specFile } from "../../support/cli.ts";
import { rejects } from "../../support/errors.ts";
import { manager, WITH_DEPENDENTS } from "../../support/managers.ts";
import {
  collect,
  eventually,
  machine,
  onWindows,
  scratchFolder,
  scriptCommand,
  sleep,
  writeProgram,
} from "../../support/system.ts";
import { holdPort, webApp } from "../../support/web_app.ts";

const { ensureService, getServiceConfig, restartService, serviceExists, startService, uninstallService } = daemonry;
const PATIENT = { ...QUIET, timeout: 120_000 };
const RUNNING = { ...PATIENT, state: "RUNNING" };
const ROLLBACK = { ...RUNNING, rollback: true };
const folder = scratchFolder();
const timesLogged = async (name, text) =>
  await serviceExists(name)
    ? (await collect(daemonry.readServiceLogs(name))).filter(({ message }) => message.includes(text)).length
    : 0;

/** Asserts that `call` is still waiting some time after the service runs, and that it returns after `release`. */
async function waitsFor(name, call, release) {
  const starts = await timesLogged(name, "is starting");
  let settled = false;
  const calling = call().finally(() => settled = true);
  await eventually(async () => settled || (manager.isRunning(name) && await timesLogged(name, "is starting") > starts));
  await sleep(700);
  assert(!settled, "the call returned too early");
  await release();
  await calling;
}

test("ensure, restart and start each wait for a port, a URL or a line of this run", async () => {
  const { name, port, url, spec, ask } = await webApp("ready");
  const [GATE, SICK] = ["gate", "sick"].map((file) => join(folder, file));
  const open = () => writeFileSync(GATE, "");
  await waitsFor(name, () => ensureService(spec({ GATE, SICK }), RUNNING), open);
  const { pid } = await ask();
  assertEquals((await getServiceConfig(name)).ready, { port });

  // systemd quotes the description when it starts a service, and the last run has logged the text too.
  const logged = spec({ GATE, SICK }, { ready: { log: "now listening" }, description: "now listening" });
  assertEquals((await ensureService(logged, RUNNING)).restarted, false);
  rmSync(GATE);
  await waitsFor(name, () => restartService(name, PATIENT), open);
  assertNotEquals((await ask()).pid, pid);

  await ensureService(spec({ GATE, SICK }, { ready: { url } }), { ...PATIENT, state: "STOPPED" });
  writeFileSync(SICK, "");
  await waitsFor(name, () => startService(name, PATIENT), async () => {
    await eventually(() => ask());
    // A service that runs and does not serve is no success either.
    await eventually(async () =>
      /status 503/.test((await rejects(startService(name, { timeout: 2000 }), "TIMEOUT")).message)
    );
    rmSync(SICK);
  });
  await uninstallService(name);
});

test("a program that dies before it is ready fails the start at once, though it is restarted", async () => {
  const { name, spec } = await webApp("dying");
  const GATE = join(folder, "crash");
  const dying = spec({ GATE, CRASH: "no database" }, { restart: { on: "always", delay: 0 } });
  let error;
  const start = async () => error = await rejects(ensureService(dying, RUNNING), "FAILED", /no database/);
  await waitsFor(name, start, () => writeFileSync(GATE, ""));
  assertEquals(error.exitCode, 1);
  await uninstallService(name);
});

test("the failure has the exit code, and a cause that is logged after the first process has ended", async () => {
  const { name, spec } = await webApp("late");
  const GATE = join(folder, "late");
  const launcher = writeProgram(
    `import { spawn } from "node:child_process";
    import { existsSync, writeSync } from "node:fs";
    import process from "node:process";
    const isWorker = process.argv[3];
    if (isWorker) for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => {});
    const [, ...args] = JSON.parse(process.argv[2]);
    if (isWorker) console.log("the worker is starting");
    else spawn(process.execPath, [...args, "[]", "worker"], { stdio: "inherit", detached: ${onWindows} });
    while (!existsSync(process.env.GATE)) await new Promise((resolve) => setTimeout(resolve, 20));
    if (!isWorker) process.exit(3);
    setTimeout(() => (writeSync(2, "Error: no database\\n"), process.exit(1)), 500);`,
    "",
  );
  const command = [...scriptCommand(launcher), JSON.stringify(scriptCommand(launcher))];
  const failing = spec({ GATE }, { command, restart: { on: "failure", delay: 600_000 } });
  let error;
  const start = async () => error = await rejects(ensureService(failing, RUNNING), "FAILED", /Error: no database/);
  await waitsFor(name, start, () => writeFileSync(GATE, ""));
  assertEquals(error.exitCode, 3);
  await uninstallService(name);
});

test("a port that another program holds does not count, and the error names that program", async () => {
  const { name, port, url, spec, ask } = await webApp("rival");
  const rival = await holdPort(port);
  await waitsFor(name, () => ensureService(spec(), RUNNING), async () => {
    await daemonry.configureService(name, { ready: { url } });
    const held = new RegExp(`port ${port} is held by ".+", pid ${process.pid}`);
    await eventually(async () => held.test((await rejects(startService(name, { timeout: 3000 }), "TIMEOUT")).message));
    await rival.close();
  });
  assertEquals((await ask()).VERSION, "1");
  await uninstallService(name);
});

test("a port counts if a descendant holds it whose parent has gone", async () => {
  const { name, spec, ask } = await webApp("orphan");
  const launcher = writeProgram(
    `import { spawn } from "node:child_process";
    import process from "node:process";
    const [, ...args] = JSON.parse(process.argv[2]);
    spawn(process.execPath, args, { stdio: "inherit", detached: ${machine !== "launchd"} }).unref();
    if (process.argv[3]) setInterval(() => {}, 1000);`,
    "",
  );
  const through = (command) => [...scriptCommand(launcher), JSON.stringify(command)];
  const gated = spec({ GATE: join(folder, "orphaned") }, { stopTimeout: 1000 });
  const command = [...through(through(gated.command)), "stay"];
  const start = () => ensureService({ ...gated, command }, RUNNING);
  await waitsFor(name, start, () => writeFileSync(gated.environment.GATE, ""));
  if (!onWindows) assertEquals((await daemonry.findServiceByPid((await ask()).pid))?.name, name);
  await uninstallService(name);
});

test("a new revision restarts a service whose spec is otherwise the same", async () => {
  const { name, spec, ask } = await webApp("revised");
  const revised = (revision) => spec({ HOST: "0.0.0.0" }, { revision });
  await ensureService(revised("a"), RUNNING);
  const { pid } = await ask();
  assertEquals((await ensureService(revised("a"), RUNNING)).changed, false);
  const { changes, restarted } = await ensureService(revised('"b" 100%\n'), RUNNING);
  assertEquals([changes, restarted], [[{ field: "revision", from: "a", to: '"b" 100%\n' }], true]);
  assertNotEquals((await ask()).pid, pid);
  assertEquals((await getServiceConfig(name)).revision, '"b" 100%\n');
  await uninstallService(name);
});

test("a release that crashes, hangs or is interrupted is rolled back", async () => {
  const { name, spec, ask } = await webApp("rolled");
  const restart = { on: "failure", delay: 100 };
  const release = (variables) => spec(variables, { restart, revision: variables.VERSION });
  await ensureService(release({ VERSION: "1" }), ROLLBACK);
  const before = await getServiceConfig(name);
  const assertRestored = async () => {
    assertEquals([(await ask())?.VERSION, await getServiceConfig(name)], ["1", before]);
    assertEquals((await ensureService(release({ VERSION: "1" }), RUNNING)).changed, false);
  };

  // With BusyBox, a log tells two runs apart only by the second.
  await eventually(async () => {
    const [last] = await collect(daemonry.readServiceLogs(name, { lines: 1 }));
    return await timesLogged(name, "now listening") && (last.time.getMilliseconds() || Date.now() - last.time > 1000);
  });
  const crashing = release({ VERSION: "2", CRASH: "bad release" });
  const crashed = await rejects(
    ensureService(crashing, ROLLBACK),
    "FAILED",
    /bad release[^]*\nRolled back: it is running/,
  );
  assert(
    crashed.logLines.some((line) => line.includes("bad release")) && !crashed.logLines.join().includes("version 1"),
  );
  await assertRestored();

  const hanging = release({ VERSION: "3", GATE: join(folder, "never") });
  const timeout = onWindows ? 15_000 : 5000;
  await eventually(async () => {
    // On a busy machine the time can run out before anything has been changed.
    const { message, logLines } = await ensureService(hanging, { ...ROLLBACK, timeout }).catch((error) => error);
    await assertRestored();
    return /timed out .* to accept connections[^]*Rolled back/.test(message) &&
      logLines.includes("version 3 is starting");
  });

  const controller = new AbortController();
  const call = () => rejects(ensureService(hanging, { ...ROLLBACK, signal: controller.signal }), DOMException);
  await waitsFor(name, call, () => controller.abort());
  await assertRestored();

  // What comes back is what was running, and not what an earlier call left in the files.
  await daemonry.configureService(name, { environment: crashing.environment });
  await rejects(ensureService(crashing, ROLLBACK), "FAILED", /Rolled back/);
  await assertRestored();
  await uninstallService(name);
});

test("apply --rollback removes a first install, leaves a stopped service stopped, and puts back the others", async () => {
  const [fresh, stopped, good] = await Promise.all(["fresh", "stopped", "good"].map(webApp));
  await ensureService(stopped.spec(), PATIENT);
  await ensureService(good.spec(), RUNNING);
  const file = specFile([
    fresh.spec({ CRASH: "bad start" }),
    stopped.spec({ VERSION: "2" }),
    good.spec({ VERSION: "2" }),
  ]);
  const { code, stdout, stderr } = await cli("apply", "--state", "running", "--rollback", "--timeout", "2m", file);
  assertEquals([code, stdout], [1, ""]);
  assertMatch(stderr, /bad start[^]*Rolled back: all of the services/);
  assertEquals([await serviceExists(fresh.name), manager.traces(fresh.name)], [false, ""]);
  assertEquals([manager.isRunning(stopped.name), (await getServiceConfig(stopped.name)).environment.VERSION], [
    false,
    "1",
  ]);
  assertEquals((await good.ask()).VERSION, "1");
});

test(
  "a service starts once what it needs is ready, and comes back after that is rolled back",
  WITH_DEPENDENTS,
  async () => {
    const [db, web] = await Promise.all(["db", "web"].map(webApp));
    const GATE = join(folder, "db");
    const specs = [web.spec({}, { dependencies: [db.name] }), db.spec({ GATE })];
    await waitsFor(db.name, () => daemonry.ensureServices(specs, RUNNING), () => {
      assertEquals(manager.isRunning(web.name), false);
      writeFileSync(GATE, "");
    });
    await rejects(ensureService(db.spec({ CRASH: "bad" }), ROLLBACK), "FAILED", /Rolled back/);
    assertEquals([(await db.ask()).GATE, (await web.ask()).VERSION], [GATE, "1"]);
  },
);

test("a rollback that fails says so too", async () => {
  const { name, spec } = await webApp("stuck");
  const command = [...spec().command.slice(0, -1), join(folder, "release.mjs")];
  copyFileSync(spec().command.at(-1), command.at(-1));
  await ensureService(spec({}, { command, revision: "1" }), RUNNING);
  // The code is replaced in place, so there is no earlier version to go back to.
  writeFileSync(command.at(-1), 'throw new Error("bad code")');
  const call = ensureService(spec({}, { command, revision: "2" }), ROLLBACK);
  await rejects(call, "FAILED", /bad code[^]*\nCannot roll back: [^]*bad code/);
  assertEquals((await getServiceConfig(name)).revision, "1");
  await uninstallService(name);
});
