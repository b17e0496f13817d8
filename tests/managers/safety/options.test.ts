// A mistyped option does no damage, and an object that several calls share keeps working.
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { listening } from "../../support/changes.ts";
import { rejects } from "../../support/errors.ts";
import { subject } from "../../support/subject.ts";

const { name, spec } = subject("kept");
const other = subject("never").spec;

const CALLS = {
  install: (options) => daemonry.installService(other, options),
  ensure: (options) => daemonry.ensureService(other, options),
  ensureMany: (options) => daemonry.ensureServices([other], { rollback: true, ...options }),
  configure: (options) => daemonry.configureService(name, { description: "new" }, options),
  revert: (options) => daemonry.revertService(name, options),
  stop: (options) => daemonry.stopService(name, options),
  restart: (options) => daemonry.restartService(name, options),
  uninstall: (options) => daemonry.uninstallService(name, options),
};

test("an option that would have changed a call's meaning is a TypeError", async () => {
  await daemonry.ensureService(spec, { state: "RUNNING" });
  const before = await daemonry.getServiceStatus(name);
  const mistakes = [
    [{ dryrun: true }, /"dryrun"; did you mean dryRun/],
    [{ "dry-run": true }, /dryRun/],
    [{ check: true }, /dryRun/],
    [{ user: true }, /scope/],
    [{ system: false }, /scope/],
    [{ scop: "user" }, /scope/],
    [{ hostname: "web1" }, /host/],
    [{ wiat: false }, /wait/],
    [{ rollBack: true }, /rollback/],
    [{ abortSignal: AbortSignal.abort() }, /signal/],
  ];
  for (const [options, message] of mistakes) {
    for (const call of Object.values(CALLS)) await rejects(call(options), TypeError, message);
  }
  for (const call of ["install", "configure", "stop", "restart", "uninstall"]) {
    await rejects(CALLS[call]({ dryRun: true }), TypeError, /dryRun is only for/);
  }
  await rejects(CALLS.install({ account: "tester" }), TypeError, /belongs in the spec/);
  assertEquals(await daemonry.getServiceStatus(name), before);
  assertEquals([await daemonry.getServiceConfig(name), await daemonry.serviceExists(other.name)], [spec, false]);
});

test("one object serves every call, and a key of the program's own gives at most a warning", async () => {
  const known = { state: "RUNNING", rollback: true, dryRun: false, lines: 5, dependents: true, timeout: 120_000 };
  const shared = listening({ ...known, user: false, server: new Map(), onDone() {} });
  await daemonry.ensureService(spec, shared);
  await CALLS.configure(shared);
  await CALLS.stop(shared);
  assertEquals(shared.warnings.filter((warning) => warning.includes("option")), []);
  await CALLS.uninstall({ ...shared, stage: "production" });
  assertMatch(shared.warnings.at(-1), /option "stage" is not known/);
  assertEquals(await daemonry.serviceExists(name), false);
});
