// Who may do what to a service. Wine checks no rights, so tests/native/scm_managing.dll.c does.
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { inspect } from "node:util";
import { assert, assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import { join } from "@std/path";
import { retryWhileHeld } from "../../../backends/shared/held_files.ts";
import * as svc from "../../../ffi/libraries/advapi32_services.ts";
import { library, substitute } from "../../../ffi/library.ts";
import * as daemonry from "../../../mod.ts";
import * as windows from "../../../windows.ts";
import { rejects } from "../../support/errors.ts";
import { manager, uniqueName } from "../../support/managers.ts";
import { native, readUntil, scratchFolder } from "../../support/system.ts";

substitute("advapi32.dll", native("scm_managing.dll"));
const double = library(native("scm_managing.dll"), {
  set_rights: { parameters: ["bool", "u32", "u32"], result: "void" },
  require_logon: { parameters: ["bool"], result: "void" },
});

const ALL = 0xffffffff;
const name = uniqueName("guarded");
const spec = { name: uniqueName("new"), command: [native("service.exe")], hosted: true, startType: "manual" };
manager.create(name);

async function withRights(impersonating, toManager, toService, work) {
  double.set_rights(impersonating, toManager, toService);
  try {
    await work();
  } finally {
    double.set_rights(impersonating, ALL, ALL);
  }
}

test("the rights to query, start and stop a service are enough to restart and watch it", () =>
  withRights(
    false,
    svc.SC_MANAGER_CONNECT,
    svc.SERVICE_QUERY_STATUS | svc.SERVICE_START | svc.SERVICE_STOP,
    async () => {
      const watcher = daemonry.watchServices([name], { timeout: 60_000 });
      await watcher.next();
      const { pid } = await daemonry.startService(name);
      await readUntil(watcher, ({ current }) => current.state === "RUNNING");
      await watcher.return();
      assertNotEquals((await daemonry.restartService(name)).pid, pid);
      await daemonry.stopService(name);
      assertEquals((await daemonry.waitForService(name, "STOPPED")).state, "STOPPED");
      await rejects(daemonry.watchServices().next(), "ACCESS_DENIED");
    },
  ));

/** Begins a call while impersonating. The impersonation has ended before the call gets anywhere. */
const impersonating = (call) => windows.impersonateSelf("impersonation", () => [call()])[0];

test("a call that is begun while impersonating has that user's rights, and no other call does", async () => {
  await withRights(true, svc.SC_MANAGER_CONNECT, svc.SERVICE_QUERY_STATUS, async () => {
    assertEquals((await impersonating(() => daemonry.getServiceStatus(name))).state, "STOPPED");
    for (
      const call of [
        () => daemonry.startService(name),
        () => daemonry.listServices(),
        () => daemonry.installService(spec),
        () => daemonry.ensureService(spec),
        () => daemonry.ensureServices([spec], { rollback: true }),
        () => daemonry.uninstallService(name),
        () => windows.interrogateService(name),
      ]
    ) {
      await Promise.all([rejects(impersonating(call), "ACCESS_DENIED"), daemonry.getServiceConfig(name)]);
    }
    await rejects(impersonating(() => daemonry.watchServices()).next(), "ACCESS_DENIED");
    await rejects(impersonating(() => daemonry.readServiceLogs(name)).next(), "INVALID_STATE", /impersonating/);
  });
  assertEquals([manager.isRunning(name), manager.traces(spec.name)], [false, ""]);

  await withRights(false, 0, 0, async () => {
    await rejects(daemonry.getServiceStatus(name), "ACCESS_DENIED");
    await impersonating(() => daemonry.startService(name));
    assertEquals((await impersonating(() => daemonry.restartService(name))).state, "RUNNING");
    await impersonating(() => daemonry.stopService(name));
  });
});

test("credentials open a host, and no error shows their password", async () => {
  const host = "localhost";
  const credentials = { user: "CORP\\admin", password: daemonry.Secret.conceal("sésame") };
  double.require_logon(true);
  await daemonry.installService(spec, { host, credentials });
  const warnings = [], onWarning = (message) => warnings.push(message);
  assertEquals((await daemonry.startService(spec.name, { host, credentials })).state, "RUNNING");
  await daemonry.configureService(spec.name, { account: "Guest", password: "x" }, { host, credentials, onWarning });
  assertMatch(warnings.join(), /needs SeServiceLogonRight/);
  await daemonry.uninstallService(spec.name, {
    host,
    credentials: windows.createLogonIdentity("admin", "sésame", "CORP"),
  });

  for (
    const [options, expected] of [
      [{ host }, "ACCESS_DENIED"],
      [{ host, credentials: { user: "CORP\\admin", password: "hunter2" } }, "ACCESS_DENIED"],
      [{ host, credentials: "admin:hunter2" }, TypeError],
      [{ host, credentials: { user: "admin", password: ["hunter2"] } }, TypeError],
      [{ host, credentials: { user: "admin", password: "hunter2\0" } }, TypeError],
      [{ credentials: { user: "admin", password: "hunter2" } }, TypeError],
    ]
  ) {
    const error = await rejects(daemonry.getServiceStatus(name, options), expected);
    assert(!inspect(error).includes("hunter2"), error.message);
  }
  double.require_logon(false);
});

test("a file that a scanner holds is renamed once that lets go, and the wait for it is bounded", async () => {
  const folder = join(scratchFolder(), "copy"), file = join(folder, "runtime.exe");
  mkdirSync(folder);
  writeFileSync(file, "");
  const scanner = await windows.createFile(file, { access: "GENERIC_READ", share: ["read"] });
  let attempts = 0;
  const rename = () => Promise.resolve().then(() => (attempts++, renameSync(file, `${file}.moved`)));
  await rejects(retryWhileHeld(rename, 0), Error);
  await retryWhileHeld(() => rename().finally(() => scanner.close()));
  assertEquals(attempts, 3);
});
