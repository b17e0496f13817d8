// Services that earlier releases really installed, and the renewal of their supervisor.
import { existsSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertNotEquals } from "@std/assert";
import { dirname, join } from "@std/path";
import { splitImagePath } from "../../../backends/windows/command_line.ts";
import { readText } from "../../../backends/windows/scm/registry.ts";
import * as daemonry from "../../../mod.ts";
import { QUIET } from "../../support/changes.ts";
import { uniqueName } from "../../support/managers.ts";
import { ensureWithRelease, needsRelease, releaseUrl } from "../../support/release.ts";
import { subject } from "../../support/subject.ts";
import { collect, evaluate, scratchFolder, scriptCommand, writeProgram } from "../../support/system.ts";

const { configureService, ensureService, getServiceConfig, restartService, uninstallService } = daemonry;

const copyOf = (name) => dirname(splitImagePath(readText(name, "ImagePath"))[0]);

test("a supervised service of format 1 runs on, is read, changed and removed", needsRelease, async () => {
  const { name, spec, report, forget } = subject("old", [], { restart: { on: "failure", delay: 100 } });
  ensureWithRelease(spec, 1);
  const copy = copyOf(name);
  assertEquals([await getServiceConfig(name), (await daemonry.getServiceDetails(name)).state], [spec, "RUNNING"]);
  await configureService(name, { environment: { A: "1" } });
  forget();
  await restartService(name);
  assertEquals([(await report()).env.A, copyOf(name)], ["1", copy]);
  const log = (await collect(daemonry.readServiceLogs(name))).map(({ message }) => message);
  assertEquals(log, ["started é", "stopped politely", "started é"]);
  await uninstallService(name);
  assertEquals(existsSync(copy), false);
});

test(
  "a supervisor is renewed by ensureService or a new field, and goes once nothing runs from it",
  needsRelease,
  async () => {
    const [ensured, configured] = [subject("ensured"), subject("configured")];
    for (const { spec } of [ensured, configured]) ensureWithRelease(spec, 1);
    const copy = copyOf(ensured.name);

    const { changes, restarted } = await ensureService(ensured.spec);
    assertEquals([changes.map(({ field }) => field), restarted], [["installation"], true]);
    assertEquals([(await ensureService(ensured.spec)).changed, existsSync(copy)], [false, true]);
    assertEquals((await daemonry.getServiceDetails(ensured.name)).restarts, 0);

    await configureService(configured.name, { stopSignal: "SIGKILL" });
    assertNotEquals(copyOf(configured.name), copy);
    assertEquals(existsSync(copy), true);
    await restartService(configured.name);
    assertEquals(existsSync(copy), false);
    for (const { name } of [ensured, configured]) await uninstallService(name);
  },
);

test("a supervisor of format 2 still reads its record after a change, and is renewed", needsRelease, async () => {
  const { name, spec, report, forget } = subject("second");
  ensureWithRelease(spec, 2);
  await configureService(name, { environment: { A: "1" } });
  forget();
  await restartService(name);
  assertEquals((await report()).env.A, "1");
  assertEquals((await ensureService({ ...spec, environment: { A: "1" } })).changes[0].field, "installation");
  await uninstallService(name);
});

test("an earlier release does not put its own supervisor back", needsRelease, async () => {
  const { name, spec } = subject("kept");
  await ensureService(spec, { state: "RUNNING" });
  const copy = copyOf(name);
  const ensureWith = (format) =>
    evaluate(`(await import("${releaseUrl(format)}")).ensureService(${JSON.stringify(spec)})`);
  assertEquals([ensureWith(1).code, ensureWith(2).changed, copyOf(name)], ["UNSUPPORTED", false, copy]);
  await uninstallService(name);
});

test("a hosted program that was built with a release still starts after a change", needsRelease, async () => {
  const file = join(scratchFolder(), "secrets.env");
  writeFileSync(file, "A=1\n");
  for (const [format, fields] of [[1, {}], [2, { environmentFiles: [file] }]]) {
    const name = uniqueName(`old-hosted${format}`);
    const source = `await daemonry.runService({ name: "${name}", start() {} });`;
    const command = scriptCommand(writeProgram(source, releaseUrl(format)));
    ensureWithRelease({ name, command, hosted: true, startType: "manual" }, format);
    await configureService(name, { workingDirectory: "C:\\", stopTimeout: 5000, ...fields }, QUIET);
    assertEquals((await restartService(name)).state, "RUNNING");
    await uninstallService(name);
  }
});
