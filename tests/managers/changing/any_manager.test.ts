// What a change promises on every manager: it converges, and it reports no success that did not happen.
import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import { join } from "@std/path";
import * as daemonry from "../../../mod.ts";
import { listening } from "../../support/changes.ts";
import { rejects } from "../../support/errors.ts";
import { manager, WITH_DEPENDENTS } from "../../support/managers.ts";
import { subject } from "../../support/subject.ts";
import { isAlive, run, scratchFolder, scriptCommand, writeProgram } from "../../support/system.ts";

const { configureService, ensureService, ensureServices, installService, serviceExists, uninstallService } = daemonry;
const RUNNING = { state: "RUNNING", timeout: 120_000 };
const summary = ({ changes, restarted }) => [changes.map(({ field }) => field), restarted];
const NOTHING = [[], false];

const main = subject("converging");
const version = (number) => ({ ...main.spec, environment: { VERSION: `${number}` } });

/** Asserts that one call restarts the program as this version, and that the next does nothing. */
async function convergesTo(number) {
  main.forget();
  assertEquals(summary(await ensureService(version(number), RUNNING)), [["environment"], true]);
  assertEquals((await main.report()).env.VERSION, `${number}`);
  assertEquals(summary(await ensureService(version(number), RUNNING)), NOTHING);
}

test("after configureService, ensureService restarts the old process, and says what it was behind in", async () => {
  await ensureService(version(1), RUNNING);
  for (const number of [2, 3]) await configureService(main.name, { environment: version(number).environment });
  const { changes } = await ensureService(version(3), { dryRun: true });
  assertEquals(changes, [{ field: "environment", from: { VERSION: "1" }, to: { VERSION: "3" } }]);
  await convergesTo(3);
});

test("a change that is taken back, or that a restart has applied, needs no restart", async () => {
  await configureService(main.name, { environment: { VERSION: "4" } });
  assertEquals(summary(await ensureService(version(3), RUNNING)), [["environment"], false]);
  await configureService(main.name, { environment: { VERSION: "5" } });
  await manager.stop(main.name);
  main.forget();
  await manager.start(main.name);
  assertEquals((await main.report()).env.VERSION, "5");
  assertEquals(summary(await ensureService(version(5), RUNNING)), NOTHING);
});

test("a call that is killed or aborted between the write and the restart is finished by the next", async () => {
  for (const [number, interrupt] of [[6, "process.kill(process.pid, 9)"], [7, "controller.abort()"]]) {
    const program = writeProgram(`import { Installer } from "#/engine/deploy/installer.ts";
      const controller = new AbortController(), { write } = Installer.prototype;
      Installer.prototype.write = function (...args) { return write.apply(this, args).finally(() => ${interrupt}); };
      await daemonry.ensureService(${JSON.stringify(version(number))}, { signal: controller.signal });`);
    const { pid } = await main.report();
    assertNotEquals(run(scriptCommand(program), { stdio: "ignore" }).code, 0);
    assertEquals([(await daemonry.getServiceConfig(main.name)).environment.VERSION, isAlive(pid)], [`${number}`, true]);
    await convergesTo(number);
  }
});

test("a service that runs is not restarted into a program or a folder that is missing", async () => {
  const { pid } = await main.report();
  const missing = join(scratchFolder(), "missing.exe");
  for (const fields of [{ command: [missing] }, { workingDirectory: missing }]) {
    await rejects(ensureService({ ...version(7), ...fields }, listening()), "FAILED", /missing.exe" does not exist/);
  }
  assertEquals([isAlive(pid), summary(await ensureService(version(7), RUNNING))], [true, NOTHING]);
  await uninstallService(main.name);

  const options = listening();
  await installService({ ...main.spec, command: [missing] }, options);
  assertMatch(options.warnings.join(), /cannot start: the program .*missing.exe" does not exist/);
  await uninstallService(main.name);
});

test("several services are written together or not at all, and the results are in the order given", async () => {
  const [top, base, other] = [subject("top"), subject("base"), subject("other")];
  const specs = [{ ...top.spec, ...!WITH_DEPENDENTS.skip && { dependencies: [base.name] } }, base.spec, other.spec];
  const bad = { ...other.spec, command: ["no-such-program"] };
  await rejects(ensureServices([base.spec, bad]), "NOT_FOUND", new RegExp(`2 services: "${other.name}": the program`));
  await rejects(ensureServices([base.spec, base.spec]), TypeError, /appears twice/);
  await rejects(ensureServices([specs[0], { ...base.spec, dependencies: [base.name] }]), TypeError, /itself/);
  assertEquals([await serviceExists(base.name), await ensureServices([])], [false, []]);

  await installService(other.spec);
  const done = [];
  const results = await ensureServices(specs, {
    ...RUNNING,
    onProgress: ({ name, result }) => done.push([name, result]),
  });
  assertEquals(results.map(({ installed }) => installed), [true, true, false]);
  assertEquals(new Map(done), new Map(specs.map(({ name }, index) => [name, results[index]])));
  assertEquals(specs.map(({ name }) => manager.isRunning(name)), [true, true, true]);

  const changed = specs.map((spec) => ({ ...spec, environment: { NEW: "1" } }));
  await Promise.all([top, base, other].map(({ report, forget }) => report().then(forget)));
  assert((await ensureServices(changed, RUNNING)).every(({ restarted }) => restarted));
  for (const { report } of [top, base, other]) assertEquals((await report()).env.NEW, "1");
  assertEquals((await ensureServices(changed, RUNNING)).map(summary), Array(3).fill(NOTHING));
  await ensureServices(changed.toReversed(), { ...RUNNING, state: "STOPPED" });
  assertEquals(specs.map(({ name }) => manager.isRunning(name)), [false, false, false]);
});

test("a service that fails holds up only those that need it", WITH_DEPENDENTS, async () => {
  const failing = subject("broken", ["exit=3"], { systemd: { directives: { Service: { Type: "oneshot" } } } }).spec;
  const [needing, free] = [subject("needing", [], { dependencies: [failing.name] }).spec, subject("free").spec];
  const failed = [];
  const onProgress = ({ name, error }) => error && failed.push(name);
  await rejects(
    ensureServices([needing, failing, free], { ...RUNNING, onProgress }),
    "FAILED",
    /broken": it stopped|needing": a service that it depends on/,
  );
  assertEquals(failed.sort(), [failing.name, needing.name]);
  assertEquals([manager.isRunning(needing.name), manager.isRunning(free.name)], [false, true]);
});

test("a restart that fails names the dependents that it leaves down", WITH_DEPENDENTS, async () => {
  const store = subject("store").spec;
  const front = subject("front", [], { dependencies: [store.name] }).spec;
  await ensureServices([store, front], RUNNING);
  await daemonry.restartService(store.name);
  assertEquals(manager.isRunning(front.name), true);
  await configureService(store.name, {
    command: [...store.command, "exit=3"],
    systemd: { directives: { Service: { Type: "oneshot" } } },
  });
  const { message } = await rejects(daemonry.restartService(store.name), "FAILED");
  assert(message.includes(`Left stopped: "${front.name}"`) || manager.isRunning(front.name), message);
});
