// A good deploy of a small server, against editing its unit, reloading systemd and restarting it by hand.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { ensureService } from "../dist/mod.js";
import { compare, runtimeCommand } from "./compare.js";

const PORT = 8080;
const UNIT = "/etc/systemd/system/web.service";
const ROUNDS = 11;
const [runtime, ...cli] = runtimeCommand(fileURLToPath(new URL("../dist/cli/main.js", import.meta.url)));

writeFileSync(
  "/srv/web.cjs",
  `require("node:http").createServer((_, reply) => reply.end()).listen(${PORT}, "127.0.0.1")`,
);
let releases = 0;
const nextSpec = () => ({
  name: "web",
  command: ["node", "/srv/web.cjs"],
  environment: { RELEASE: `${++releases}` },
  ready: { port: PORT },
});

function isListening() {
  const socket = connect(PORT, "127.0.0.1");
  const outcome = new Promise((resolve) => socket.on("connect", () => resolve(true)).on("error", () => resolve(false)));
  return outcome.finally(() => socket.destroy());
}

async function byHand() {
  writeFileSync(UNIT, readFileSync(UNIT, "utf8").replace(/RELEASE=\d+/, `RELEASE=${++releases}`));
  execFileSync("systemctl", ["daemon-reload"]);
  execFileSync("systemctl", ["restart", "web"]);
  while (!await isListening()) await sleep(10);
}

const call = () => ensureService(nextSpec(), { state: "RUNNING", rollback: true });

function command() {
  const input = JSON.stringify(nextSpec());
  execFileSync(runtime, [...cli, "apply", "--state", "running", "--rollback", "-"], { input });
}

/** Each contender begins with a service that daemonry has deployed. */
const timed = (deploy) => ({
  async timed() {
    await call();
    const start = performance.now();
    await deploy();
    return 1e6 * (performance.now() - start);
  },
});

const BY_HAND = "a reload and a restart by hand";
await compare("A good deploy by a call", { ensureService: timed(call), [BY_HAND]: timed(byHand) }, ROUNDS);
await compare("A good deploy by the command", { "apply --rollback": timed(command), [BY_HAND]: timed(byHand) }, ROUNDS);
