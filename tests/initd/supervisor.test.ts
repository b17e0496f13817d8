// What only the supervisor of OpenRC and SysV has to cope with. tests/managers/supervision has the promise itself.
import {
  chownSync,
  existsSync,
  linkSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { ensureService, getServiceDetails, startService, stopService, uninstallService } from "../../mod.ts";
import { manager, uniqueName } from "../support/managers.ts";
import { logged, subject } from "../support/subject.ts";
import { eventually, isAlive, launch, must, scratchFolder, shell } from "../support/system.ts";

const RUNNING = { state: "RUNNING" };

test("where no cgroup can be made, a stop still ends a detached child and nothing else", async () => {
  const worker = subject("worker", ["stubborn"]);
  const launcher = subject("launcher", ["detach", ...worker.spec.command.slice(1)], {
    stopTimeout: 300,
    account: "tester",
  });
  const bystander = subject("bystander");
  must(["mount", "-o", "remount,bind,ro", "/sys/fs/cgroup"]);
  try {
    for (const { spec } of [launcher, bystander]) await ensureService(spec, RUNNING);
    const { pid, child } = await worker.report();
    assert(!readFileSync(`/proc/${pid}/cgroup`, "utf8").includes(launcher.name));
    await stopService(launcher.name);
    await eventually(() => !isAlive(pid) && !isAlive(child));
    assert(isAlive((await bystander.report()).pid));
    for (const { name } of [launcher, bystander]) await uninstallService(name);
  } finally {
    must(["mount", "-o", "remount,bind,rw", "/sys/fs/cgroup"]);
  }
});

test("with the supervisor and its watchdog both killed, a start through the manager leaves one copy", async () => {
  const { name, spec, report, forget } = subject("abandoned", ["stubborn"], { stopTimeout: 300 });
  await ensureService(spec, RUNNING);
  const old = await report();
  const watchdog = parseInt(readFileSync(`/run/daemonry/${name}.guard`, "utf8"));
  for (const pid of [watchdog, (await getServiceDetails(name)).supervisorPid]) process.kill(pid, "SIGKILL");
  forget();
  assertEquals(manager.attempt("restart", name), 0);
  assert(isAlive((await report()).pid));
  await eventually(() => !isAlive(old.pid) && !isAlive(old.child));
  await uninstallService(name);
});

test("a line without end takes bounded memory and disk", async () => {
  const [name, folder] = [uniqueName("endless"), scratchFolder()];
  const script = "head -c 100000000 /dev/zero | tr '\\0' x; echo; echo done; exec sleep 600";
  await ensureService({ name, command: ["/bin/sh", "-c", script], log: { file: join(folder, "log") } }, RUNNING);
  const logger = parseInt(readFileSync(`/run/daemonry/${name}.logger`, "utf8"));
  await eventually(() => shell(`tail -c 5 ${folder}/log 2>/dev/null || :`) === "done");
  const peaks = shell(
    `for pid in ${logger} $(cat /proc/${logger}/task/*/children); do grep -s VmHWM /proc/$pid/status || :; done`,
  );
  for (const kibibytes of peaks.match(/\d+/g)) assert(kibibytes < 20_000, peaks);
  assert(parseInt(shell(`du -sk ${folder}`)) < 25_000);
  await uninstallService(name);
});

test("without Perl, logging goes on when a batch is complete before the logger has begun to wait for it", async () => {
  const [name, folder] = [uniqueName("batches"), scratchFolder()];
  const script = `echo first; until [ -e ${folder}/go ]; do sleep 0.05; done; seq 300; echo last; exec sleep 600`;
  const log = { file: join(folder, "log"), maxSize: 4096 };
  await ensureService({ name, command: ["/bin/sh", "-c", script], log });
  shell("[ ! -e /usr/bin/perl ] || mv /usr/bin/perl /usr/bin/perl.hidden");
  try {
    await startService(name);
    await logged(name, "first");
    const logger = parseInt(readFileSync(`/run/daemonry/${name}.logger`, "utf8"));
    const pipe = readlinkSync(`/proc/${logger}/fd/6`);
    const slowed = launch(["strace", "-p", `${logger}`, "-P", pipe, "-e", "inject=openat:delay_enter=200ms"]);
    await eventually(() => /^TracerPid:\s+[1-9]/m.test(readFileSync(`/proc/${logger}/status`, "utf8")));
    writeFileSync(join(folder, "go"), "");
    await logged(name, "last").finally(() => slowed.kill());
  } finally {
    shell("[ ! -e /usr/bin/perl.hidden ] || mv /usr/bin/perl.hidden /usr/bin/perl");
  }
  await uninstallService(name);
});

test("in a folder of the service's account, a link in place of the log is not written through", async () => {
  for (const link of [symlinkSync, linkSync]) {
    const [folder, other] = [scratchFolder(), join(scratchFolder(), "other")];
    const file = join(folder, "log");
    writeFileSync(other, "");
    chownSync(folder, 1000, 1000);
    link(other, file);
    const { name, spec } = subject(link.name, [], { account: "tester", log: { file } });
    await ensureService(spec, RUNNING);
    await logged(name, "started é");
    assertEquals([statSync(other).size, existsSync(file)], [0, true]);
    await uninstallService(name);
  }
});
