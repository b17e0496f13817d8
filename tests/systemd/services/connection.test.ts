// How systemd is reached, and what happens when it cannot be.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { getServiceStatus, serviceExists } from "../../../mod.ts";
import { rejects } from "../../support/errors.ts";
import { assertEventLoopTurnsDuring } from "../../support/event_loop.ts";
import { manager, writeUnit } from "../../support/managers.ts";
import { AS_TESTER, evaluate, eventually, launch, mayChange, must, run, runtime, shell } from "../../support/system.ts";

mayChange("dbus", "mine", "user@", "systemd-logind", "/run/hung");

const CRON = `daemonry.getServiceStatus("cron")`;
const WITH_MANAGER = `Promise.all([daemonry.detectServiceManager().then(({ manager }) => manager), ${CRON}])`;

/** Runs a command in a mount namespace of its own, after a script has changed that. */
const after = (script) => ["unshare", "--mount", "sh", "-ec", `${script}; exec "$@"`, "sh"];
const hide = (path) => after(`mount --bind /dev/null ${path}`);

for (const [who, prefix] of [["root", []], ["an ordinary user", AS_TESTER]]) {
  test(`${who} makes many calls on one connection, with no child process`, () => {
    const trace = ["strace", "--follow-forks", "--seccomp-bpf", "--trace=execve,connect", "--output=/tmp/trace"];
    const calls =
      `{ for (let i = 0; i < 50; i++) await ${CRON}; return (await daemonry.listServices({ pattern: "cron" }))[0].pid; }`;
    assertEquals(evaluate(calls, { prefix: [...trace, ...prefix] }), manager.pid("cron"));
    const log = readFileSync("/tmp/trace", "utf8");
    const socket = who === "root" ? "/run/systemd/private" : "/run/dbus/system_bus_socket";
    assertEquals(log.match(/sun_path="\/run\/(systemd|dbus)[^"]*"/g), [`sun_path="${socket}"`]);
    const programs = [...log.matchAll(/execve\("([^"]*)"/g)].map(([, path]) => path.split("/").at(-1));
    assertEquals([...new Set(programs.slice(programs.indexOf(runtime)))], [runtime]);
  });
}

test("a watcher works when systemd already counts its name as a subscriber, as it may after the bus restarts", () => {
  const setup = `
    import { connectionTo } from "#/backends/systemd/client/bus_address.ts";
    import { managerCall } from "#/backends/systemd/client/bus_protocol.ts";
    import { Operation } from "#/core/operation.ts";
    const alive = setInterval(() => {}, 1000);
    await connectionTo({ scope: "system" }).call(managerCall("Subscribe", "", []), new Operation());
    clearInterval(alive);`;
  assertEquals(evaluate(`daemonry.waitForService("cron", "RUNNING")`, { prefix: AS_TESTER, setup }).state, "RUNNING");
});

test("without libsystemd, systemctl gives the same answer", async () => {
  const prefix = hide("/usr/lib/x86_64-linux-gnu/libsystemd.so.0");
  assertEquals(evaluate(WITH_MANAGER, { prefix }), ["systemctl", await getServiceStatus("cron")]);
});

test("without FFI, systemctl gives the same answer", { skip: runtime === "bun" && "Bun always has FFI" }, async () => {
  const without = runtime === "deno"
    ? { denoFlags: ["--allow-read", "--allow-run=systemctl", "--allow-env"] }
    : { prefix: after("mount -t tmpfs none /project/node_modules/koffi") };
  assertEquals(evaluate(WITH_MANAGER, without), ["systemctl", await getServiceStatus("cron")]);
});

test("where systemd is installed but has not booted, the answer comes from SysV", () => {
  const prefix = after("mount -t tmpfs none /run/systemd");
  const [detected, { pid }] = evaluate(WITH_MANAGER, { prefix });
  assertEquals([detected, pid], ["sysv", manager.pid("cron")]);
  assertEquals(evaluate(`daemonry.serviceExists("cron", { manager: "systemd" })`, { prefix }).code, "UNAVAILABLE");
});

test("a booted systemd that cannot be reached is UNAVAILABLE, never a missing service", () => {
  const prefix = after("mount -t tmpfs none /run/systemd; mkdir /run/systemd/system; mount -t tmpfs none /run/dbus");
  const codes = evaluate(
    `Promise.all(["systemd", "systemctl"].map((manager) => daemonry.serviceExists("cron", { manager }).catch((e) => e.code)))`,
    { prefix },
  );
  assertEquals(codes, ["UNAVAILABLE", "UNAVAILABLE"]);
});

test("a systemctl that does nothing and reports success is UNAVAILABLE", () => {
  const queries = `[daemonry.serviceExists("cron", options), daemonry.listServices(options)]`;
  const codes = evaluate(`Promise.all(${queries}.map((query) => query.catch((error) => error.code)))`, {
    prefix: ["env", "SYSTEMD_OFFLINE=1"],
    setup: `const options = { manager: "systemctl" };`,
  });
  assertEquals(codes, ["UNAVAILABLE", "UNAVAILABLE"]);
});

test("a call after systemd has re-executed gets a new connection", async () => {
  const before = await getServiceStatus("cron");
  must(["systemctl", "daemon-reexec"]);
  must(["systemctl", "is-active", "cron"]);
  assertEquals(await getServiceStatus("cron"), before);
});

test("while systemd hangs, calls time out and the event loop turns; afterwards they work", async () => {
  await getServiceStatus("cron");
  // systemd waits for its generators, and does nothing else meanwhile.
  shell(`mkdir -p /run/systemd/system-generators; cd /run/systemd/system-generators
    printf '#!/bin/sh\\ntouch /run/hung; while [ -e "$0" ]; do sleep 0.05; done\\n' >hang; chmod +x hang`);
  launch(["systemctl", "daemon-reload"]);
  await eventually(() => existsSync("/run/hung"));
  const patient = getServiceStatus("cron", { timeout: 100_000 });
  const controller = new AbortController();
  try {
    for (const manager of ["systemd", "systemctl"]) {
      await assertEventLoopTurnsDuring(serviceExists("cron", { manager, signal: controller.signal }));
      const impatient = serviceExists("cron", { manager, timeout: 100 });
      await rejects(impatient, "TIMEOUT", /^Cannot look for "cron": timed out after 100 ms/);
    }
    // A program that gave up must be able to exit, though its thread was waiting.
    assertEquals(evaluate(`daemonry.serviceExists("cron", { timeout: 400 })`).code, "TIMEOUT");
  } finally {
    controller.abort();
    rmSync("/run/systemd/system-generators/hang");
  }
  assertEquals((await patient).state, "RUNNING");
  assertEquals(await serviceExists("cron"), true);
});

test("an idle direct connection is closed, so that signals do not pile up for it", async () => {
  await getServiceStatus("cron");
  const connections = () => must(["ss", "-xH", "src", "/run/systemd/private"]);
  assert(connections());
  await eventually(() => !connections());
  assertEquals(await serviceExists("cron"), true);
});

test("a user's own manager is reached, and root is never given the system's instead", () => {
  shell("mkdir -p /etc/systemd/system/user@.service.d /etc/systemd/user");
  shell(`printf '[Service]\\nExecStart=sleep infinity\\n' >/etc/systemd/user/mine.service`);
  writeUnit("user@.service.d/folder.conf", "[Service]\nEnvironment=XDG_RUNTIME_DIR=/run/user/%i\n");
  must(["systemctl", "start", "user@1000"]);
  const prefix = [...AS_TESTER, "XDG_RUNTIME_DIR=/run/user/1000"];
  must([...prefix, "systemctl", "--user", "start", "mine"]);
  const pid = Number(must([...prefix, "systemctl", "--user", "show", "--value", "-p", "MainPID", "mine"]));
  const ask = (query) =>
    `Promise.all(["systemd", "systemctl"].map((manager) => ${query}.catch(({ code, message }) => ({ code, message }))))`;

  const found = evaluate(ask(`daemonry.findServiceByPid(${pid}, { manager, scope: "user" })`), { prefix });
  assertEquals(found.map((service) => [service.name, service.pid]), [["mine", pid], ["mine", pid]]);
  const sudo = ["env", "SUDO_USER=tester", "XDG_RUNTIME_DIR=/run/user/1000"];
  for (const error of evaluate(ask(`daemonry.serviceExists("cron", { manager, scope: "user" })`), { prefix: sudo })) {
    assertEquals(error.code, "UNAVAILABLE");
    assertMatch(error.message, /under sudo/);
  }
});

test("root needs no dbus, and an ordinary user without it gets UNAVAILABLE", () => {
  run(["systemctl", "stop", "dbus.socket", "dbus"]);
  assertEquals(evaluate(CRON).state, "RUNNING");
  assertEquals(evaluate(CRON, { prefix: AS_TESTER }).code, "UNAVAILABLE");
  must(["systemctl", "start", "dbus.socket", "dbus"]);
});

test("a status or an extension that cannot be sent to systemd is not an error", () => {
  const calls = `import("/project/backends/systemd/hosting.ts").then(({ systemdHost }) => {
    const host = systemdHost();
    host.setStatus("busy");
    host.extendTimeout(1000);
    return host.manager;
  })`;
  assertEquals(evaluate(calls, { prefix: ["env", "NOTIFY_SOCKET=/run/nobody-listens"] }), "systemd");
});
