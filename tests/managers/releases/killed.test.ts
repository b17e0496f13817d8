// Several deployers at once bring good, crashing and hanging releases, and are killed at each step. DAEMONRY_SEED picks
// other rounds.
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import * as daemonry from "../../../mod.ts";
import { MOST_STEPS, PATIENT, releases, ROLLBACK, SHORT_TIMEOUT, startDeployer } from "../../support/releases.ts";
import { onWindows, sleep } from "../../support/system.ts";

const SEED = Number(process.env.DAEMONRY_SEED ?? 1);
const ROUNDS = (process.env.DAEMONRY_SOAK ? 12 : 1) * (onWindows ? 2 : 6);
const DEPLOYERS = 3;
const app = releases("app");
const isGood = (revision) => revision?.startsWith("good") === true;

const deployer = fc.record({
  kind: fc.constantFrom("good", "crashing", "hanging"),
  delay: fc.nat(2500),
  isTimed: fc.nat(3),
});
const round = fc.record({
  deployers: fc.array(deployer, { minLength: DEPLOYERS, maxLength: DEPLOYERS }),
  resumes: fc.boolean(),
});

/** The steps are taken in turn. The last is one too many, so that such a deployer ends by itself. */
let steps = SEED;

/** One in four is also killed from outside, between the steps. */
async function runDeployer({ kind, delay, isTimed }, revision) {
  const spec = app[kind](revision);
  const options = { ...ROLLBACK, ...kind === "hanging" && { timeout: SHORT_TIMEOUT } };
  const killAt = 1 + (steps += 5) % (MOST_STEPS + 1);
  const { child, ended } = startDeployer("ensureService", [spec, options], killAt);
  if (isTimed === 0) await Promise.race([ended, sleep(delay).then(() => child.kill("SIGKILL"))]);
  const [, said] = /outcome: ([^]*)/.exec((await ended).output) ?? [];
  return { spec, options, killAt, said: said?.trim() };
}

/** Makes at most one call. */
async function settle(results, resumes) {
  const unfinished = (await daemonry.listUnfinishedDeploys()).find(({ name }) => name === app.name);
  if (!unfinished) return;
  const { spec, options } = results.find(({ spec }) => spec.revision === unfinished.revision);
  if (!resumes) return await daemonry.rollbackService(app.name, PATIENT);
  await daemonry.ensureService(spec, options).catch((error) => assert(!isGood(spec.revision), error.message));
}

async function assertTrueHistory(results) {
  const history = await daemonry.getServiceHistory(app.name);
  const running = await app.running();
  assert(isGood(running), `${running} is running`);
  assertEquals((await daemonry.getServiceConfig(app.name)).revision, running);
  assertEquals(history.find(({ outcome }) => outcome === "succeeded").revision, running);
  for (const { revision, outcome } of history) {
    assert(outcome !== "pending" && (isGood(revision) || outcome !== "succeeded"), `${revision} ${outcome}`);
  }
  for (const { spec: { revision }, said } of results.filter(({ said }) => said !== undefined)) {
    // Under Wine, Bun may add a line of its own.
    const isDone = said.startsWith("done");
    assertEquals(isDone, isGood(revision));
    const { outcome } = history.findLast((release) => release.revision === revision) ?? {};
    if (isDone) assertEquals(outcome, "succeeded");
    if (said.includes("Rolled back")) assertEquals(outcome, "rolledBack");
  }
}

test(`in ${ROUNDS} rounds from the seed ${SEED}, at most one more call leaves a good release and a true history`, async () => {
  await daemonry.ensureService(app.good("good"), ROLLBACK);
  let killed = 0;
  for (
    const [number, { deployers, resumes }] of fc.sample(fc.noBias(round), { seed: SEED, numRuns: ROUNDS }).entries()
  ) {
    const results = await Promise.all(deployers.map((it, index) => runDeployer(it, `${it.kind} ${number}.${index}`)));
    killed += results.filter(({ said }) => said === undefined).length;
    const before = await app.outcomes();
    try {
      await settle(results, resumes);
      await assertTrueHistory(results);
    } catch (cause) {
      const calls = results.map(({ spec, killAt, said }) => `${spec.revision}, step ${killAt}: ${said ?? "killed"}`);
      const story = [...calls, `before: ${before}`, `after: ${await app.outcomes()}`, `resumes: ${resumes}`];
      throw new Error(`${story.join("\n")}\n${cause.stack}`, { cause });
    }
  }
  console.log(`${ROUNDS * DEPLOYERS} deployers, of which ${killed} were killed`);
  assert(killed > 0);
  await daemonry.uninstallService(app.name, PATIENT);
});
