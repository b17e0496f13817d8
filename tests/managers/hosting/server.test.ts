// runService under real managers.
import { once } from "node:events";
import { rmSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import * as daemonry from "../../../mod.ts";
import { rejects } from "../../support/errors.ts";
import { hostedServer, request, runLifecycle, SERVER } from "../../support/hosted_server.ts";
import { systemctlShow, uniqueName, writeUnit } from "../../support/managers.ts";
import {
  eventually,
  launch,
  machine,
  mayChange,
  must,
  onWindows,
  projectPath,
  run,
  runtime,
  scratchFolder,
  scriptCommand,
  writeProgram,
} from "../../support/system.ts";

mayChange("activated");

const commandFor = (program) => [process.execPath, ...scriptCommand(program).slice(1)];
const onSystemd = { skip: machine !== "systemd" && "only systemd has this" };

test("an HTTP server is started, paused, reloaded, crashed and stopped", () => runLifecycle(commandFor(SERVER)));

test("this runtime's example installs itself and runs", {
  skip: machine === "sysv" && "once for each system is enough",
}, async () => {
  const examples = {
    deno: ["deno_script.ts", "heartbeat"],
    bun: ["bun_server.ts", "bun-server", 8081],
    node: ["node_app.js", "node-app", 8082],
  };
  const [file, name, port] = examples[runtime];
  must([runtime, ...runtime === "deno" ? ["run", "--allow-all"] : [], projectPath("examples", file), "install"]);
  assertEquals((await daemonry.getServiceStatus(name)).state, "RUNNING");
  if (port) assertEquals(await request(port), "Hello from a service\n");
  assertEquals((await daemonry.stopService(name)).failed, false);
  await daemonry.uninstallService(name);
});

test("systemd gets the status text and more time, and restarts a program that hangs", onSystemd, async () => {
  const { name, spec, ask } = hostedServer("wedged", commandFor(SERVER));
  const systemd = { watchdog: 5000, directives: { Service: { WatchdogSignal: "SIGKILL" } } };
  const logged = (text) => eventually(() => must(["journalctl", "-u", name]).includes(text), `the log to say ${text}`);
  await daemonry.installService({ ...spec, systemd, restart: { on: "failure", delay: 0 } });
  // At this level systemd logs each notification that it gets.
  must(["systemctl", "log-level", "debug"]);
  const { pid } = await daemonry.startService(name).finally(() => must(["systemctl", "log-level", "info"]));
  await logged("EXTEND_TIMEOUT_USEC=20000000");
  assertEquals(systemctlShow(name, "StatusText"), "serving READY=0");
  const fed = systemctlShow(name, "WatchdogTimestampMonotonic");
  await eventually(() => systemctlShow(name, "WatchdogTimestampMonotonic") !== fed);
  assertEquals(Number(systemctlShow(name, "MainPID")), pid);
  await rejects(ask("/wedge"), Error);
  await eventually(() => ![0, pid].includes(Number(systemctlShow(name, "MainPID"))));
  await logged("Watchdog timeout");
  await daemonry.uninstallService(name);
});

test("an activated socket is exposed, and served on where the runtime can", onSystemd, async () => {
  const program = writeProgram(`
    import { createServer } from "node:http";
    const server = createServer((_, response) => response.end("activated"));
    await daemonry.runService({
      name: "activated",
      start(service) {
        service.setStatus(JSON.stringify(service.sockets));
        server.listen(service.sockets[0]);
      },
    });`);
  writeUnit("activated.socket", "[Socket]\nListenStream=127.0.0.1:18099\nFileDescriptorName=http\n");
  await daemonry.installService({ name: "activated", command: commandFor(program), hosted: true, startType: "manual" });
  must(["systemctl", "start", "activated.socket"]);
  assertEquals(await request(18099), "activated");
  await eventually(() => systemctlShow("activated", "StatusText") === '[{"fd":3,"name":"http"}]');
  must(["systemctl", "stop", "activated.socket", "activated"]);
});

test("a message reaches the journal with its fields", onSystemd, async () => {
  await daemonry.writeSystemLog("two\nlines é", {
    source: "probe",
    level: "warning",
    fields: { ORDER_ID: 7, NOTE: "a=b\nc" },
  });
  const entry = JSON.parse(await eventually(() => must(["journalctl", "-q", "-o", "json", "-t", "probe"])));
  assertEquals([entry.MESSAGE, entry.PRIORITY, entry.ORDER_ID, entry.NOTE], ["two\nlines é", "4", "7", "a=b\nc"]);
  await rejects(daemonry.writeSystemLog("x", { fields: { _PID: 1 } }), TypeError, /_PID/);
});

const onSysv = { skip: machine !== "sysv" && "signals are the same on every Linux machine" };

test(
  "without a journal, the system's log is UNSUPPORTED",
  onSysv,
  () => rejects(daemonry.writeSystemLog("x"), "UNSUPPORTED"),
);

test("in a terminal, SIGHUP reloads and SIGINT stops", onSysv, async () => {
  const { spec, ask } = hostedServer("terminal", scriptCommand(SERVER));
  const child = launch(spec.command, { env: { ...process.env, ...spec.environment } });
  await eventually(() => ask().catch(() => {}));
  process.kill(child.pid, "SIGHUP");
  await eventually(async () => (await ask()).calls.includes("reload"));
  process.kill(child.pid, "SIGINT");
  assertEquals(await once(child, "exit"), [0, null]);
});

test("in a terminal, several services run, one's failure stops all, and the program goes on afterwards", () => {
  const { code, stdout, stderr } = run(scriptCommand(writeProgram(`
    const service = (name, start) => ({ name, start, stop: (_, reason) => console.log(name, "stopped:", reason) });
    await daemonry.runService([
      service("first", ({ manager }) => console.log(manager)),
      service("second", () => new Promise((_, reject) => setTimeout(reject, 100, new Error("no database")))),
      service("third", ({ signal }) => new Promise((_, reject) => signal.onabort = () => reject(signal.reason))),
    ]);
    console.log("resolved");`)));
  assertEquals([code, stdout.trim().split("\n")], [1, ["terminal", "first stopped: stop", "resolved"]]);
  assertEquals(stderr.match(/The .* failed: .*/g), ['The start handler of "second" failed: Error: no database']);
});

test(
  "a service's own controls and exit code reach Windows",
  { skip: !onWindows && "only Windows has this" },
  async () => {
    const { controlService, interrogateService } = await import("../../../windows.ts");
    const HOLD = join(scratchFolder(), "hold");
    writeFileSync(HOLD, "");
    const { name, spec, ask } = hostedServer("controlled", commandFor(SERVER), { HOLD });
    await daemonry.installService(spec);
    await daemonry.startService(name, { wait: false });
    await eventually(async () => (await daemonry.getServiceDetails(name)).windows.checkpoint >= 2);
    rmSync(HOLD);
    await controlService(name, 200);
    assertEquals((await interrogateService(name)).windows.controlsAccepted, [
      "stop",
      "pauseContinue",
      "shutdown",
      "paramChange",
    ]);
    await eventually(async () => (await ask()).calls.includes(200));
    await ask("/quit");
    await daemonry.waitForService(name, "STOPPED");
    assertEquals((await daemonry.getServiceDetails(name)).exitCode, 9);
    await daemonry.uninstallService(name);
  },
);

test("a service refuses a pause, declines a stop, and ends with a Win32 code", {
  skip: !onWindows && "only Windows has this",
}, async () => {
  const { controlService } = await import("../../../windows.ts");
  const name = uniqueName("unwilling");
  const program = writeProgram(`
    await daemonry.runService({
      name: "${name}",
      start: (service) => service.setStoppable(false),
      pause: () => "deny",
      continue() {},
      onControl: (code, service) => code === 128 ? service.setStoppable(true) : service.stop(1460, { win32: true }),
    });`);
  const status = async () => (await daemonry.getServiceDetails(name)).windows;
  await daemonry.installService({ name, command: commandFor(program), hosted: true, startType: "manual" });
  await daemonry.startService(name);
  await rejects(daemonry.pauseService(name), "FAILED", /went back to RUNNING/);
  await rejects(daemonry.stopService(name), "UNSUPPORTED", /does not accept a stop/);
  await controlService(name, 128);
  await eventually(async () => (await status()).controlsAccepted.includes("stop"));
  await controlService(name, 129);
  await daemonry.waitForService(name, "STOPPED");
  assertMatch(must(["sc", "query", name]), /WIN32_EXIT_CODE\s+: 1460 /);
  await daemonry.uninstallService(name);
});

test("a definition that cannot work is refused", async () => {
  const start = () => {};
  const faults = [
    [{ name: "x" }, /service\.start must be a function/],
    [{ start }, /service\.name must be/],
    [{ name: "x", start, pause: start }, /both pause and continue/],
    [{ name: "x", start, stop: 1 }, /service\.stop must be a function/],
    [[], /one or more/],
  ];
  for (const [definition, reason] of faults) await rejects(daemonry.runService(definition), TypeError, reason);
});
