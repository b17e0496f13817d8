// Sockets that systemd holds for a service. systemctl and ss are the second opinion.
import { constants, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { assertUnchanged, listening, snapshot } from "../../support/changes.ts";
import { cli } from "../../support/cli.ts";
import { rejects } from "../../support/errors.ts";
import { systemctlShow, uniqueName, writeUnit } from "../../support/managers.ts";
import { PATIENT, ROLLBACK, RUNNING, startDeployer } from "../../support/releases.ts";
import {
  AS_TESTER,
  evaluate,
  eventually,
  mayChange,
  must,
  run,
  scratchFolder,
  shell,
  writeProgram,
} from "../../support/system.ts";
import { ask, underTraffic } from "../../support/traffic.js";
import { holdPort } from "../../support/web_app.ts";

mayChange("user@", "dbus", "systemd-logind");

const { configureService, ensureService, getServiceConfig, stopService, uninstallService } = daemonry;
const name = uniqueName("held");
const SOCKET = `${name}.socket`;
const [PORT, OTHER_PORT] = [18_080, 18_081];
const PATH = `${scratchFolder()}/100% web.sock`;
const BROKEN = `${scratchFolder()}/broken`;

/** Each socket answers with the release and its own place in the list. */
const program = writeProgram(
  `import { existsSync } from "node:fs";
  import { createServer } from "node:http";
  const { RELEASE, LISTEN_FDS } = process.env;
  if (RELEASE === "bad" || existsSync("${BROKEN}")) throw new Error("broken release");
  const places = LISTEN_FDS ? Array.from({ length: LISTEN_FDS }, (_, index) => ({ fd: 3 + index })) : [${PORT}];
  const servers = RELEASE === "deaf" ? [] : places.map((place, index) =>
    createServer((_, response) => response.end(RELEASE + " " + index)).listen(place));
  const timer = setInterval(() => {}, 1000);
  process.on("SIGTERM", () => [clearInterval(timer), servers.map((server) => server.close())]);`,
  "",
);
const on = (port) => ({ port, host: "127.0.0.1" });
const release = (revision, fields = {}) => ({
  name,
  command: ["node", program],
  revision,
  environment: { RELEASE: revision },
  sockets: [on(PORT)],
  ready: { url: `http://127.0.0.1:${PORT}/` },
  ...fields,
});
const isListening = (port) => must(["ss", "-Hltn", `sport = :${port}`]) !== "";
const socketState = () => systemctlShow(SOCKET, "ActiveState");
const clean = snapshot();

test("a socket that cannot be opened fails the install, and leaves nothing", async () => {
  const rival = await holdPort(PORT);
  await rejects(ensureService(release("1"), ROLLBACK), "FAILED", /cannot listen on its sockets[^]*uninstalled again/);
  await rival.close();
  assertUnchanged(clean);
  assertEquals(socketState(), "inactive");
});

test("what would prove nothing, or destroy something, is refused", async () => {
  await rejects(ensureService(release("1", { ready: { port: PORT } })), TypeError, /use ready.url or ready.log/);
  for (
    const sockets of [[{}], [{ port: 1, path: "/a" }], [{ path: "a" }], [{ port: 1, host: "a.example" }], [
      on(1),
      on(1),
    ]]
  ) {
    await rejects(ensureService(release("1", { sockets })), TypeError, /sockets\[\d\]/);
  }
  await rejects(ensureService(release("1", { sockets: [{ path: program }] })), "ALREADY_EXISTS", /is no socket/);
  writeUnit(SOCKET, "[Socket]\nListenStream=18099\n");
  await rejects(ensureService(release("1")), "ALREADY_EXISTS", /has its sockets already/);
  rmSync(`/etc/systemd/system/${SOCKET}`);
  assertUnchanged(clean);
});

test("a running service moves onto a socket, and no request is lost to a release or a restart after that", async () => {
  await ensureService(release("0", { sockets: undefined }), RUNNING);
  const options = listening(ROLLBACK);
  await ensureService(release("1"), options);
  assertEquals([(await getServiceConfig(name)).sockets, socketState()], [[on(PORT)], "active"]);
  assertEquals((await ensureService(release("1"), options)).changed, false);
  assertEquals(run(["systemd-analyze", "verify", "--man=no", SOCKET, `daemonry-socket-${name}.service`]).stderr, "");

  const { failures, answers } = await underTraffic(PORT, { keepAlive: false }, async () => {
    await ensureService(release("2"), options);
    await rejects(ensureService(release("bad"), options), "FAILED", /broken release[^]*Rolled back/);
    for (const limit of [undefined, 1]) {
      const looping = release("bad", { restart: { on: "always", delay: 0, limit } });
      await rejects(ensureService(looping, options), "FAILED", /broken release[^]*Rolled back/);
    }
    // Only the new release can answer, and this one never does.
    await rejects(ensureService(release("deaf"), { ...options, timeout: 3000 }), "FAILED", /timed out[^]*Rolled back/);
    await daemonry.restartService(name, PATIENT);
  });
  assertEquals([failures, answers.filter((answer) => answer !== "1 0")], [[], ["2 0"]]);
  assertEquals(options.warnings.filter((warning) => !warning.includes("temporary")), []);
});

// Every holder of a socket shares its flags. Bun's event loop would hang in accept on one that had become blocking.
test("a deploy leaves the flags of the socket as the running release has set them", async () => {
  const file = `/proc/${systemctlShow(name, "MainPID")}/fdinfo/3`;
  const flags = must(["grep", "^flags:", file]);
  assertEquals(parseInt(flags.slice("flags:".length), 8) & constants.O_NONBLOCK, constants.O_NONBLOCK);
  await ensureService(release("2", { beforeDeploy: ["grep", "-x", flags, file] }), ROLLBACK);
});

test("a stop closes it, whoever asks for that, and it comes back at boot", async () => {
  const options = listening(PATIENT);
  await stopService(name, options);
  assertEquals([isListening(PORT), options.warnings], [false, []]);
  must(["systemctl", "start", "multi-user.target"]);
  assertEquals(await ask(PORT), "2 0");
  must(["systemctl", "stop", name]);
  await eventually(() => !isListening(PORT));

  await configureService(name, { startType: "manual" }, PATIENT);
  must(["systemctl", "start", "multi-user.target", "sockets.target"]);
  assertEquals(isListening(PORT), false);
});

test("the unit that keeps it open is not rewritten as if it were a service that daemonry has installed", async () => {
  const keeper = `daemonry-socket-${name}`;
  const read = () => readFileSync(`/etc/systemd/system/${keeper}.service`, "utf8");
  const before = read();
  await configureService(keeper, { description: "Another" }, PATIENT);
  assertEquals(read(), before);
  await daemonry.revertService(keeper, PATIENT);
});

test("a stop also closes one that a killed deploy was keeping", async () => {
  await ensureService(release("2"), RUNNING);
  const { child, ended } = startDeployer("ensureService", [release("deaf"), ROLLBACK]);
  await eventually(() =>
    run(["pgrep", "-f", program]).code === 0 && systemctlShow(name, "Environment").includes("deaf")
  );
  child.kill("SIGKILL");
  await ended;
  await stopService(name, PATIENT);
  assertEquals(isListening(PORT), false);
  await daemonry.rollbackService(name, PATIENT);
  assertEquals([await ask(PORT), systemctlShow(`daemonry-socket-${name}`, "ActiveState")], ["2 0", "inactive"]);
});

test("neither a crash loop nor a flood of connections leaves it failed", async () => {
  const crash = async (restart) => {
    await ensureService(release("2", { restart }), RUNNING);
    assertEquals((await ensureService(release("2", { restart }), RUNNING)).changed, false);
    writeFileSync(BROKEN, "");
    must(["systemctl", "kill", "--signal=KILL", name]);
    for (let count = 0; count < 500; count++) {
      const socket = connect(PORT, "127.0.0.1");
      await new Promise((resolve) => socket.on("connect", resolve).on("error", resolve));
      socket.destroy();
    }
  };
  await crash({ on: "always", delay: 0 });
  await eventually(() => Number(systemctlShow(name, "NRestarts")) > 10);
  rmSync(BROKEN);
  assertEquals([await ask(PORT), socketState()], ["2 0", "active"]);

  for (const restart of [{ on: "always", delay: 0, limit: 2 }, undefined]) {
    await crash(restart);
    await eventually(async () => (await daemonry.getServiceStatus(name)).failed && socketState() === "inactive");
    rmSync(BROKEN);
  }
});

test("the sockets change with the spec, in its order, and change back with a rollback", async () => {
  await ensureService(release("2"), RUNNING);
  const sockets = [on(OTHER_PORT), { path: PATH }, { port: PORT }];
  await rejects(ensureService(release("bad", { sockets }), ROLLBACK), "FAILED", /Rolled back/);
  assertEquals([await ask(PORT), isListening(OTHER_PORT)], ["2 0", false]);

  // Until its restart, the program goes on with the sockets that it has.
  const flags = [`127.0.0.1:${OTHER_PORT}`, PATH, `${PORT}`].flatMap((address) => ["--socket", address]);
  assertEquals((await cli("set", name, ...flags)).code, 0);
  assertEquals([(await getServiceConfig(name)).sockets, await ask(PORT)], [sockets, "2 0"]);
  must(["systemctl", "restart", name]);
  assertEquals([await ask(OTHER_PORT), await ask(PATH), await ask(PORT)], ["2 0", "2 1", "2 2"]);
});

test("it moves off its sockets again, and an uninstall leaves nothing of them", async () => {
  await ensureService(release("3", { sockets: undefined }), ROLLBACK);
  assertEquals([await ask(PORT), isListening(OTHER_PORT), shell(`ls /etc/systemd/system | grep ${name}`)], [
    "3 0",
    false,
    `${name}.service`,
  ]);
  await ensureService(release("4", { sockets: [on(PORT), { path: PATH }] }), ROLLBACK);
  await uninstallService(name, PATIENT);
  assertEquals([
    isListening(PORT),
    existsSync(PATH),
    must(["systemctl", "list-units", "--all", "--no-legend", `*${name}*`]),
  ], [false, false, ""]);
  assertUnchanged(clean);
});

test("a user's service has sockets too, but no right to a low port", () => {
  shell("mkdir -p /etc/systemd/system/user@.service.d");
  writeUnit("user@.service.d/folder.conf", "[Service]\nEnvironment=XDG_RUNTIME_DIR=/run/user/%i\n");
  must(["systemctl", "start", "user@1000"]);
  const script = `{
    const { underTraffic } = await import("#/tests/support/traffic.js");
    const user = { scope: "user", state: "RUNNING", rollback: true, timeout: 120_000, onWarning() {} };
    const [first, ...later] = ${JSON.stringify(["1", "2", "bad"].map((revision) => release(revision)))};
    await daemonry.ensureService(first, user);
    const { failures, answers } = await underTraffic(${PORT}, { keepAlive: false }, async () => {
      for (const spec of later) await daemonry.ensureService(spec, user).catch(() => {});
    });
    const { code } = await daemonry.ensureService({ ...first, privilegedPorts: true }, user).catch((error) => error);
    await daemonry.uninstallService(first.name, { scope: "user" });
    return [failures, answers.at(-1), code];
  }`;
  assertEquals(evaluate(script, { prefix: [...AS_TESTER, "XDG_RUNTIME_DIR=/run/user/1000"] }), [
    [],
    "2 0",
    "UNSUPPORTED",
  ]);
  assertEquals(isListening(PORT), false);
});
