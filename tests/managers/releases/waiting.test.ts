// What a deploy waits for, for how long, and what it does not take for a failure.
import { rmSync, truncateSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import { join } from "@std/path";
import * as daemonry from "../../../mod.ts";
import { listening } from "../../support/changes.ts";
import { rejects } from "../../support/errors.ts";
import { manager, WITH_DEPENDENTS } from "../../support/managers.ts";
import { PATIENT, releases, ROLLBACK, RUNNING, SHORT_TIMEOUT } from "../../support/releases.ts";
import { logged } from "../../support/subject.ts";
import { eventually, machine, must, onWindows, run, scratchFolder, sleep } from "../../support/system.ts";
import { webApp } from "../../support/web_app.ts";

const { ensureService, ensureServices, getServiceHistory, uninstallService } = daemonry;
const folder = scratchFolder();
const outcomeOf = async (name) => (await getServiceHistory(name))[0].outcome;

/** Restarts a service as an operator would, with the system's own tool. */
function restartByHand(name) {
  if (machine === "launchd") return void must(["launchctl", "kickstart", "-k", `system/${name}`]);
  if (!onWindows) return void run(manager.command("restart", name));
  // Windows' tools have no restart.
  return daemonry.restartService(name, { ...PATIENT, wait: false });
}

test("a release that is ready and then crashes, or ceases to answer, is not stable", async () => {
  const { name, url, spec, ask } = await webApp("stable");
  const SICK = join(folder, "sick");
  const release = (VERSION) => spec({ VERSION, SICK }, { ready: { url }, restart: { on: "always", delay: 0 } });
  await ensureService(release("1"), { ...RUNNING, stableFor: 300 });
  const spoil = async (VERSION, how, pattern) => {
    const call = rejects(ensureService(release(VERSION), { ...ROLLBACK, stableFor: 600_000 }), "FAILED", pattern);
    const { pid } = await eventually(() => ask().then((answer) => answer?.VERSION === VERSION && answer));
    await sleep(onWindows ? 3000 : 1000);
    await how(pid);
    await call;
    assertEquals([(await ask()).VERSION, await outcomeOf(name)], ["1", "rolledBack"]);
  };
  await spoil("2", (pid) => process.kill(pid, "SIGKILL"), /it stopped[^]*Rolled back/);
  const sicken = async () => {
    writeFileSync(SICK, "");
    await eventually(async () => (await ask())?.VERSION === "1");
    rmSync(SICK);
  };
  await spoil("3", sicken, /it ceased to answer at .* \(it answers with status 503\)[^]*Rolled back/);
  await uninstallService(name, PATIENT);
});

test("an operator's restart, and systemd's own, is no crash of the release", async () => {
  const { name, spec, ask } = await webApp("operated");
  const GATE = join(folder, "gate");
  const deploying = ensureService(spec({ GATE }), { ...ROLLBACK, stableFor: 2000 });
  await eventually(() => manager.isRunning(name));
  await logged(name, "version 1 is starting");
  await restartByHand(name);
  if (machine === "systemd") must(["systemctl", "daemon-reexec"]);
  writeFileSync(GATE, "");
  const { pid } = await eventually(ask);
  await sleep(500);
  await restartByHand(name);
  await deploying;
  assertNotEquals((await eventually(ask)).pid, pid);
  assertEquals(await outcomeOf(name), "succeeded");
  await uninstallService(name, PATIENT);
});

test("each service has the timeout to become ready in, however long its stop may take", async () => {
  const { name, good, hanging, running, report } = releases("timed");
  const slow = { stopTimeout: 600_000 };
  const lingering = good("1", { ...slow, command: [...good("1").command, "linger"] });
  await ensureService(lingering, RUNNING);
  const { pid } = await report();
  const call = ensureService(hanging("2", slow), { ...ROLLBACK, timeout: SHORT_TIMEOUT }).catch((error) => error);
  await eventually(async () => (await daemonry.getServiceStatus(name)).state === "STOP_PENDING");
  // The stop alone takes longer than the timeout.
  await sleep(SHORT_TIMEOUT);
  assertEquals((await report()).pid, pid);
  rmSync(lingering.command[1]);
  assertMatch((await call).message, new RegExp(`timed out after ${SHORT_TIMEOUT} ms waiting for [^]*Rolled back`));
  assertEquals(await running(), "1");
  rmSync(lingering.command[1]);
  await uninstallService(name, PATIENT);
});

test("a service's time begins once what it needs is ready", WITH_DEPENDENTS, async () => {
  const chain = ["a", "b", "c"].map(releases);
  const specs = chain.map(({ good }, index) =>
    good("1", {
      command: ["/bin/sh", "-c", "sleep 1.5; echo started; exec sleep 600"],
      dependencies: chain.slice(0, index).map(({ name }) => name),
    })
  );
  await ensureServices(specs, { ...RUNNING, timeout: 4400 });

  const [first, ...dependents] = chain;
  const { message } = await rejects(ensureService(first.crashing("2"), ROLLBACK), "FAILED", /Rolled back/);
  assert(!message.includes("Left stopped") && dependents.every(({ name }) => manager.isRunning(name)), message);
  for (const { name } of chain.toReversed()) await uninstallService(name, PATIENT);
});

test("an unchanged service succeeds though its log has been emptied, and one that never was ready does not", async () => {
  const { name, good, hanging, begun } = releases("quiet");
  const log = { file: join(folder, "quiet.log") };
  await ensureService(good("1", { log }), RUNNING);
  truncateSync(log.file);
  const options = listening(ROLLBACK);
  assertEquals([(await ensureService(good("1", { log }), options)).changed, options.warnings], [false, []]);

  // No call has seen this run begin.
  await restartByHand(name);
  await logged(name, "started é");
  truncateSync(log.file);
  await ensureService(good("1", { log }), { ...options, timeout: SHORT_TIMEOUT });
  assertMatch(options.warnings.join(), /does not have "started", and may have been emptied/);

  const controller = new AbortController();
  const call = rejects(ensureService(hanging("2", { log }), { ...RUNNING, signal: controller.signal }), DOMException);
  await begun("2");
  controller.abort();
  await call;
  await restartByHand(name);
  await rejects(ensureService(hanging("2", { log }), { ...RUNNING, timeout: SHORT_TIMEOUT }), "TIMEOUT");
  await uninstallService(name, PATIENT);
});
