// A deploy outlasts its caller, and deploys of one service take turns.
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { CLI, cli, specFile } from "../../support/cli.ts";
import { rejects } from "../../support/errors.ts";
import { PATIENT, releases, ROLLBACK, RUNNING, startDeployer, startProgram } from "../../support/releases.ts";
import { eventually, machine, onWindows, runtime, sleep } from "../../support/system.ts";

const { ensureService, listUnfinishedDeploys, rollbackService, uninstallService } = daemonry;
const { name, good, crashing, hanging, running, begun, outcomes } = releases("app");
const applying = (spec) => [...CLI, "apply", "--state", "running", "--rollback", "--timeout", "2m", specFile(spec)];

/** Leaves a deploy of this spec unfinished, with its program running. */
async function abandon(spec, options = ROLLBACK) {
  const { child, ended } = startDeployer("ensureService", [spec, options]);
  await begun(spec.revision);
  assertEquals(await listUnfinishedDeploys(), []);
  child.kill("SIGKILL");
  await ended;
}

test(
  "SIGHUP, SIGTERM and Ctrl-C roll back, and then end the caller",
  { skip: onWindows && "it has no signals" },
  async () => {
    await ensureService(good("1"), RUNNING);
    const deployers = {
      SIGHUP: (spec) => startProgram(applying(spec)),
      SIGTERM: (spec) => startDeployer("ensureService", [spec, ROLLBACK]),
      SIGINT: (spec) => startDeployer("ensureService", [spec, ROLLBACK]),
    };
    for (const [signal, start] of Object.entries(deployers)) {
      const { child, ended } = start(hanging(signal));
      await begun(signal);
      process.kill(child.pid, signal);
      // A shell passes a hangup on, so it often comes twice.
      if (signal === "SIGHUP") await sleep(50).then(() => process.kill(child.pid, signal));
      const result = await ended;
      assertMatch(result.output, /Rolled back: it is running/);
      assertEquals([result.signal, await running(), (await outcomes())[0]], [signal, "1", `${signal} rolledBack`]);
    }
  },
);

test("after a kill, status and doctor say that the deploy is unfinished, and a rollback settles it", async () => {
  await ensureService(good("1"), RUNNING);
  await abandon(hanging("2"));
  const [{ time }] = await daemonry.getServiceHistory(name);
  assertEquals([await listUnfinishedDeploys(), (await outcomes())[0]], [[{ name, time, revision: "2" }], "2 pending"]);
  for (const command of [["status", name], ["history", name], ["doctor", name], ["doctor"]]) {
    const { stdout, stderr } = await cli(...command);
    assertMatch(stdout + stderr, /deploy .*is unfinished[^]*daemonry rollback/);
  }
  await rollbackService(name, PATIENT);
  assertEquals([await running(), (await outcomes()).slice(0, 2)], ["1", ["1 succeeded", "2 rolledBack"]]);
  assertEquals([await listUnfinishedDeploys(), (await cli("status", name)).stderr], [[], ""]);
});

test("the next call finishes an unfinished deploy as that was asked for", async () => {
  await abandon(good("3"), { ...ROLLBACK, stableFor: 4000 });
  assertEquals((await ensureService(good("3"), PATIENT)).restarted, false);
  assertEquals((await outcomes()).slice(0, 2), ["3 succeeded", "1 succeeded"]);

  // It is killed once the spec is written.
  await startDeployer("ensureService", [crashing("4"), ROLLBACK], 6).ended;
  assertEquals([(await daemonry.getServiceConfig(name)).revision, await running()], ["4", "3"]);
  await rejects(ensureService(crashing("4"), PATIENT), "FAILED", /Rolled back/);
  assertEquals([await running(), (await outcomes()).slice(0, 2)], ["3", ["4 rolledBack", "3 succeeded"]]);
});

test("a later deploy waits for the verdict on an earlier one, and nothing else does", async () => {
  const controller = new AbortController();
  const first = rejects(ensureService(hanging("5"), { ...ROLLBACK, signal: controller.signal }), DOMException);
  await begun("5");
  const later = startDeployer("ensureService", [good("6"), ROLLBACK]);
  await eventually(async () => {
    const { message } = await rejects(ensureService(good("7"), { ...ROLLBACK, timeout: 1000 }), "TIMEOUT");
    return message.includes(`another deploy of "${name}", by process`);
  });
  const other = releases("other");
  await ensureService(other.good("1"), RUNNING);
  await uninstallService(other.name, PATIENT);
  assertEquals((await ensureService(good("7"), { ...ROLLBACK, dryRun: true })).restarted, true);
  assertEquals([await running(), (await outcomes())[0]], ["5", "5 pending"]);

  controller.abort();
  await first;
  assertMatch((await later.ended).output, /outcome: done/);
  assertEquals([await running(), (await outcomes()).slice(0, 3)], ["6", [
    "6 succeeded",
    "5 rolledBack",
    "4 rolledBack",
  ]]);
});

test("a rollback keeps what someone has configured meanwhile, and never overwrites a later release", async () => {
  const interruptedBy = async (revision, changes) => {
    const controller = new AbortController();
    const call = rejects(ensureService(hanging(revision), { ...ROLLBACK, signal: controller.signal }), DOMException);
    await begun(revision);
    await daemonry.configureService(name, changes, PATIENT);
    controller.abort();
    await call;
    return await daemonry.getServiceConfig(name);
  };
  const { revision, description } = await interruptedBy("8", { description: "kept" });
  assertEquals([revision, description], ["6", "kept"]);
  assertEquals((await interruptedBy("9", { revision: "by hand" })).revision, "by hand");
  assertEquals((await outcomes())[0], "9 failed");
  await uninstallService(name, PATIENT);
});

const IGNORES_HANGUPS = {
  skip: onWindows || machine === "launchd" ? "only Linux tells" : runtime === "node" && "Node undoes what nohup does",
};

test("under nohup, a hangup is ignored", IGNORES_HANGUPS, async () => {
  const { child, ended } = startDeployer("ensureService", [good("10"), { ...ROLLBACK, stableFor: 1000 }], 0, ["nohup"]);
  await begun("10");
  process.kill(child.pid, "SIGHUP");
  assertEquals([(await ended).signal, await outcomes()], [null, ["10 succeeded"]]);
  await uninstallService(name, PATIENT);
});
