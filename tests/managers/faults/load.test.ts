// Many calls, at once and over time. `npm test -- faults --soak` makes 100,000 of them.
import { readdirSync, readFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Worker } from "node:worker_threads";
import { assert, assertEquals } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { manager } from "../../support/managers.ts";
import { collect, eventually, machine, mayChange, onWindows, run, sleep, writeProgram } from "../../support/system.ts";

mayChange("cron");

const CALLS = process.env.DAEMONRY_SOAK ? 100_000 : onWindows ? 600 : 3000;
const NAME = onWindows ? "EventLog" : "cron";
if (machine === "sysv" || machine === "openrc") await manager.start(NAME);
const expected = await daemonry.getServiceStatus(NAME);

const gc = globalThis.Bun ? () => Bun.gc(true) : (setFlagsFromString("--expose-gc"), runInNewContext("gc"));

const failing = (call) =>
  call.then(() => assert(false, "it should have failed"), (error) => assert(error.code, error.stack));

async function firstChange() {
  for await (const change of daemonry.watchServices([NAME])) return change;
}

/** Aborts a call a little later each time, so that the abort lands at every point of it. */
const aborted = (call) => async (turn) => {
  const controller = new AbortController();
  const settled = call({ signal: controller.signal }).then(
    ({ pid }) => assertEquals(pid, expected.pid),
    (error) => assertEquals(error.name, "AbortError"),
  );
  for (let step = turn % 97; step > 0; step--) await (step % 24 ? null : sleep(0));
  controller.abort();
  await settled;
};

const COMMON = [
  async () => assertEquals(await daemonry.getServiceStatus(NAME), expected),
  () => failing(daemonry.getServiceStatus("no-such-service")),
  () => daemonry.getServiceStatuses([NAME, "no/such"]),
  () => daemonry.getServiceDetails(NAME),
  () => failing(daemonry.startService("no-such-service")),
  aborted((options) => daemonry.getServiceDetails(NAME, options)),
];
const RARE = [
  firstChange,
  () => daemonry.getServiceConfig(NAME),
  () => daemonry.getProcess(process.pid),
  () => daemonry.listProcesses(),
  () => collect(daemonry.readServiceLogs(NAME, { lines: 1 })).catch((error) => assertEquals(error.code, "UNSUPPORTED")),
];

function mixed(turn) {
  const call = turn % 50 === 49 ? RARE[Math.floor(turn / 50) % RARE.length] : COMMON[turn % COMMON.length];
  return call(Math.floor(turn / COMMON.length));
}

async function repeat(call, count) {
  for (let turn = 0; turn < count; turn++) {
    // A collection lands in the middle of calls, while native code holds their buffers.
    const pending = call(turn);
    if (turn % 199 === 0) setImmediate(gc);
    await pending;
  }
}

/** Deno's pool for file calls grows on a busy machine, and asking about it keeps it from shrinking. */
const poolThreads = () =>
  onWindows ? 0 : run(["sh", "-c", `cat /proc/${process.pid}/task/*/comm`]).stdout.split("tokio-").length - 1;

async function resources() {
  gc();
  const { threadCount, handleCount, memory } = await daemonry.getProcess(process.pid);
  const systemd = machine !== "systemd" ? {} : {
    systemdHandles: readdirSync("/proc/1/fd").length,
    systemdMemory: 1024 * /VmRSS:\s*(\d+)/.exec(readFileSync("/proc/1/status", "utf8"))[1],
  };
  return {
    threads: threadCount - poolThreads(),
    handles: handleCount,
    heap: process.memoryUsage().heapUsed,
    memory,
    ...systemd,
  };
}

async function assertNoLeak(call, count) {
  await repeat(call, Math.max(count / 5, Math.min(count, 300)));
  const before = await resources();
  await repeat(call, count);
  // One leaked descriptor for each rare call would be well above these allowances, which are for the runtimes' own pools.
  const allowed = {
    threads: 6,
    handles: onWindows ? 40 : 8,
    heap: 3e6,
    memory: 60e6,
    systemdHandles: 2,
    systemdMemory: 2e6,
  };
  let growth;
  await eventually(async () => {
    const after = await resources();
    growth = Object.fromEntries(Object.keys(before).map((key) => [key, after[key] - before[key]]));
    return Object.keys(growth).every((key) => growth[key] <= allowed[key]);
  }).catch(() => assert(false, `grew by ${JSON.stringify(growth)}`));
  if (process.env.DAEMONRY_SOAK) console.log(`${count} calls grew it by ${JSON.stringify(growth)}`);
}

test("mixed calls, with failures, aborts and forced collections, leak nothing", () => assertNoLeak(mixed, CALLS));

// These are measured apart because Wine leaks with each connection to its SCM, as bench/windows_status.js shows from C.
test("waits that are aborted at any point leak nothing", () =>
  assertNoLeak(aborted((options) => daemonry.waitForService(NAME, "RUNNING", options)), Math.max(CALLS / 10, 97)));

test("1,000 calls at once each get their own answer", async () => {
  const names = Array.from({ length: 1000 }, (_, index) => index % 4 ? NAME : `missing-${index}`);
  const answers = await Promise.all(names.map((name) => daemonry.getServiceStatuses([name], { timeout: 120_000 })));
  assertEquals(answers.flat(), names.map((name) => name === NAME ? expected : { name, exists: false }));
});

test("several workers get the right answers, and can be terminated while they watch", async () => {
  const program = writeProgram(`
    import { parentPort } from "node:worker_threads";
    const answers = await Promise.all(Array.from({ length: 50 }, () => daemonry.getServiceStatus("${NAME}")));
    for await (const _ of daemonry.watchServices(["${NAME}"])) parentPort.postMessage(answers);`);
  const threads = () => readdirSync("/proc/self/task");
  const earlier = machine === "systemd" && threads();
  const workers = [1, 2, 3].map(() => new Worker(program));
  const answers = workers.map((worker) =>
    new Promise((resolve, reject) => worker.on("message", resolve).on("error", reject))
  );
  assertEquals((await Promise.all(answers)).flat(), Array(150).fill(expected));
  // koffi does not survive the end of a worker that is still binding. Each has done so once its thread is in poll().
  const isPolling = (id) => run(["cat", `/proc/${process.pid}/task/${id}/syscall`]).stdout.startsWith("7 ");
  if (earlier) await eventually(() => threads().filter((id) => !earlier.includes(id) && isPolling(id)).length >= 3);
  await Promise.all(workers.map((worker) => worker.terminate()));
  assertEquals(await daemonry.getServiceStatus(NAME), expected);
});

test("waits and watchers share their threads, together or one after another", {
  skip: !onWindows && "on Linux one thread polls for all",
}, async () => {
  const wait = () => daemonry.waitForService(NAME, "RUNNING");
  const { prototype } = Worker, { postMessage } = prototype, used = new Set();
  prototype.postMessage = function (message) {
    // The pool's threads are not counted: how many there are depends on how slow the machine has been.
    if (message[0][0].includes("NotifyServiceStatusChangeW")) used.add(this);
    postMessage.call(this, message);
  };
  await Promise.all(Array.from({ length: 12 }, wait));
  for (let turn = 0; turn < 12; turn++) await wait();
  prototype.postMessage = postMessage;
  assert(used.size >= 1 && used.size <= 4, `${used.size} threads`);
});
