// Installers that die, run out of disk, or race.
import { existsSync, rmSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { rejects } from "../../support/errors.ts";
import { manager, systemctlShow, uniqueName } from "../../support/managers.ts";
import { SUBJECT } from "../../support/subject.ts";
import {
  machine,
  must,
  onWindows,
  run,
  runtime,
  scratchFolder,
  scriptCommand,
  shell,
  writeProgram,
} from "../../support/system.ts";

const FOLDER = machine === "systemd" ? "/etc/systemd/system" : "/etc/init.d";
const onLinux = { skip: onWindows && "windows_installers.test.ts has this for the SCM" };

const versions = (label) => [
  { name: uniqueName(label), command: [SUBJECT], description: "old", startType: "manual", hosted: true },
  { name: uniqueName(label), command: [SUBJECT, "new"], description: "new", startType: "auto", hosted: true },
];

const configOf = (name) => daemonry.getServiceConfig(name).catch((error) => assertEquals(error.code, "NOT_FOUND"));

/** Asserts that the service is exactly one of these specs, by our account and the system's, and returns which. */
async function wholeAs(name, specs) {
  const config = await configOf(name);
  const index = specs.findIndex((spec) => spec?.description === config?.description);
  assertEquals([config, manager.startsAtBoot(name)], [specs[index], config?.startType === "auto"]);
  if (config && machine === "systemd") assertEquals(systemctlShow(name, "NeedDaemonReload"), "no");
  return index;
}

// What is left after a kill depends on the system calls made, and hardly on the runtime that made them.
const killing = {
  skip: onLinux.skip || (runtime !== "bun" && !process.env.DAEMONRY_SOAK && "the other runtimes take this in the soak"),
};

test("an installer that is killed at any step leaves the old service", killing, async () => {
  const [old, next] = versions("killed");
  const [links, renames] = ["link,linkat", "rename,renameat,renameat2"];
  // KILL ends a process before its system call is made, and any other fatal signal as the call returns.
  const justBefore = (calls) => ({ calls, signal: "KILL" });
  const justAfter = (calls) => ({ calls, signal: "ALRM" });
  // The file is made, filled, synced and put in its place; then the manager is told.
  const writing = ["fchmod", "fsync", links].map(justBefore);
  const changes = [
    [undefined, next, [...writing, justAfter(links)]],
    [old, next, [...writing, justBefore(renames), justAfter(renames)]],
    [next, undefined, [justBefore(renames), justAfter(renames)]],
  ];
  for (const [before, after, steps] of changes) {
    const call = after ? `ensureService(${JSON.stringify(after)})` : `uninstallService("${old.name}")`;
    for (const { calls, signal } of steps) {
      await (before ? daemonry.ensureService(before) : daemonry.uninstallService(old.name).catch(() => {}));
      // Children are let go of at their exec, so that only the installer itself is killed.
      const strace = ["strace", "--follow-forks", "--detach-on=execve", `--trace=${calls}`];
      const installer = scriptCommand(writeProgram(`await daemonry.${call}; process.exit(0);`));
      // Without a home, no runtime has a cache whose files would be taken for the installer's.
      const env = { PATH: process.env.PATH, HOME: "/proc" };
      const { stderr } = run([...strace, `--inject=${calls}:signal=${signal}`, ...installer], { env });
      assertMatch(stderr, new RegExp(`killed by SIG${signal}`));
      must(["flock", "/run/daemonry.lock", "true"]);
      assertEquals(await wholeAs(old.name, [before, after]), 0, `${call}\n${stderr}`);
    }
  }
  await daemonry.ensureService(old);
  assertEquals(shell(`find ${FOLDER} -name '.daemonry-*'`), "");
});

test("a step to undo has reached the undo helper before the installer goes on", onLinux, () => {
  const folder = scratchFolder();
  const installer = writeProgram(`
    import { UndoHelper } from "#/backends/posix/transaction/undo_helper.ts";
    import { Operation } from "#/core/operation.ts";
    const helper = await UndoHelper.start("${folder}", new Operation());
    for (const step of [1, 2, 3]) await helper.onUndo("echo " + step + " >>${folder}/undone");
    process.kill(process.pid, 9);`);
  run(scriptCommand(installer));
  assertEquals(must(["flock", `${folder}/daemonry.lock`, "cat", `${folder}/undone`]), "3\n2\n1");
});

test("a full or read-only disk leaves the old service", onLinux, async () => {
  const [old, next] = versions("disk");
  await daemonry.installService(old);
  shell(`cp -a ${FOLDER} /tmp/saved; mount -t tmpfs -o size=1m none ${FOLDER}; cp -a /tmp/saved/. ${FOLDER}`);
  const faults = {
    ENOSPC: `cat /dev/zero >${FOLDER}/.filler 2>/dev/null || :`,
    EROFS: `rm ${FOLDER}/.filler; mount -o remount,ro ${FOLDER}`,
  };
  for (const [errno, script] of Object.entries(faults)) {
    shell(script);
    for (const spec of [next, { ...next, name: uniqueName("other") }]) {
      assertEquals((await rejects(daemonry.ensureService(spec), "OS_ERROR")).nativeCode, errno);
    }
    assertEquals([await wholeAs(old.name, [old]), manager.traces(uniqueName("other"))], [0, ""]);
    assertEquals(shell(`find ${FOLDER} -name '.daemonry-*'`), "");
  }
  shell(`umount ${FOLDER}`);
  rmSync("/tmp/saved", { recursive: true });
});

test("an install whose links cannot be made leaves nothing", {
  skip: machine !== "sysv" && "the conformance suite has the others",
}, async () => {
  const [, spec] = versions("unlinked");
  shell("mount --bind /bin/false /usr/sbin/insserv");
  await rejects(daemonry.installService(spec), "OS_ERROR", /insserv failed/);
  shell("umount /usr/sbin/insserv");
  assertEquals(existsSync(`/etc/init.d/${spec.name}`), false);
});

test("of two installers that race, one wins whole", async () => {
  const specs = versions("raced");
  const results = await Promise.allSettled(specs.map((spec) => daemonry.installService(spec)));
  assertEquals(results.map(({ reason }) => reason?.code).sort(), ["ALREADY_EXISTS", undefined]);
  assertEquals(results[await wholeAs(specs[0].name, specs)].status, "fulfilled");

  await Promise.all(
    [{ displayName: "Raced" }, { description: "both" }].map((changes) =>
      daemonry.configureService(specs[0].name, changes)
    ),
  );
  const { displayName, description } = await configOf(specs[0].name);
  assertEquals([displayName, description], ["Raced", "both"]);
});

test("of two that ensure different specs at once, the later one wins whole", async () => {
  const [base] = versions("ensured");
  const specs = [{ ...base, description: "one", displayName: "One" }, {
    ...base,
    description: "two",
    stopTimeout: 4000,
  }];
  // The first time there is no service yet.
  for (const installs of [1, 0]) {
    const results = await Promise.all(specs.map((spec) => daemonry.ensureService(spec)));
    assertEquals(results.filter(({ installed }) => installed).length, installs);
    await wholeAs(base.name, specs);
    await daemonry.ensureService(base);
  }
});
