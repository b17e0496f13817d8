// Listing processes, beside the other ways to get the same fields, and how that scales.
import { execFileSync, spawn } from "node:child_process";
import { closeSync, existsSync, openSync, readdirSync, readSync } from "node:fs";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import psList from "ps-list";
import systeminformation from "systeminformation";
import { listProcesses } from "../mod.ts";
import { compare, median } from "./compare.js";

const NATIVE = "tests/native/build";

const PSUTIL = `
import psutil, time
for _ in range(3):
    start = time.perf_counter_ns()
    fields = ["pid", "ppid", "name", "create_time", "memory_info", "cpu_times", "num_threads"]
    [process.info for process in psutil.process_iter(fields)]
    print(time.perf_counter_ns() - start)`;

/** A program that times its own passes, so that its start does not count. */
const selfTimed = (program, ...args) => ({
  timed: () => median(execFileSync(program, args, { encoding: "utf8" }).trim().split("\n").map(Number)),
});

/** The machine ends them when it is discarded. */
async function addProcesses(count) {
  const report = `/tmp/crowd-${count}`;
  spawn(`${NATIVE}/subject`, ["crowd", report, `${count - 1}`], { stdio: "ignore" }).unref();
  while (!existsSync(report)) await sleep(50);
}

if (!process.versions.bun) setFlagsFromString("--expose-gc");
const collect = process.versions.bun ? () => globalThis.Bun.gc(true) : runInNewContext("gc");

/** The heap that one result holds, and the longest that the event loop stood still while it was made. */
async function footprint() {
  const [stalls, kept] = [[], []];
  collect();
  const before = process.memoryUsage().heapUsed;
  while (kept.length < 11) {
    let [last, longest, done] = [performance.now(), 0, false];
    const turn = () => {
      longest = Math.max(longest, performance.now() - last);
      last = performance.now();
      if (!done) setImmediate(turn);
    };
    turn();
    kept.push(await listProcesses());
    done = true;
    turn();
    stalls.push(longest);
  }
  collect();
  const each = (process.memoryUsage().heapUsed - before) / kept.flat().length;
  console.log(`    ${Math.round(each)} bytes a process; the event loop waits ${median(stalls).toFixed(1)} ms at most`);
}

/** What the runtime charges for the C loop's system calls. */
function readEachStat() {
  const buffer = new Uint8Array(4096);
  for (const pid of readdirSync("/proc").filter(Number)) {
    const file = openSync(`/proc/${pid}/stat`, 0);
    readSync(file, buffer, 0, buffer.length, null);
    closeSync(file);
  }
}

const ours = { "listProcesses": () => listProcesses(), "C, only reading each stat": selfTimed(`${NATIVE}/stat_loop`) };

await addProcesses(1000);
await compare(`${(await listProcesses()).length} processes`, {
  ...ours,
  "the same reads through node:fs, unparsed": readEachStat,
  "psutil": selfTimed("python3", "-c", PSUTIL),
  "ps-list": () => psList(),
  "systeminformation": {
    async timed() {
      // It answers from a cache for half a second.
      await sleep(550);
      const start = performance.now();
      await systeminformation.processes();
      return 1e6 * (performance.now() - start);
    },
  },
  "listProcesses with path, args and user": () => listProcesses({ fields: ["path", "args", "user"] }),
});
await footprint();

await addProcesses(9000);
await compare(`${(await listProcesses()).length} processes`, ours, 5);
await footprint();
