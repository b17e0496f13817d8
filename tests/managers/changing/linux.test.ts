// What the Linux managers share: the lock, the undoing of a change, and accounts.
import { chmodSync, existsSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { clearImmediate, setImmediate } from "node:timers";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import * as daemonry from "../../../mod.ts";
import { assertUnchanged, failAtEachStep, listening, snapshot } from "../../support/changes.ts";
import { rejects } from "../../support/errors.ts";
import { manager } from "../../support/managers.ts";
import { subject } from "../../support/subject.ts";
import { eventually, machine, mayChange, must, onWindows, run, scratchFolder, shell } from "../../support/system.ts";

mayChange("/run/daemonry.lock.d");

const { configureService, ensureService, installService, uninstallService } = daemonry;
const onLinux = { skip: onWindows && "tests/windows has this for the SCM" };
const fileOf = (name) => machine === "systemd" ? `/etc/systemd/system/${name}.service` : `/etc/init.d/${name}`;

test("an account or a program that cannot work is named", onLinux, async () => {
  const { name, spec } = subject("unfit");
  const hidden = scratchFolder();
  const [script, plain] = ["/srv/windows-script", "/srv/plain"];
  writeFileSync(script, "#!/bin/sh\r\n", { mode: 0o755 });
  writeFileSync(plain, "");
  writeFileSync(join(hidden, "run"), "#!/bin/sh\n", { mode: 0o755 });
  const cases = [
    [{ account: "wwwdata" }, /cannot start: the account "wwwdata" does not exist/],
    [{ command: [plain] }, /is not executable/],
    [{ command: ["/srv"] }, /is not a file/],
    [{ command: [script] }, /needs the interpreter "\/bin\/sh\\r"/],
    [{ workingDirectory: plain }, /is not a folder/],
    [{ account: "tester", command: [join(hidden, "run")] }, new RegExp(`"tester" has no access to "${hidden}"`)],
    [{ account: "tester" }, /^$/],
  ];
  for (const [fields, warning] of cases) {
    const options = listening();
    await ensureService({ ...spec, ...fields }, options);
    assertMatch(options.warnings.join(), warning);
  }
  await uninstallService(name);
});

test("an install that is aborted once its file is there leaves nothing", onLinux, async () => {
  const { name, spec } = subject("aborted", [], { startType: "auto" });
  const [before, controller] = [snapshot(), new AbortController()];
  // Looking on each turn of the event loop cannot fall behind the install, as a file watcher's thread can.
  const look = () => existsSync(fileOf(name)) ? controller.abort() : nextLook = setImmediate(look);
  let nextLook = setImmediate(look);
  const installing = installService(spec, { signal: controller.signal }).finally(() => clearImmediate(nextLook));
  await rejects(installing, DOMException);
  // This waits for the lock, and so for the undoing.
  await installService(spec);
  await uninstallService(name);
  assertUnchanged(before);
});

test("a failure at any step leaves the files and the links, and the service running", onLinux, async () => {
  const { name, spec } = subject("stepped", [], { startType: "auto" });
  const before = snapshot();
  assert(await failAtEachStep(() => installService(spec)) >= 2);
  await daemonry.startService(name);
  const path = fileOf(name);
  chmodSync(path, 0o750);
  shell(`chown 0:1000 ${path}`);
  const installed = snapshot();
  assert(await failAtEachStep(() => configureService(name, { startType: "manual", description: "new" })) >= 2);
  await configureService(name, { startType: "auto", description: null });
  assertUnchanged(installed);
  assert(await failAtEachStep(() => uninstallService(name), [], () => assert(manager.isRunning(name))) >= 2);
  assertUnchanged(before);
});

test("a lock that cannot be taken stops a change, and says why", onLinux, async () => {
  const { name, spec } = subject("locked");
  await ensureService(spec, { state: "RUNNING" });
  const { pid } = await daemonry.getServiceStatus(name);
  shell("rm -rf /run/daemonry.lock /run/daemonry.lock.d; mkdir /run/daemonry.lock; touch /run/daemonry.lock.d");
  const before = snapshot();
  for (const change of [() => configureService(name, { description: "new" }), () => uninstallService(name)]) {
    await rejects(change(), "OS_ERROR", /the lock in \/run cannot be taken \(.*daemonry.lock/);
  }
  shell("rm -r /run/daemonry.lock /run/daemonry.lock.d");
  assertUnchanged(before);
  assertEquals((await daemonry.getServiceStatus(name)).pid, pid);
});

test("without flock, installers still take turns, and one that died holds up nobody", onLinux, async () => {
  const { name, spec } = subject("unlocked");
  await installService(spec);
  const flock = run(["sh", "-c", "command -v flock"]).stdout.trim();
  if (flock) must(["mv", flock, "/srv/flock"]);
  try {
    shell("mkdir -p /run/daemonry.lock.d; touch /run/daemonry.lock.d/1 /run/daemonry.lock.d/4000000");
    const changes = [{ displayName: "A" }, { description: "b" }, { stopTimeout: 3 }, { workingDirectory: "/srv" }];
    await Promise.all(changes.map((change) => configureService(name, change, { timeout: 120_000 })));
    assertEquals(await daemonry.getServiceConfig(name), Object.assign({}, spec, ...changes));
    await eventually(() => existsSync("/run/daemonry.lock.d") && shell("ls /run/daemonry.lock.d") === "1\n4000000");
  } finally {
    if (flock) must(["mv", "/srv/flock", flock]);
  }
});
