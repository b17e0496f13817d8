// A check before a change sees the machine as it will be, and a start is judged from when the program really begins.
import { copyFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import * as daemonry from "../../../mod.ts";
import { listening, QUIET } from "../../support/changes.ts";
import { rejects } from "../../support/errors.ts";
import { uniqueName } from "../../support/managers.ts";
import { SUBJECT, subject } from "../../support/subject.ts";
import { machine, must, run, scratchFolder } from "../../support/system.ts";

const RUNNING = { ...QUIET, state: "RUNNING", timeout: 120_000 };

test("an account that is about to be made is checked as one that exists", async () => {
  const { name, spec, report, forget } = subject("future");
  const hidden = join(scratchFolder(), "program");
  copyFileSync(SUBJECT, hidden);
  const asRoot = { ...spec, command: spec.command.with(0, hidden) };
  await daemonry.ensureService(asRoot, RUNNING);
  const { pid } = await report();
  await rejects(daemonry.ensureService({ ...asRoot, createAccount: true }, RUNNING), "FAILED", /has no access to/);
  assertEquals([(await daemonry.getServiceStatus(name)).pid, run(["id", name]).code], [pid, 1]);

  // Its home is made with it.
  const options = listening({ state: "RUNNING" });
  forget();
  await daemonry.ensureService({ ...spec, createAccount: true, workingDirectory: `/var/lib/${name}` }, options);
  assertEquals([(await report()).cwd, options.warnings], [`/var/lib/${name}`, []]);
  await daemonry.uninstallService(name);
});

test("a program that ends at once fails its start, however long its environment file takes to read", async () => {
  const file = join(scratchFolder(), "large.env");
  writeFileSync(file, Array.from({ length: 600 }, (_, index) => `V${index}=${"x".repeat(1000)}\n`).join(""));
  const spec = { name: uniqueName("large"), command: ["/bin/sh", "-c", "exit 3"], environmentFiles: [file] };
  await rejects(daemonry.ensureService(spec, RUNNING), "FAILED", /exit code 3/);
  await daemonry.uninstallService(spec.name);
});

test("or its account to look up", {
  skip: !["openrc", "sysv"].includes(machine) && "only a script runs getent for that",
}, async () => {
  const slow = join(scratchFolder(), "getent");
  copyFileSync("/usr/bin/getent", `${slow}.real`);
  writeFileSync(slow, `#!/bin/sh\nsleep 1\nexec ${slow}.real "$@"\n`, { mode: 0o755 });
  const spec = { name: uniqueName("lookup"), command: ["/bin/sh", "-c", "exit 3"], account: "tester" };
  must(["mount", "--bind", slow, "/usr/bin/getent"]);
  await rejects(daemonry.ensureService(spec, RUNNING), "FAILED", /exit code 3/)
    .finally(() => must(["umount", "-l", "/usr/bin/getent"]));
  await daemonry.uninstallService(spec.name);
});
