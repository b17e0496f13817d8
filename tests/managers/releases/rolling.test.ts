// Services that are replaced one at a time.
import { rmSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { cli, specFile } from "../../support/cli.ts";
import { rejects } from "../../support/errors.ts";
import { filesIn, readGuide, withBadRelease, writeOut } from "../../support/guides.ts";
import { PATIENT, releases, ROLLBACK, RUNNING, startProgram } from "../../support/releases.ts";
import {
  eventually,
  machine,
  mayChange,
  onWindows,
  scratchFolder,
  scriptCommand,
  sleep,
} from "../../support/system.ts";
import { ask, underTraffic } from "../../support/traffic.js";

mayChange("web-", "nginx");

const { ensureServices, getServiceConfig, uninstallService } = daemonry;
const copies = ["c", "a", "b"].map(releases);
const [first, second, third] = copies;
const pids = () => Promise.all(copies.map(async ({ report }) => (await report()).pid));

/** Waits for a deploy, during which no two copies may be down at once. */
async function watching(deploying) {
  let isOver = false;
  const done = deploying.finally(() => isOver = true);
  done.catch(() => {});
  for (; !isOver; await sleep(onWindows || machine === "launchd" ? 200 : 20)) {
    const look = async () =>
      (await daemonry.getServiceStatuses(copies.map(({ name }) => name))).map(({ state }) => state);
    // The statuses are not read in one instant, so a copy counts as down only if it is so both times.
    const [before, after] = [await look(), await look()];
    const down = copies.filter((_, index) => before[index] !== "RUNNING" && after[index] !== "RUNNING");
    assert(down.length <= 1, `${down.map(({ name }) => name)} are down at once`);
  }
  await done;
}

test("each copy is ready and stable before the next is touched, in the order given", async () => {
  await ensureServices(copies.map(({ good }) => good("1")), RUNNING);
  const seen = [];
  const revisions = () => Promise.all(copies.map(async ({ name }) => (await getServiceConfig(name)).revision));
  const deploying = ensureServices(copies.map(({ good }) => good("2")), {
    ...ROLLBACK,
    rolling: true,
    stableFor: 500,
    onProgress: ({ name }) => seen.push(name),
  });
  await first.begun("2");
  const early = await revisions();
  if (seen.length === 0) assertEquals(early, ["2", "1", "1"]);
  await watching(deploying);
  assertEquals([seen, await revisions()], [copies.map(({ name }) => name), ["2", "2", "2"]]);
});

test("a bad release stops at the copy that fails, and the rollback goes one at a time", async () => {
  const [, , untouched] = await pids();
  const specs = [first.good("3"), second.crashing("3"), third.good("3")];
  await watching(rejects(ensureServices(specs, { ...ROLLBACK, rolling: true }), "FAILED", /broken[^]*Rolled back/));
  assertEquals(await Promise.all(copies.map(({ running }) => running())), ["2", "2", "2"]);
  const newest = await Promise.all(copies.map(async ({ outcomes }) => (await outcomes())[0]));
  assertEquals([newest, (await pids())[2]], [["3 rolledBack", "3 rolledBack", "2 succeeded"], untouched]);

  const { code, stdout, stderr } = await cli("apply", "--rolling", "--timeout", "2m", specFile(specs));
  assertMatch(`${code} ${stdout} ${stderr}`, new RegExp(`^1 ${first.name}: changed[^]*${second.name}[^]*broken`));
  assertEquals([await first.running(), (await getServiceConfig(third.name)).revision, (await pids())[2]], [
    "3",
    "2",
    untouched,
  ]);
  for (const { name } of copies) await uninstallService(name, PATIENT);
});

test("the guide's copies behind nginx lose no request, to a good release or to one that crashes", {
  skip: (onWindows || machine === "launchd") && "nginx is a program for Linux here",
}, async () => {
  const files = filesIn(readGuide("serving.md"));
  writeOut("/srv/copies", { ...files, "server.mjs": withBadRelease(files["server.mjs"]) });
  const deploy = async (revision) =>
    (await startProgram([...scriptCommand("/srv/copies/rolling.mjs"), revision]).ended).output;
  assertEquals(await deploy("1"), "");

  const folder = scratchFolder();
  const settings = `daemon off; pid ${folder}/pid; error_log ${folder}/errors;
    events {} http { access_log off; include /srv/copies/web.conf; }`;
  writeFileSync(`${folder}/nginx.conf`, settings);
  const nginx = startProgram(["nginx", "-c", `${folder}/nginx.conf`]);
  await eventually(async () => await ask(8088) === "Release 1");
  const { failures, answers } = await underTraffic(8088, { keepAlive: true }, async () => {
    assertEquals(await deploy("2"), "");
    assertMatch(await deploy("bad"), /broken release[^]*Rolled back/);
  });
  nginx.child.kill();
  await nginx.ended;
  assertEquals([failures, answers], [[], ["Release 1", "Release 2"]]);
  for (const port of [8081, 8082]) await uninstallService(`web-${port}`, PATIENT);
  rmSync("/srv/copies", { recursive: true });
});

test("a manager that cannot hold sockets says so, and points to a rolling deploy", async () => {
  const { capabilities } = await daemonry.detectServiceManager();
  assertEquals(capabilities.sockets, machine === "systemd");
  if (capabilities.sockets) return;
  await rejects(daemonry.ensureService(first.good("1", { sockets: [{ port: 8080 }] })), "UNSUPPORTED", /with rolling/);
});
