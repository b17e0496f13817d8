// Real apps on a held socket, with the lines that docs/serving.md gives.
import { cpSync, rmSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { rejects } from "../../support/errors.ts";
import { filesIn, readGuide, withBadRelease, writeOut } from "../../support/guides.ts";
import { PATIENT, ROLLBACK, RUNNING, startProgram } from "../../support/releases.ts";
import { evaluate, mayChange, must, native, scriptCommand } from "../../support/system.ts";
import { ask, underTraffic } from "../../support/traffic.js";

mayChange("web");

const FOLDER = "/srv/web";
const RUNTIMES = { node: ["node"], bun: ["bun"], deno: ["deno", "run", "--allow-all"] };
const NPM = ["node", `${FOLDER}/node_modules/npm/bin/npm-cli.js`];
const guide = readGuide("serving.md");
const files = filesIn(guide);
const lineFor = (server) => new RegExp(`^\\| [^|]*${server} *\\| \`(.*?)\``, "m").exec(guide)[1];
const FRAMEWORKS = {
  express: 'import express from "express"; const app = express().get("/", (_, response) => response.send("express"));',
  fastify: 'import fastify from "fastify"; const app = fastify().get("/", () => "fastify");',
  hono: `import { createAdaptorServer } from "@hono/node-server"; import { Hono } from "hono";
    const app = new Hono().get("/", (context) => context.text("hono"));`,
};
const scripts = Object.fromEntries(
  Object.entries(RUNTIMES).map(([name, command]) => [name, `${command.join(" ")} server.mjs`]),
);

writeOut(FOLDER, {
  ...files,
  "server.mjs": withBadRelease(files["server.mjs"]),
  "package.json": JSON.stringify({ type: "module", scripts: { ...scripts, start: scripts.node } }),
  ...Object.fromEntries(
    Object.entries(FRAMEWORKS).map(([name, setup]) => [
      `${name}.mjs`,
      `import { inheritedSockets } from "daemonry"; ${setup} ${lineFor(name)};`,
    ]),
  ),
});
cpSync(native("frameworks"), `${FOLDER}/node_modules`, { recursive: true });

const spec = (command, revision = "1") => ({
  name: "web",
  command,
  workingDirectory: FOLDER,
  environment: {
    RELEASE: revision,
    PATH: process.env.PATH,
    DENO_NO_UPDATE_CHECK: "1",
    npm_config_update_notifier: "false",
  },
  createAccount: true,
  sockets: [{ port: 8080, host: "127.0.0.1" }],
  ready: { url: "http://127.0.0.1:8080/" },
  stopTimeout: 15_000,
});

test("in a terminal there are no sockets, even with variables that are another process's", () => {
  for (const variables of [[], ["LISTEN_FDS=1", "LISTEN_PID=1"], ["LISTEN_FDS=1", `LISTEN_PID=${process.pid}`]]) {
    assertEquals(evaluate("daemonry.inheritedSockets()", { prefix: ["env", ...variables] }), []);
  }
});

test("the guide's deploy loses no request on a connection that is kept alive", async () => {
  const deploy = async (revision) =>
    (await startProgram([...scriptCommand(`${FOLDER}/held.mjs`), revision]).ended).output;
  assertEquals(await deploy("1"), "");
  const { failures, answers } = await underTraffic(8080, { keepAlive: true }, async () => {
    assertEquals(await deploy("2"), "");
    assertMatch(await deploy("bad"), /broken release[^]*Rolled back/);
  });
  assertEquals([failures, answers], [[], ["Release 1", "Release 2"]]);
});

test("nor do Bun and Deno, or npm start", async () => {
  for (const command of [[...RUNTIMES.bun, "server.mjs"], [...RUNTIMES.deno, "server.mjs"], [...NPM, "start"]]) {
    const { failures } = await underTraffic(8080, { keepAlive: true }, async () => {
      await daemonry.ensureService(spec(command), ROLLBACK);
      await rejects(daemonry.ensureService(spec(command, "bad"), ROLLBACK), "FAILED", /Rolled back/);
    });
    assertEquals([command, failures, await ask(8080)], [command, [], "Release 1"]);
  }
  const killed = must(["journalctl", "--unit=web"]).split("\n").filter((line) => line.includes("SIGKILL"));
  assertEquals(killed, []);
});

test("each runtime finds the socket under a script runner", async () => {
  for (const runner of [["bun", "run", "bun"], ["bun", "run", "deno"], ["deno", "task", "node"]]) {
    await daemonry.ensureService({ ...spec(runner, runner.join(" ")), stopSignal: "SIGKILL" }, RUNNING);
    assertEquals(await ask(8080), `Release ${runner.join(" ")}`);
  }
});

test("express, fastify and hono serve it, on each runtime", async () => {
  for (const command of Object.values(RUNTIMES)) {
    for (const name of Object.keys(FRAMEWORKS)) {
      await daemonry.ensureService(spec([...command, `${name}.mjs`]), RUNNING);
      assertEquals(await ask(8080), name);
    }
  }
  await daemonry.uninstallService("web", PATIENT);
  rmSync(FOLDER, { recursive: true });
});
