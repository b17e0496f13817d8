// The history says what was deployed and how it went, and a rollback goes to what is known to have worked.
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { historyPath } from "../../../backends/shared/history_file.ts";
import * as daemonry from "../../../mod.ts";
import { listening } from "../../support/changes.ts";
import { cells, cli, cliJson } from "../../support/cli.ts";
import { rejects } from "../../support/errors.ts";
import { manager } from "../../support/managers.ts";
import { PATIENT, releases, ROLLBACK, RUNNING } from "../../support/releases.ts";
import { AS_TESTER, evaluate, machine, onWindows, scratchFolder, shell } from "../../support/system.ts";

const { ensureService, getServiceConfig, getServiceHistory, rollbackService, uninstallService } = daemonry;
const FOLDER = onWindows
  ? "C:\\Program Files\\daemonry\\history"
  : { launchd: "/Library/Application Support/daemonry/records/.history" }[machine] ?? "/var/lib/daemonry.history";
const app = releases("app");
const { name, good, crashing, running, outcomes } = app;

test("a second bad release goes back to the last good one, and not to the first bad one", async () => {
  const secrets = join(scratchFolder(), "secrets.env");
  writeFileSync(secrets, "TOKEN=correct-horse\n");
  const began = new Date();
  await ensureService(good("1", { environmentFiles: [secrets] }), ROLLBACK);
  const first = await getServiceConfig(name);
  await rejects(ensureService(crashing("2"), RUNNING), "FAILED", /stays installed; "daemonry rollback .*" goes back/);
  await rejects(ensureService(crashing("3"), ROLLBACK), "FAILED", /Rolled back: it is running with the last spec that/);
  assertEquals([await running(), await outcomes()], ["1", ["3 rolledBack", "2 failed", "1 succeeded"]]);

  const { time, ...oldest } = (await getServiceHistory(name)).at(-1);
  assertEquals(oldest, { revision: "1", spec: first, outcome: "succeeded" });
  assert(time >= began && time <= new Date());
  assert(!readFileSync(historyPath(FOLDER, name), "utf8").includes("correct-horse"));
  assertEquals((await ensureService(first, ROLLBACK)).changed, false);
  assertEquals((await outcomes()).length, 3);
});

test("each rollback goes one good release further back, or to the revision that it is given", async () => {
  for (const revision of ["4", "5"]) await ensureService(good(revision), RUNNING);
  assertMatch((await cli("rollback", "--dry-run", name)).stdout, /would be changed and restarted[^]*revision: "4"/);
  assertEquals((await rollbackService(name, PATIENT)).restarted, true);
  assertEquals(await running(), "4");
  assertEquals((await cliJson("rollback", name))[0].restarted, true);
  assertEquals(await running(), "1");
  await rejects(rollbackService(name, PATIENT), "INVALID_STATE", /no earlier release that worked/);
  await rejects(rollbackService(name, { to: "2" }), "INVALID_STATE", /revision "2" has never worked/);
  await rejects(rollbackService(name, { to: "9" }), "NOT_FOUND", /no revision "9"/);
  await cliJson("rollback", name, "--to", "5");
  assertEquals(await running(), "5");

  const [heading, ...rows] = cells((await cli("history", name)).stdout);
  assertEquals(heading, ["TIME", "REVISION", "OUTCOME", "COMMAND"]);
  assertEquals(rows.slice(0, 4).map((row) => row.slice(1, 3).join(" ")), [
    "5 succeeded",
    "1 rolled back",
    "4 rolled back",
    "5 rolled back",
  ]);
});

test("what runs well counts, however it came to run, and a rollback revives a service that has crashed", async () => {
  await daemonry.configureService(name, { revision: "6", environment: { RELEASE: "6" } }, PATIENT);
  await daemonry.restartService(name, PATIENT);
  await rejects(ensureService(crashing("7", { restart: undefined }), RUNNING), "FAILED");
  await rollbackService(name, PATIENT);
  assertEquals([await running(), (await outcomes()).slice(0, 3)], ["6", [
    "6 succeeded",
    "7 rolledBack",
    "6 succeeded",
  ]]);
});

test("another user may read the history only while they may read the service's own file", {
  skip: !["systemd", "openrc", "sysv"].includes(machine) && "the modes are set in the same way on macOS",
}, async () => {
  const read = () =>
    evaluate(`daemonry.getServiceHistory("${name}").then(({ length }) => length)`, { prefix: AS_TESTER });
  assertEquals(read(), (await outcomes()).length);
  shell(`chmod o= ${machine === "systemd" ? `/etc/systemd/system/${name}.service` : `/etc/init.d/${name}`}`);
  await ensureService(good("6", { description: "closed" }), RUNNING);
  assertEquals([read().code, statSync(historyPath(FOLDER, name)).mode & 0o777], ["ACCESS_DENIED", 0o600]);
});

test("a damaged history is named, and does not keep a bad release from being rolled back", async () => {
  writeFileSync(historyPath(FOLDER, name), '{"format":3,"releases":[{"ti');
  await rejects(getServiceHistory(name), "INVALID_STATE", /history in .* is damaged/);
  const options = listening(ROLLBACK);
  await rejects(ensureService(crashing("8"), options), "FAILED", /Rolled back/);
  assertMatch(options.warnings.join(), /damaged, and is begun anew/);
  assertEquals([await running(), await outcomes()], ["6", ["8 rolledBack", "6 succeeded"]]);
});

test("the history goes with its service, and with a first install that is rolled back", async () => {
  await uninstallService(name, PATIENT);
  await rejects(getServiceHistory(name), "NOT_FOUND");
  await rejects(ensureService(crashing("1"), ROLLBACK), "FAILED", /uninstalled again/);
  await rejects(getServiceHistory(name), "NOT_FOUND");
  await rejects(rollbackService(name), "NOT_FOUND");
  manager.create(name);
  assertEquals(await getServiceHistory(name), []);
  manager.remove(name);
});
