// What Wine's process list cannot show, from tests/native/nt_processes.dll.c.
import { test as baseTest } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { library, substitute } from "../../../ffi/library.ts";
import * as daemonry from "../../../mod.ts";
import * as win from "../../../windows.ts";
import { rejects, throws } from "../../support/errors.ts";
import { assertEventLoopTurnsDuring } from "../../support/event_loop.ts";
import { native, onWindows } from "../../support/system.ts";

const { endProcess, getProcess, getProcessTree, listProcesses, listThreads, processExists, waitForProcess } = daemonry;

const DLL = native("nt_processes.dll");
substitute("ntdll.dll", DLL);
substitute("kernel32.dll", DLL);
const setter = { parameters: ["u32"], result: "void" };
const kernel = library(DLL, {
  set_crowd: setter,
  set_missing: setter,
  set_delay: setter,
  snapshots_taken: { parameters: [], result: "u32" },
});

const [SECURE, REGISTRY, COUNTED, ORPHAN, HEIR, OWN_PARENT, EXITED] = [0, 1, 2, 3, 4, 5, 6].map((i) => 1e6 + 4 * i);
const [TWIN_A, TWIN_B, CROWD] = [1_000_040, 1_000_044, 2_000_000];

const test = (name, body) => baseTest(name, { skip: !onWindows && "it needs Windows" }, body);
const shape = ({ pid, children }) => [pid, ...children.map(shape)];

/** Turns rates back into what the counters grew by. */
function growth(rates, { interval }) {
  const grown = ([key, rate]) => [key, rate === undefined ? undefined : Math.round(rate * interval / 1000)];
  return Object.fromEntries(Object.entries(rates).map(grown));
}

test("the kernel's processes have names but no paths, and the idle and the exited are left out", async () => {
  const listing = await listProcesses({ fields: ["path"] });
  assertEquals(listing.slice(0, 3).map(({ pid, name, path }) => [pid, name, path]), [
    [4, "System", undefined],
    [SECURE, "Secure System", undefined],
    [REGISTRY, "Registry", undefined],
  ]);
  assertEquals([(await listProcesses()).length, await processExists(EXITED)], [9, false]);
  assertEquals(await listProcesses({ glob: "*\\*" }), []);
});

test("the arguments need no access to the process's memory", async () => {
  const { args, commandLine } = await getProcess(TWIN_A);
  assertEquals([args, commandLine], [["C:\\a b\\c.exe", "é", ""], '"C:\\a b\\c.exe" é ""']);
});

const mayDebug = onWindows && win.getTokenInfo().privileges.some(({ name }) => name === "SeDebugPrivilege");

test("another user's process is opened with SeDebugPrivilege where that is held, and it is not left enabled", async () => {
  win.disablePrivileges("SeDebugPrivilege");
  assertEquals((await getProcess(TWIN_B)).args?.[1], mayDebug ? "é" : undefined);
  assertEquals([win.hasPrivileges("SeDebugPrivilege"), win.openThreadToken()], [false, undefined]);
  win.impersonateSelf("impersonation", () => throws(() => win.openProcessToken(TWIN_B), "ACCESS_DENIED"));
});

test("a pid that is reused after the snapshot is not read", async () => {
  await rejects(getProcess(OWN_PARENT), "NOT_FOUND");
});

test("each counter reaches its field, and what is denied is undefined", async () => {
  const { elapsedTime, threadIds, ...details } = await getProcess(COUNTED);
  const turn = details.io.readOperations;
  assertEquals(details, {
    pid: COUNTED,
    parentPid: 1_000_400,
    name: "Counted (é).exe",
    startTime: new Date("2020-01-01T00:00:02Z"),
    memory: 103,
    cpuTime: 40 * turn,
    threadCount: 12,
    path: undefined,
    args: undefined,
    commandLine: undefined,
    user: undefined,
    userId: undefined,
    priority: 13,
    userTime: 30 * turn,
    privilegedTime: 10 * turn,
    handleCount: 77,
    peakMemory: 104,
    privateMemory: 111,
    virtualMemory: 2 ** 46,
    peakVirtualMemory: 2 ** 47,
    pageFileMemory: 109,
    peakPageFileMemory: 110,
    pagedPoolMemory: 105,
    nonPagedPoolMemory: 107,
    pageFaults: 2 ** 31 + 9 * turn,
    io: {
      readBytes: 100 * turn,
      writeBytes: 200 * turn,
      otherBytes: 2 ** 40 + 400 * turn,
      readOperations: turn,
      writeOperations: 2 * turn,
      otherOperations: 4 * turn,
    },
    windows: [],
  });
  assert(elapsedTime > 0 && elapsedTime <= Date.now() - details.startTime);
  assertEquals(threadIds.length, 11);
});

test("threads have their states, wait reasons and priorities", async () => {
  const threads = await listThreads(COUNTED);
  assertEquals(threads.map(({ rawState, state, waitReason }) => `${rawState} ${state} ${waitReason ?? ""}`.trim()), [
    "0 STARTING",
    "1 READY",
    "2 RUNNING",
    "3 READY",
    "5 WAITING WrAlertByThreadId",
    "6 READY",
    "7 READY",
    "8 WAITING WrAlertByThreadId",
    "9 READY",
    "5 SUSPENDED Suspended",
    "5 WAITING 99",
  ]);
  const { priority, basePriority, userTime, privilegedTime, contextSwitches, startAddress } = threads[0];
  assertEquals([priority, basePriority, startAddress], [15, 13, undefined]);
  assertEquals([userTime / 6, privilegedTime / 2], [contextSwitches / 5, contextSwitches / 5]);
  await rejects(daemonry.getThread(100 * COUNTED + 16), "NOT_FOUND");
});

test("rates are what the counters grew by, over the interval", async () => {
  const summary = (rates) => {
    const { userPercent, privilegedPercent, cpuPercent, pageFaultsPerSecond, contextSwitchesPerSecond } = rates;
    const times = { user: 10 * userPercent, privileged: 10 * privilegedPercent, cpu: 10 * cpuPercent };
    return growth({ ...times, faults: pageFaultsPerSecond, switches: contextSwitchesPerSecond }, rates);
  };
  const whole = await daemonry.measureProcess(COUNTED, { interval: 20 });
  assertEquals(summary(whole), { user: 30, privileged: 10, cpu: 40, faults: 9, switches: 55 });
  assertEquals(growth(whole.ioPerSecond, whole), {
    readBytes: 100,
    writeBytes: 200,
    dataBytes: 300,
    otherBytes: 400,
    readOperations: 1,
    writeOperations: 2,
    dataOperations: 3,
    otherOperations: 4,
  });
  const thread = await daemonry.measureThread(100 * COUNTED, { interval: 20 });
  assertEquals(summary(thread), { user: 6, privileged: 2, cpu: 8, faults: undefined, switches: 5 });
  assertEquals(thread.ioPerSecond, undefined);
});

test("a reused pid makes no false parent and no cycle", async () => {
  assertEquals(shape(await getProcessTree(ORPHAN)), [ORPHAN, [HEIR]]);
  assertEquals(shape(await getProcessTree(HEIR)), [HEIR]);
  assertEquals(shape(await getProcessTree(OWN_PARENT)), [OWN_PARENT]);
  assertEquals(shape(await getProcessTree(TWIN_A)), [TWIN_A, [TWIN_B]]);
  assertEquals([(await getProcess(ORPHAN)).parentPid, (await getProcessTree(OWN_PARENT)).parentPid], [0, 0]);
});

test("a process that cannot be opened exists, cannot be ended, and can be waited for", async () => {
  assertEquals(await processExists(HEIR), true);
  await rejects(daemonry.listModules(HEIR), "ACCESS_DENIED", /elevated/);
  await rejects(endProcess(ORPHAN, { force: true, tree: true }), "ACCESS_DENIED", /^Cannot end process 1000012: Acc/);
  const wait = waitForProcess(HEIR);
  await rejects(waitForProcess(HEIR, { timeout: 100 }), "TIMEOUT");
  kernel.set_missing(HEIR);
  assertEquals(await wait, { exitCode: undefined });
  kernel.set_missing(0);
});

test("drivers are listed even where their addresses are hidden", async () => {
  const drivers = await daemonry.listDrivers();
  assertEquals(drivers.length, 1000);
  assertEquals(drivers.slice(-2), [
    {
      name: "fake998.sys",
      path: "\\SystemRoot\\System32\\drivers\\fake998.sys",
      base: "0xfffff800000003e7",
      size: 5094,
    },
    { name: "fake999.sys", path: "\\SystemRoot\\System32\\drivers\\fake999.sys", base: undefined, size: 5095 },
  ]);
});

test("a listing takes one snapshot, which calls made together share", async () => {
  const before = kernel.snapshots_taken();
  await Promise.all([
    listProcesses({ fields: ["io", "threadIds"] }),
    ...Array(50).fill(4).map((pid) => getProcess(pid)),
  ]);
  assertEquals(kernel.snapshots_taken() - before, 1);
});

test("the event loop turns while the kernel takes a snapshot", async () => {
  kernel.set_delay(20_000);
  const listing = listProcesses();
  await assertEventLoopTurnsDuring(listing);
  kernel.set_delay(0);
  await listing;
});

test("a chain of ten thousand parents and children is listed", async () => {
  kernel.set_crowd(10_000);
  assertEquals((await listProcesses({ name: "crowd.exe" })).length, 10_000);
  let depth = 0;
  for (let node = await getProcessTree(CROWD); node; node = node.children[0]) depth++;
  assertEquals(depth, 10_000);
  kernel.set_crowd(0);
});
