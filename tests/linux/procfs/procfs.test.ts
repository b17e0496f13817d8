// The process functions on Linux, against ps and psutil, and in the corner cases of procfs.
import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { release } from "node:os";
import process from "node:process";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { find } from "../../../backends/linux/processes/mod.ts";
import { askNameService } from "../../../backends/linux/processes/users.ts";
import { ratesBetween } from "../../../core/processes/rates.ts";
import * as daemonry from "../../../mod.ts";
import { isInUse, SUBJECT, testWithSubjects } from "../../linux_and_windows/processes/subjects.ts";
import { rejects } from "../../support/errors.ts";
import * as system from "../../support/system.ts";

const { AS_TESTER, evaluate, eventually, launch, must, scratchFolder, shell } = system;
const { endProcess, getProcess, getProcessTree, listProcesses, processExists, waitForProcess } = daemonry;
const { getThread, listModules, listThreads, measureThread } = daemonry;

system.requireThrowawayMachine();

const psutil = (pid, expression) =>
  JSON.parse(
    must(["python3", "-c", `import json, psutil; p = psutil.Process(${pid}); print(json.dumps(${expression}))`]),
  );
const stateOf = (pid) => must(["ps", "-o", "state=", "-p", `${pid}`]);
const near = (actual, expected, slack) => assert(Math.abs(actual - expected) <= slack, `${actual} is not ${expected}`);

/** A folder that any user may write reports in. */
function openFolder() {
  const folder = scratchFolder();
  chmodSync(folder, 0o777);
  return folder;
}

/** What goes before a command to run it, after `script`, with mounts of its own. */
const afterMounting = (script) => ["unshare", "--mount", "sh", "-ec", `${script}; exec "$@"`, "sh"];

/** Source that runs a shell script from within an evaluated program. */
const inShell = (script) =>
  `process.getBuiltinModule("node:child_process").execFileSync("sh", ["-ec", ${JSON.stringify(script)}])`;

async function stop(pid) {
  process.kill(pid, "SIGSTOP");
  await eventually(async () => (await listThreads(pid)).every(({ state }) => state === "SUSPENDED"));
}

testWithSubjects("every field agrees with psutil and ps", async (start) => {
  const { pid } = await start("paced", { prefix: ["nice", "-n", "5", ...AS_TESTER], folder: openFolder() });
  await eventually(async () => (await getProcess(pid)).io.writeBytes > 50_000);
  await stop(pid);
  const ours = await getProcess(pid);
  const theirs = {
    parentPid: "p.ppid()",
    name: "p.name()",
    path: "p.exe()",
    args: "p.cmdline()",
    user: "p.username()",
    userId: "p.uids().effective",
    priority: "p.nice()",
    threadCount: "p.num_threads()",
    threadIds: "sorted(thread.id for thread in p.threads())",
    handleCount: "p.num_fds()",
    virtualMemory: "p.memory_info().vms",
    pageFileMemory: "p.memory_full_info().swap",
    userTime: "round(1000 * p.cpu_times().user)",
    privilegedTime: "round(1000 * p.cpu_times().system)",
  };
  const [values, io, startTime] = psutil(pid, `[[${Object.values(theirs)}], p.io_counters(), p.create_time()]`);
  assertEquals(Object.keys(theirs).map((field) => ours[field]), values);
  assertEquals([ours.user, ours.priority], ["tester", 5]);
  const { readOperations, writeOperations, readBytes, writeBytes } = ours.io;
  assertEquals([readOperations, writeOperations, readBytes, writeBytes], [...io.slice(0, 2), ...io.slice(4)]);
  assertEquals(ours.startTime.getTime(), Math.round(1000 * startTime));

  const [resident, minor, major] = must(["ps", "-o", "rss=,min_flt=,maj_flt=", "-p", `${pid}`]).split(/ +/).map(Number);
  assertEquals(ours.pageFaults, minor + major);
  // Each processor keeps some of the kernel's count to itself.
  near(ours.memory, 1024 * resident, 2 ** 22);

  const threads = await listThreads(pid);
  const rows = threads.map((thread) =>
    [thread.tid, thread.rawState, thread.basePriority, thread.priority + 20].join(" ")
  );
  assertEquals(
    rows,
    must(["ps", "-Lo", "tid=,state=,ni=,priority=", "-p", `${pid}`]).replace(/ +/g, " ").split(/\n ?/),
  );
  assertEquals(threads[0].contextSwitches, psutil(pid, "sum(p.num_ctx_switches())"));
  const files = psutil(
    pid,
    "sorted({map.path for map in p.memory_maps(False) if 'x' in map.perms and '/' in map.path})",
  );
  assertEquals((await listModules(pid)).map(({ path }) => path).sort(), files);
});

testWithSubjects("a sleeping thread has a wait reason", async (start) => {
  const { pid, tid } = await start("idle");
  const channel = () => readFileSync(`/proc/${pid}/task/${tid}/wchan`, "utf8");
  // The kernel may still say 0 for a moment after the thread has gone to sleep.
  await eventually(async () => (await getThread(tid)).state === "WAITING" && channel() !== "0");
  assertEquals((await getThread(tid)).waitReason, channel());
});

testWithSubjects("the counters grow in proportion to the work done", async (start) => {
  const { pid, tid } = await start("paced");
  const found = await find(pid);
  // The process is stopped for each reading, so that all its counters are from one moment.
  const read = async () => (await stop(pid), [await found.usage(), await found.usage(tid)]);
  const before = await read();
  process.kill(pid, "SIGCONT");
  await eventually(async () => (await found.usage()).io.writeOperations > before[0].io.writeOperations + 100);
  for (const [index, after] of (await read()).entries()) {
    // Over one second, a rate is the growth itself.
    const rates = ratesBetween({ ...before[index], readAt: 0 }, { ...after, readAt: 1000 });
    const { readBytes, writeBytes, readOperations, writeOperations: rounds, dataBytes } = rates.ioPerSecond;
    const counts = [
      writeBytes / 1000,
      readBytes / 600,
      dataBytes / 1600,
      readOperations / 2,
      rates.pageFaultsPerSecond,
    ];
    for (const count of counts) near(count, rounds, 5);
    assert(rounds > 100 && rates.contextSwitchesPerSecond > rounds / 2, JSON.stringify(rates));
  }
  assertEquals((await measureThread(pid, { interval: 20 })).ioPerSecond.dataBytes, 0);
});

testWithSubjects("a name may hold anything, and is not cut", async (start) => {
  for (const name of ["a) R 1 (b", ") ", "new\nTgid:\t1", "exactly-15-byte", "sixteen-bytes-16", "éééééééé€😀"]) {
    const program = join(scratchFolder(), name);
    symlinkSync(SUBJECT, program);
    const { pid } = await start("idle", { program });
    const found = await getProcess(pid);
    assertEquals([found.name, found.parentPid, found.path], [name, process.pid, SUBJECT]);
    assertEquals((await listProcesses({ name })).map((entry) => entry.pid), [pid]);
    assertEquals(await processExists(pid, { path: program }), true);
  }
});

test("a script has its own long name, and arguments need not be UTF-8", async () => {
  const script = join(scratchFolder(), "a-script-with-a-long-name");
  writeFileSync(script, "#!/bin/sh -e\nread line\n", { mode: 0o755 });
  const child = launch(["sh", "-c", `exec "$0" "" "$(printf 'a\\377b')" ""`, script], { stdio: "pipe" });
  await eventually(() => processExists(child.pid, { name: "a-script-with-a-long-name" }));
  assertEquals((await getProcess(child.pid)).args, ["/bin/sh", "-e", script, "", "a\uFFFDb", ""]);
  assertEquals(await endProcess(child.pid), true);
});

testWithSubjects("a program that has been deleted keeps its path", async (start) => {
  const program = join(scratchFolder(), "upgraded");
  copyFileSync(SUBJECT, program);
  const { pid } = await start("idle", { program });
  rmSync(program);
  assertEquals(await processExists(pid, { path: program }), true);
  assertEquals((await listModules(pid))[0].path, program);
});

testWithSubjects("a zombie is not alive", async (start) => {
  const { pid } = await start("neglectful");
  const zombie = Number(must(["pgrep", "-P", `${pid}`]));
  await eventually(() => stateOf(zombie) === "Z");
  assertEquals([await processExists(zombie), await endProcess(zombie)], [false, true]);
  assertEquals((await getProcessTree(pid)).children, []);
  await rejects(getThread(zombie), "NOT_FOUND");
  await waitForProcess(zombie);
});

testWithSubjects("a process whose first thread has ended is alive", async (start) => {
  const { pid, tid, exit } = await start("headless");
  await eventually(() => stateOf(pid) === "Z");
  assertEquals((await listThreads(pid)).map((thread) => thread.tid), [tid]);
  const { threadCount, threadIds } = await getProcess(pid);
  assertEquals([threadCount, threadIds], [1, [tid]]);
  await rejects(waitForProcess(pid, { timeout: 50 }), "TIMEOUT");
  assertEquals([await endProcess(pid), await exit], [true, "SIGTERM"]);
});

testWithSubjects("a thread's id does not end its process", async (start) => {
  const { pid, tid, timesAsked } = await start("polite");
  await endProcess(tid, { force: true, timeout: 0 });
  assertEquals([await processExists(pid), timesAsked()], [true, 0]);
});

testWithSubjects("a stopped process is resumed so that it can handle the request", async (start) => {
  const { pid, exit } = await start("polite");
  await stop(pid);
  assertEquals([await endProcess(pid), await exit], [true, 7]);
});

/** Starts a sleeping process with a chosen pid, through clone3's set_tid. */
function startWithPid(pid) {
  const source = `import ctypes, os
pid = ctypes.c_int(${pid})
SYS_clone3, SIGCHLD = 435, 17
args = (ctypes.c_uint64 * 10)(0, 0, 0, 0, SIGCHLD, 0, 0, 0, ctypes.addressof(pid), 1)
child = ctypes.PyDLL(None).syscall(SYS_clone3, args, ctypes.sizeof(args))
if child == 0:
    os.closerange(0, 3)
    os.execvp("sleep", ["sleep", "infinity"])
assert child == pid.value`;
  must(["python3", "-c", source]);
}

testWithSubjects("a process that reuses a pid is not signalled", async (start) => {
  const first = await start("idle");
  const record = await getProcess(first.pid);
  // This is what a call that is under way holds when the pid is reused.
  const found = await find(first.pid);
  first.child.kill("SIGKILL");
  await first.exit;
  startWithPid(first.pid);
  try {
    assertEquals([await processExists(first.pid), await processExists(record)], [true, false]);
    assertEquals(await endProcess(record, { force: true, timeout: 0 }), true);
    assertEquals([await found.askToEnd(), await found.kill(), await found.threads()], [false, false, undefined]);
    assertEquals(await processExists(first.pid), true);
  } finally {
    process.kill(first.pid, "SIGKILL");
  }
});

testWithSubjects("a tree that keeps growing is killed to the last process", async (start) => {
  const { pid } = await start("breeder");
  await eventually(async () => (await listProcesses({ name: "second (é)" })).length > 20);
  assertEquals(await endProcess(pid, { tree: true, force: true, timeout: 0 }), true);
  assertEquals(await listProcesses({ name: "second (é)" }), []);
});

test("the caller is spared when it ends a tree that it is in", () => {
  const prefix = ["sh", "-c", `sh -c 'sleep 60 >&- 2>&- & "$@"; true' sh "$@" | cat`, "sh"];
  const ended = evaluate(
    `{
    const { children } = await daemonry.getProcessTree(process.ppid);
    const result = await daemonry.endProcess(process.ppid, { tree: true, force: true });
    return [result, ...await Promise.all(children.map((child) => daemonry.processExists(child)))];
  }`,
    { prefix },
  );
  assertEquals(ended, [true, false, true]);
});

testWithSubjects("another user's process is there, with fields missing, and cannot be ended", async (start) => {
  const { pid, timesAsked } = await start("polite");
  const [details, ...refusals] = evaluate(
    `Promise.all([daemonry.getProcess(${pid}), ...[
      daemonry.listModules(${pid}),
      daemonry.endProcess(${pid}, { force: true, tree: true }),
      daemonry.waitForProcess(${pid}, { timeout: 100 }),
    ].map((call) => call.catch(({ code }) => code))])`,
    { prefix: AS_TESTER },
  );
  assertEquals([details.name, details.user, details.args[1]], ["subject", "root", "polite"]);
  assertEquals([details.path, details.io, details.handleCount], [undefined, undefined, undefined]);
  assertEquals([...refusals, timesAsked()], ["ACCESS_DENIED", "ACCESS_DENIED", "TIMEOUT", 0]);
});

testWithSubjects("a descendant that may not be ended is named, once the rest have been", async (start) => {
  const prefix = ["sh", "-c", 'sleep 60 & exec "$@"', "sh", ...AS_TESTER];
  const { pid, exit } = await start("stubborn", { prefix, folder: openFolder() });
  const [child] = (await getProcessTree(pid)).children;
  const ending = `daemonry.endProcess(${pid}, { tree: true, force: true, timeout: 0 })`;
  const { code, message } = evaluate(ending, { prefix: AS_TESTER });
  assertEquals([code, await exit, await processExists(child)], ["ACCESS_DENIED", "SIGKILL", true]);
  assert(message.includes(`descendant ${child.pid}: signalling it is not permitted`), message);
});

testWithSubjects("a process that hidepid hides is denied, and not taken to be gone", async (start) => {
  const { pid } = await start("idle");
  for (const level of [1, 2]) {
    const answers = evaluate(
      `Promise.all([
        daemonry.processExists(${pid}),
        daemonry.listProcesses().then((all) => all.some(({ pid }) => pid === ${pid})),
        ...[daemonry.getProcess, daemonry.waitForProcess, daemonry.endProcess].map((f) => f(${pid}).catch((e) => e.code)),
      ])`,
      { prefix: [...afterMounting(`mount -t proc -o hidepid=${level} proc /proc`), ...AS_TESTER] },
    );
    assertEquals(answers, [true, false, "ACCESS_DENIED", "ACCESS_DENIED", "ACCESS_DENIED"]);
  }
});

testWithSubjects("a pid from another namespace's /proc is not signalled", async (start) => {
  const { pid } = await start("idle");
  const codes = evaluate(
    `Promise.all([daemonry.endProcess, daemonry.waitForProcess].map((f) => f(${pid}, { timeout: 99 }).catch((e) => e.code)))`,
    { prefix: ["unshare", "--pid", "--fork"] },
  );
  assertEquals(codes, ["UNSUPPORTED", "TIMEOUT"]);
});

testWithSubjects("a user is named by the name service, or not at all", async (start) => {
  const as = (uid) => ({ prefix: ["setpriv", `--euid=${uid}`], folder: openFolder() });
  const [nameless, nobody] = [await start("idle", as(54321)), await start("idle", as(65534))];
  const { user, userId } = await getProcess(nameless.pid);
  assertEquals([user, userId], [undefined, 54321]);
  // Bypassing the file shows what the name service alone says.
  assertEquals([await askNameService(65534), (await getProcess(nobody.pid)).user], ["nobody", "nobody"]);
  shell(`printf 'wordy:x:54322:54322:%070000d:/:/bin/false\\n' 0 >> /etc/passwd`);
  try {
    assertEquals(await askNameService(54322), "wordy");
  } finally {
    shell("sed -i /^wordy:/d /etc/passwd");
  }
});

testWithSubjects("a wait uses a pidfd, and without one falls back on polling", async (start) => {
  const statReads = [];
  for (const refusal of [[], ["-e", "inject=pidfd_open:error=ENOSYS"]]) {
    const { pid, exit } = await start("stubborn");
    const log = join(scratchFolder(), "calls");
    const prefix = [
      "strace",
      "--seccomp-bpf",
      "-fo",
      log,
      "-e",
      "trace=pidfd_open,pidfd_send_signal,openat",
      ...refusal,
    ];
    assertEquals(evaluate(`daemonry.endProcess(${pid}, { force: true, timeout: 400 })`, { prefix }), true);
    assertEquals(await exit, "SIGKILL");
    const calls = readFileSync(log, "utf8");
    assertEquals(calls.includes("pidfd_send_signal("), refusal.length === 0);
    statReads.push(calls.split(`"/proc/${pid}/stat"`).length - 1);
  }
  // With a pidfd the number of reads does not depend on how long the wait takes.
  assert(statReads[0] <= 8 && statReads[1] > statReads[0], `${statReads}`);
});

test("setting the clock does not stop a record from matching its process", () => {
  const fake = join(scratchFolder(), "stat");
  writeFileSync(fake, "btime 1000000000\n");
  const [before, after, exists] = evaluate(
    `{
    const before = await daemonry.getProcess(1);
    ${inShell(`mount --bind ${fake} /proc/stat`)};
    return [before.startTime, (await daemonry.getProcess(1)).startTime, await daemonry.processExists(before)];
  }`,
    { prefix: afterMounting("true") },
  );
  assertEquals([before.startsWith("2001"), after.startsWith("2001"), exists], [false, true, true]);
});

test("kernel modules are read from /proc/modules, with their files from depmod's index", async () => {
  assertEquals((await daemonry.listDrivers()).length, Number(shell("cat /proc/modules 2>/dev/null | wc -l")));
  const folder = `/lib/modules/${release()}`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/modules.dep`, "kernel/drivers/md/dm-mod.ko.xz:\n");
  const modules = "dm_mod 184320 2 a,b, Live 0xffffffffc0a00000\\nown 4096 0 - Live 0x0000000000000000 (OE)\\n";
  // Deno reads the kernel's release from /proc.
  const fakeProc = "mount -t tmpfs fake /proc; mkdir -p /proc/sys/kernel; uname -r >/proc/sys/kernel/osrelease";
  const drivers = evaluate(
    `{
    await daemonry.listDrivers();
    ${inShell(`${fakeProc}; printf '${modules}' >/proc/modules`)};
    return daemonry.listDrivers();
  }`,
    { prefix: afterMounting("true") },
  );
  assertEquals(drivers, [
    { name: "dm_mod", path: `${folder}/kernel/drivers/md/dm-mod.ko.xz`, base: "0xffffffffc0a00000", size: 184320 },
    { name: "own", size: 4096 },
  ]);
});

test(
  "without koffi, processes are still listed",
  { skip: system.runtime !== "node" && "only Node uses koffi" },
  async () => {
    const prefix = afterMounting("mount -t tmpfs none /project/node_modules/koffi");
    const { pid, parentPid, name } = await getProcess(process.pid);
    const listed = evaluate("daemonry.listProcesses()", { prefix }).find((entry) => entry.pid === pid);
    assertEquals([listed.parentPid, listed.name], [parentPid, name]);
  },
);

testWithSubjects("thousands of processes are listed and ended, while the event loop turns", async (start) => {
  const { pid, exit } = await start("crowd", { depth: 2000 });
  // The listing reads once for each process, so this thread's count of reads shows how much it does between turns.
  const reads = () => Number(/syscr: (\d+)/.exec(readFileSync("/proc/thread-self/io", "utf8"))[1]);
  let [last, most, listing] = [reads(), 0, undefined];
  listProcesses().then((result) => listing = result);
  while (!listing) {
    await setImmediate();
    const now = reads();
    [last, most] = [now, Math.max(most, now - last)];
  }
  assert(most > 10 && most < 2000, `${most} reads in one turn`);
  assertEquals(listing.filter(({ parentPid }) => parentPid === pid).length, 2000);
  const ended = evaluate(`daemonry.endProcess(${pid}, { tree: true })`, { prefix: ["prlimit", "--nofile=256"] });
  assertEquals([ended, await exit, isInUse(pid)], [true, "SIGTERM", false]);
});

test("Deno without permission is told what to allow", { skip: system.runtime !== "deno" && "it needs Deno" }, () => {
  const { code, message } = evaluate("daemonry.processExists(1, { name: 'x' })", { denoFlags: ["--allow-read"] });
  assertEquals(code, "ACCESS_DENIED");
  assert(message.includes("--allow-all"), message);
});
