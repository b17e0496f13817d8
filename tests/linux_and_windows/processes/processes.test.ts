// The process functions on both systems, against real processes and the system's own listing.
import { copyFileSync } from "node:fs";
import { setPriority } from "node:os";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import * as daemonry from "../../../mod.ts";
import { rejects } from "../../support/errors.ts";
import { eventually, machine, must, onWindows, requireThrowawayMachine, scratchFolder } from "../../support/system.ts";
import { allowWindows, SUBJECT, testWithSubjects } from "./subjects.ts";

const { endProcess, getProcess, getProcessTree, listProcesses, processExists, waitForProcess } = daemonry;
const { getThread, listDrivers, listModules, listThreads, measureProcess, measureThread } = daemonry;

requireThrowawayMachine();
if (machine === "wine") allowWindows();

const EXE = onWindows ? ".exe" : "";
const MISSING = 2 ** 32 - 4;
const MEBIBYTE = 2 ** 20;
const ENTRY_FIELDS = ["pid", "parentPid", "name", "startTime", "memory", "cpuTime", "threadCount"];

const pidsOf = (processes) => processes.map(({ pid }) => pid);
const ascending = (numbers) => [...numbers].sort((a, b) => a - b);
const flatten = (tree) => [tree, ...tree.children.flatMap(flatten)];
const living = async (pids) => pidsOf(await listProcesses()).filter((pid) => pids.includes(pid));
/** Windows may give a console program a child of its own. */
const isNoConsoleHost = ({ name }) => name !== "conhost.exe";
const entryOf = (pid) => getProcess(pid, { fields: [] });

function copyOfSubject(name) {
  const program = join(scratchFolder(), name + EXE);
  copyFileSync(SUBJECT, program);
  return program;
}

/** Names by pid, from tasklist or ps. */
function systemListing() {
  // Wine's tasklist may write UTF-16.
  const tasklist = () => must(["tasklist", "/fo", "csv", "/nh"]).replaceAll("\0", "");
  const rows = onWindows
    ? [...tasklist().matchAll(/^"(.*?)","(\d+)"/gm)].map(([, name, pid]) => [pid, name])
    : [...must(["ps", "-eo", "pid=,state=,comm="]).matchAll(/(\d+) [^Z] (.*)/g)].map(([, pid, name]) => [pid, name]);
  return new Map(rows.map(([pid, name]) => [Number(pid), name]).filter(([pid]) => pid > 0));
}

testWithSubjects("a listing agrees with the system's own, and is in order", async (start) => {
  const { pid } = await start("idle");
  const [before, listing, after] = [systemListing(), await listProcesses(), systemListing()];
  const lasting = [...before].filter(([pid]) => after.has(pid));
  assert(lasting.length >= 3 && before.has(pid), JSON.stringify([pid, ...before]));
  for (const [pid, name] of lasting) {
    const ours = listing.find((entry) => entry.pid === pid)?.name;
    assertEquals(onWindows ? ours : ours?.slice(0, 15), name);
  }
  assertEquals(pidsOf(listing), ascending(new Set(pidsOf(listing))));
  for (const entry of listing) assertEquals(Object.keys(entry), ENTRY_FIELDS);
});

testWithSubjects("a process is described in full", async (start) => {
  const args = ["two words", "", 'a "quote"', "back\\slash\\", '\\"', "é😀", "tab\there", ""];
  const before = Date.now();
  const { pid, tid, command } = await start("large", { args });
  setPriority(pid, 19);
  const details = await getProcess(pid);

  assertEquals([details.pid, details.parentPid, details.name], [pid, process.pid, `subject${EXE}`]);
  assertEquals([details.path, details.args], [SUBJECT, command]);
  // Wine gives the priority class where Windows gives the base priority.
  assertEquals(details.priority, machine === "wine" ? 1 : onWindows ? 4 : 19);
  assert(details.threadIds.includes(tid));
  // Windows' loader adds threads of its own, which end after a while.
  const threads = machine === "windows" ? Math.max(details.threadCount, 2) : 2;
  assertEquals([details.threadCount, details.threadIds.length], [threads, threads]);
  assert(details.startTime >= before - 1100 && details.startTime <= Date.now(), `${details.startTime}`);
  assert(details.elapsedTime >= 0 && details.elapsedTime <= Date.now() - before + 100, `${details.elapsedTime}`);
  assert(Math.abs(details.cpuTime - details.userTime - details.privilegedTime) < 0.001);
  for (const field of ["memory", "peakMemory", "privateMemory"]) {
    assert(details[field] > 60 * MEBIBYTE && details[field] < 128 * MEBIBYTE, `${field} is ${details[field]}`);
  }
  assert(details.peakVirtualMemory >= details.virtualMemory && details.virtualMemory > 64 * MEBIBYTE);
  assert(details.handleCount >= 3);
  if (onWindows) {
    assertEquals(details.user.toLowerCase(), must(["whoami"]).toLowerCase());
    assert(/^S-1-5-21(-\d+){4}$/.test(details.userId), details.userId);
    assert(details.commandLine.includes(' "two words" "" '), details.commandLine);
    assertEquals(details.windows, []);
  } else {
    assertEquals([details.user, details.userId], ["root", 0]);
    const { commandLine, windows, pagedPoolMemory, nonPagedPoolMemory, peakPageFileMemory } = details;
    assertEquals([commandLine, windows, pagedPoolMemory, nonPagedPoolMemory, peakPageFileMemory].join(""), "");
  }
  assertEquals(JSON.parse(JSON.stringify(details)).startTime, details.startTime.toISOString());
});

testWithSubjects("only the fields that are asked for are added", async (start) => {
  const { pid } = await start("idle");
  const fields = ["path", "name", "priority"];
  const listed = (await listProcesses({ fields })).find((entry) => entry.pid === pid);
  for (const record of [listed, await getProcess(pid, { fields })]) {
    assertEquals(Object.keys(record), [...ENTRY_FIELDS, "path", "priority"]);
    assertEquals(record.path, SUBJECT);
  }
  const everything = Object.keys(await getProcess(pid));
  for (const record of await listProcesses({ fields: everything })) assertEquals(Object.keys(record), everything);
});

testWithSubjects("processes are filtered by name, path and glob", async (start) => {
  const name = `A (long) name) S 1 [x]${EXE}`;
  const program = copyOfSubject("A (long) name) S 1 [x]");
  const [{ pid }, other] = [await start("idle", { program }), await start("idle")];
  const folder = program.slice(0, -name.length);
  const cases = [
    [{ name }, true],
    [{ path: program }, true],
    [{ path: program.replaceAll("\\", "/") }, true],
    [{ name, path: program }, true],
    [{ glob: "A (l?ng)*" }, true],
    [{ glob: `${folder}*` }, true],
    [{ name: "[A-C] (long)*", glob: true }, true],
    [{ path: "*1 [[]x]*", glob: true }, true],
    [{ name: name.toUpperCase() }, onWindows],
    [{ path: program.toUpperCase() }, onWindows],
    [{ glob: "a (LONG)*" }, onWindows],
    [{ name: "A (long)*" }, false],
    [{ name: name.slice(0, 15) }, false],
    [{ name, path: SUBJECT }, false],
    [{ name, glob: "B*" }, false],
  ];
  for (const [filter, matches] of cases) {
    assertEquals(pidsOf(await listProcesses(filter)), matches ? [pid] : [], JSON.stringify(filter));
    assertEquals(await processExists(pid, filter), matches, JSON.stringify(filter));
    assertEquals(await processExists(other.pid, filter), false);
  }
});

testWithSubjects("a process that has ended, or never was, is not found", async (start) => {
  const { pid, tid, child, exit } = await start("idle");
  const record = await entryOf(pid);
  assertEquals([await processExists(pid), await processExists(record), await processExists(tid)], [true, true, false]);
  await rejects(getProcess(tid), "NOT_FOUND");
  child.kill();
  await exit;
  for (const gone of [record, MISSING]) {
    assertEquals(await processExists(gone), false);
    for (const query of [getProcess, getProcessTree, listThreads, listModules, measureProcess]) {
      await rejects(query(gone), "NOT_FOUND", /^Cannot .* process \d+: there is no such process/);
    }
    assertEquals([await waitForProcess(gone), await endProcess(gone)], [{ exitCode: undefined }, true]);
  }
  for (const query of [getThread, measureThread]) await rejects(query(MISSING), "NOT_FOUND", /no such thread/);
});

testWithSubjects("a record of an earlier process with the same pid is not taken for it", async (start) => {
  const { pid, timesAsked } = await start("polite");
  const record = await entryOf(pid);
  const earlier = { ...record, startTime: new Date(record.startTime - 20) };
  assertEquals(await processExists(JSON.parse(JSON.stringify(record))), true);
  assertEquals(await processExists(earlier), false);
  await rejects(getProcess(earlier), "NOT_FOUND");
  await waitForProcess(earlier);
  assertEquals(await endProcess(earlier, { force: true, tree: true, timeout: 0 }), true);
  assertEquals([await processExists(record), timesAsked()], [true, 0]);
});

testWithSubjects("threads are listed, and lead to their process", async (start) => {
  const { pid, tid, address } = await start("idle");
  const threads = await listThreads(pid);
  assertEquals(threads.map((thread) => thread.tid), (await getProcess(pid)).threadIds);
  const thread = await getThread(tid);
  assertEquals([thread.tid, thread.pid, thread.name], [tid, pid, "second (é)"]);
  assertEquals(thread.startAddress, onWindows ? `0x${address.toString(16)}` : undefined);
  assertEquals(thread.startTime, threads.find((each) => each.tid === tid).startTime);
  assert(thread.startTime >= (await entryOf(pid)).startTime && thread.startTime <= Date.now());
});

test("the current process and thread are known", async () => {
  assertEquals(daemonry.getCurrentProcessId(), process.pid);
  assertEquals((await getThread(daemonry.getCurrentThreadId())).pid, process.pid);
});

testWithSubjects("modules have their path, base and size", async (start) => {
  const { pid, address } = await start("idle");
  const modules = await listModules(pid);
  const holds = ({ base, size }, at) => Number(base) <= at && at < Number(base) + size;
  const holders = modules.filter((module) => holds(module, address));
  assertEquals(holders.map(({ name, path }) => [name, path]), [[`subject${EXE}`, SUBJECT]]);
  assert(onWindows ? holds(holders[0], Number(holders[0].entryPoint)) : holders[0].entryPoint === undefined);
  assertEquals(modules.filter(({ name }) => name === (onWindows ? "ntdll.dll" : "libc.so.6")).length, 1);
  const own = (await listModules(process.pid)).map(({ path }) => path);
  assertEquals(own, [...new Set(own)]);
});

test("the kernel is among the drivers", { skip: !onWindows && "tests/linux/procfs covers Linux's" }, async () => {
  const kernel = (await listDrivers()).find(({ name }) => name === "ntoskrnl.exe");
  assert(/\\system32\\ntoskrnl\.exe$/i.test(kernel.path) && kernel.size > 0, JSON.stringify(kernel));
});

testWithSubjects("a busy process or thread is told from an idle one", async (start) => {
  const { pid, tid } = await start("busy");
  const idle = (await getProcess(pid)).threadIds.find((each) => each !== tid);
  const options = { interval: 1000 };
  const [whole, busy, resting] = await Promise.all([
    measureProcess(pid, options),
    measureThread(tid, options),
    measureThread(idle, options),
  ]);
  for (const rates of [whole, busy]) {
    assert(rates.cpuPercent > 0 && rates.userPercent > rates.privilegedPercent, JSON.stringify(rates));
    assert(rates.interval >= 995);
  }
  assertEquals(resting.cpuPercent, 0);
});

testWithSubjects("a measurement fails if the process ends, or the caller gives up", async (start) => {
  const { pid, child } = await start("idle");
  await rejects(measureProcess(pid, { interval: 60_000, timeout: 200 }), "TIMEOUT");
  const measuring = rejects(measureProcess(pid, { interval: 500 }), "NOT_FOUND");
  await processExists(pid);
  child.kill("SIGKILL");
  await measuring;
});

testWithSubjects("a wait ends with the process, a timeout or a signal", async (start) => {
  const { pid, window } = await start("polite");
  if (onWindows) assert((await getProcess(pid)).windows.includes(window));
  const controller = new AbortController();
  const aborted = rejects(waitForProcess(pid, { signal: controller.signal }), EvalError);
  const waits = Promise.all(Array.from({ length: 100 }, () => waitForProcess(pid)));
  await rejects(waitForProcess(pid, { timeout: 500 }), "TIMEOUT", /^Cannot wait for process \d+: timed out/);
  controller.abort(new EvalError());
  await aborted;
  await endProcess(pid);
  assertEquals(await waits, Array(100).fill({ exitCode: onWindows ? 7 : undefined }));
});

testWithSubjects("a process that handles the request ends by itself, even with force", async (start) => {
  for (const force of [false, true]) {
    const { pid, exit } = await start("polite");
    assertEquals(await endProcess(pid, { force, exitCode: 9 }), true);
    assertEquals([await processExists(pid), await exit], [false, 7]);
  }
});

testWithSubjects("a process that ignores the request is killed only with force", async (start) => {
  const { pid, exit, timesAsked } = await start("stubborn");
  assertEquals(await endProcess(pid, { timeout: 50 }), false);
  await eventually(() => timesAsked() === 1);

  const controller = new AbortController();
  const aborted = rejects(endProcess(pid, { force: true, signal: controller.signal }), EvalError);
  await eventually(() => timesAsked() === 2);
  controller.abort(new EvalError());
  await aborted;
  assertEquals(await processExists(pid), true);

  assertEquals(await endProcess(pid, { force: true, timeout: 0, exitCode: 42 }), true);
  assertEquals(await exit, onWindows ? 42 : "SIGKILL");
});

testWithSubjects("a message-only window is asked to close, unless it is one of COM's", async (start) => {
  const [unseen, com] = [await start("unseen"), await start("com")];
  assert(unseen.window && com.window);
  assertEquals([await endProcess(unseen.pid, { force: true, exitCode: 9 }), await unseen.exit], [true, 7]);
  assertEquals([await endProcess(com.pid, { force: true, exitCode: 9 }), await com.exit, com.timesAsked()], [
    true,
    9,
    0,
  ]);
}, { skip: !onWindows && "it needs Windows" });

testWithSubjects("a process without a window cannot be asked, and is not waited for", async (start) => {
  const { pid } = await start("idle");
  const exit = waitForProcess(pid);
  assertEquals(await endProcess(pid, { timeout: Infinity }), false);
  assertEquals(await endProcess(pid, { timeout: Infinity, force: true, exitCode: 0xc0000005 }), true);
  assertEquals(await exit, { exitCode: 0xc0000005 });
}, { skip: !onWindows && "any Linux process can be asked" });

testWithSubjects("a tree holds the descendants, which end only if that is asked for", async (start) => {
  const { pid, pids } = await start("polite", { depth: 2 });
  const tree = await getProcessTree(pid);
  const family = (root) => flatten(root).filter(isNoConsoleHost);
  assertEquals(ascending(pidsOf(family(tree))), pids);
  for (const node of flatten(tree)) for (const child of node.children) assertEquals(child.parentPid, node.pid);

  const [first, second] = tree.children.filter(({ children }) => children.length > 0);
  assertEquals(await endProcess(first, { tree: true }), true);
  assertEquals(await endProcess(tree), true);
  assertEquals(await living(pids), ascending(pidsOf(family(second))));
  assertEquals(await endProcess(second, { tree: true }), true);
  assertEquals(await living(pids), []);
});

testWithSubjects("a stubborn tree is asked, and then killed", async (start) => {
  const { pid, pids, timesAsked } = await start("stubborn", { depth: 1 });
  assertEquals(await endProcess(pid, { tree: true, timeout: 50 }), false);
  await eventually(() => timesAsked() === 3);
  assertEquals(await endProcess(pid, { tree: true, timeout: 0, force: true }), true);
  assertEquals(await living(pids), []);
});

testWithSubjects("nothing fails while processes come and go", async (start) => {
  const { pid, births } = await start("churn");
  const fields = Object.keys(await getProcess(pid));
  // Wine starts only a few processes a second.
  while (births() < (onWindows ? 15 : 2000)) {
    const listing = await listProcesses({ fields });
    assert(pidsOf(listing).includes(pid));
    // Wine lists a new process before it has a name.
    for (const { name, memory, startTime } of listing) {
      assert((name || machine === "wine") && memory >= 0 && startTime > 0);
    }
    for (const child of (await getProcessTree(pid)).children.filter(isNoConsoleHost).slice(0, 3)) {
      const results = await Promise.allSettled([getProcess, listThreads, listModules].map((query) => query(child)));
      for (const { reason } of results) assert(!reason || /NOT_FOUND|INVALID_STATE/.test(reason.code), reason?.stack);
      await waitForProcess(child);
    }
  }
});

testWithSubjects("no call leaves a handle open", async (start) => {
  const { pid, tid } = await start("stubborn");
  const repeat = async (rounds) => {
    for (let round = 0; round < rounds; round++) {
      // One call at a time, so that the thread pool has no reason to grow.
      for (const query of [getProcess, listThreads, listModules]) await query(pid);
      await getThread(tid);
      await listDrivers();
      await endProcess(pid, { timeout: 2 });
      await rejects(waitForProcess(pid, { timeout: 10 }), "TIMEOUT");
    }
  };
  const openHandles = async () => (await getProcess(process.pid)).handleCount;
  await repeat(2);
  const before = await openHandles();
  await repeat(20);
  // A leak would add at least one a round. A wait that has timed out closes its handle a moment later.
  await eventually(async () => await openHandles() - before < 20, "the handles to be closed");
});
