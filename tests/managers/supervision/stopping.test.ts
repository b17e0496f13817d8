// How every manager stops a program, and what the program has started.
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { ensureService, getServiceConfig, reloadService, stopService, uninstallService } from "../../../mod.ts";
import { rejects } from "../../support/errors.ts";
import { logged, messages, subject } from "../../support/subject.ts";
import {
  eventually,
  isAlive,
  machine,
  onWindows,
  scratchFolder,
  scriptCommand,
  sleep,
  writeProgram,
} from "../../support/system.ts";

const RUNNING = { state: "RUNNING" };

/** Starts a service whose program starts a worker, and gives the pids of both. */
async function startWithWorker(how, workerMode, stopTimeout) {
  const worker = subject(`${how}-worker`, [workerMode]);
  const { name, spec, report } = subject(how, [how, ...worker.spec.command.slice(1)], { stopTimeout });
  await ensureService(spec, RUNNING);
  return { name, launcher: await report(), worker: { ...await worker.report(), release: worker.forget } };
}

test("a worker has the whole stop timeout, though its launcher has exited", async () => {
  const { name, launcher, worker } = await startWithWorker("launch", "linger", 120_000);
  let stopped = false;
  const stopping = stopService(name).then(() => stopped = true);
  await eventually(() => !isAlive(launcher.pid));
  await sleep(1000);
  assertEquals([isAlive(worker.pid), stopped], [true, false]);
  worker.release();
  await stopping;
  await eventually(async () => (await messages(name)).filter((line) => line === "stopped politely").length === 2);
  await uninstallService(name);
});

test("what ignores the request is killed, detached or not", {
  skip: machine === "launchd" && "macOS cannot follow a process out of its group",
}, async () => {
  const { name, worker } = await startWithWorker("detach", "stubborn", 300);
  assertEquals((await stopService(name)).state, "STOPPED");
  await eventually(() => !isAlive(worker.pid) && !isAlive(worker.child));
  await uninstallService(name);
});

test("stopSignal is what asks the program to stop", async () => {
  // A shell makes its background jobs ignore SIGINT and SIGQUIT. Wine cannot deliver SIGBREAK.
  const numbers = { SIGINT: 2, ...machine === "windows" && { SIGBREAK: 21 }, ...!onWindows && { SIGQUIT: 3 } };
  for (const [stopSignal, number] of Object.entries(numbers)) {
    const { name, spec, report } = subject(stopSignal, ["signals"], { stopSignal });
    await ensureService(spec, RUNNING);
    assertEquals(await getServiceConfig(name), spec);
    await report();
    assertEquals((await stopService(name)).failed, false);
    await logged(name, `signal ${number}`);
    await uninstallService(name);
  }
});

test("stopCommand runs first with the program's environment, and the signal follows even if it fails", async () => {
  const { name, spec, report } = subject("command", [], { environment: { MARK: join(scratchFolder(), "mark") } });
  await ensureService(spec, RUNNING);
  const stopper = writeProgram(
    `import { readFileSync, writeFileSync } from "node:fs";
    const pid = Number(/pid (\\d+).$/.exec(readFileSync(process.argv[2], "utf8"))[1]);
    writeFileSync(process.env.MARK, String(process.kill(pid, 0)));
    process.exit(3);`,
    "",
  );
  const stopCommand = [...scriptCommand(stopper), spec.command[1]];
  await ensureService({ ...spec, stopCommand, stopTimeout: 60_000 }, RUNNING);
  await report();
  const { state, failed } = await stopService(name);
  assertEquals([state, failed, readFileSync(spec.environment.MARK, "utf8")], ["STOPPED", false, "true"]);
  await logged(name, "stopped politely");
  await uninstallService(name);
});

test(
  "reloadSignal makes a reload work",
  { skip: onWindows && "tests/windows has the signals of Windows" },
  async () => {
    const { name, spec, report, forget } = subject("reload", ["signals"]);
    await ensureService(spec, RUNNING);
    await rejects(reloadService(name), "UNSUPPORTED");
    await stopService(name);
    forget();
    await ensureService({ ...spec, reloadSignal: "SIGHUP" }, RUNNING);
    const { pid } = await report();
    assertEquals((await reloadService(name)).pid, pid);
    await logged(name, "hung up");
    await uninstallService(name);
  },
);
