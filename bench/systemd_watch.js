// How soon a watcher hears of a change, beside `busctl monitor`, and what it costs while nothing changes.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import process from "node:process";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { watchServices } from "../mod.ts";
import { median } from "./compare.js";

const now = () => performance.timeOrigin + performance.now();

writeFileSync(
  "/etc/systemd/system/watched.service",
  "[Unit]\nStartLimitIntervalSec=0\n[Service]\nExecStart=sleep infinity\n",
);
const watcher = watchServices(["watched"]);
await watcher.next();

// busctl stamps each message as it receives it.
const match = "--match=member=PropertiesChanged,path=/org/freedesktop/systemd1/unit/watched_2eservice";
const monitor = spawn("busctl", ["monitor", "--json=short", match], { stdio: ["ignore", "pipe", "ignore"] });
let stamp;
createInterface(monitor.stdout).on("line", (line) => {
  const message = JSON.parse(line);
  if (message.payload.data[1].ActiveState?.data === "active") stamp ??= message["timestamp-realtime"] / 1000;
});
await sleep(500);

const systemctl = (action) => once(spawn("systemctl", [action, "watched"]), "exit");
const delays = [];
for (let round = 0; round < 50; round++) {
  stamp = undefined;
  const started = systemctl("start");
  while ((await watcher.next()).value.current.state !== "RUNNING");
  const heard = now();
  await started;
  await sleep(50);
  delays.push(heard - stamp);
  await systemctl("stop");
}
monitor.kill();
console.log(
  `  A change reaches the watcher after busctl by: median ${median(delays).toFixed(2)} ms, most ${
    Math.max(...delays).toFixed(2)
  } ms`,
);

/** The runtimes tidy their heaps for a while after any work, so that is waited out first. */
async function idleCost() {
  await sleep(35_000);
  const before = process.cpuUsage();
  await sleep(10_000);
  const { user, system } = process.cpuUsage(before);
  return ((user + system) / 1000).toFixed(1);
}
const watching = await idleCost();
await watcher.return();
console.log(`  Processor time in 10 idle seconds: ${watching} ms with the watcher, ${await idleCost()} ms without`);
