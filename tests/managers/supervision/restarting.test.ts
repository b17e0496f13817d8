// On every manager, a restart that has begun gets finished.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";
import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { DEFAULT_TIMEOUT } from "../../../core/limits.ts";
import * as daemonry from "../../../mod.ts";
import { rejects } from "../../support/errors.ts";
import { uniqueName } from "../../support/managers.ts";
import { eventually, launch, scratchFolder, scriptCommand, sleep, writeProgram } from "../../support/system.ts";

const name = uniqueName("restarted");
const folder = scratchFolder();
const [RUNS, ASKED, HOLD, UPDATE] = ["runs", "asked", "hold", "update"].map((file) => join(folder, file));

// Asked to stop, it stays for as long as the file HOLD is there. The file UPDATE makes it restart its own service.
const program = writeProgram(`
  import { appendFileSync, existsSync, rmSync, writeFileSync } from "node:fs";
  const [RUNS, ASKED, HOLD, UPDATE] = ${JSON.stringify([RUNS, ASKED, HOLD, UPDATE])};
  let asked = false;
  process.on(process.platform === "win32" ? "SIGINT" : "SIGTERM", () => (asked = true, writeFileSync(ASKED, "")));
  setInterval(() => {
    if (asked && !existsSync(HOLD)) process.exit(0);
    if (!existsSync(UPDATE)) return;
    rmSync(UPDATE);
    daemonry.restartService("${name}").catch(console.error);
  }, 50);
  appendFileSync(RUNS, "x");`);

const runs = () => existsSync(RUNS) ? readFileSync(RUNS, "utf8").length : 0;
const isRunning = async () => (await daemonry.getServiceStatus(name)).state === "RUNNING";
const stopHasBegun = () => eventually(() => existsSync(ASKED), "the program to be asked to stop");

/** Holds up the program's stop during `work`, and asserts that it then runs exactly once more. */
async function restartsOnce(work) {
  const spec = { name, command: scriptCommand(program), startType: "manual", stopTimeout: 120_000 };
  await daemonry.ensureService(spec, { state: "RUNNING" });
  const before = await eventually(runs);
  rmSync(ASKED, { force: true });
  writeFileSync(HOLD, "");
  try {
    await work();
  } finally {
    rmSync(HOLD, { force: true });
  }
  await eventually(async () => runs() > before && await isRunning(), "the service to run again");
  assertEquals(runs(), before + 1);
}

after(() => daemonry.uninstallService(name));

test("a restart is finished after its caller has aborted it", () =>
  restartsOnce(async () => {
    const controller = new AbortController();
    const rejected = rejects(daemonry.restartService(name, { signal: controller.signal }), DOMException);
    await stopHasBegun();
    controller.abort();
    await rejected;
  }));

test("a restart is finished after its caller has been killed", () =>
  restartsOnce(async () => {
    const caller = launch(scriptCommand(writeProgram(`await daemonry.restartService("${name}");`)));
    const ended = new Promise((resolve) => caller.on("exit", resolve));
    await stopHasBegun();
    caller.kill("SIGKILL");
    await ended;
  }));

test("a service can restart itself", () =>
  restartsOnce(async () => {
    writeFileSync(UPDATE, "");
    await stopHasBegun();
  }));

test("the default timeout allows for the service's stopTimeout", () =>
  restartsOnce(async () => {
    const release = stopHasBegun().then(() => sleep(DEFAULT_TIMEOUT + 1000)).then(() => rmSync(HOLD));
    const [{ state }] = await Promise.all([daemonry.restartService(name), release]);
    assertEquals(state, "RUNNING");
  }));
