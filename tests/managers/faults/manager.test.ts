// systemd or its bus fails under one program that has a call under way and a watcher open.
import { existsSync, rmSync } from "node:fs";
import process from "node:process";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { systemctlShow, writeUnit } from "../../support/managers.ts";
import {
  AS_TESTER,
  eventually,
  launch,
  machine,
  mayChange,
  must,
  scriptCommand,
  shell,
  writeProgram,
} from "../../support/system.ts";

mayChange("dbus", "watched", "user@", "systemd-logind", "/run/hung");

const options = { skip: machine !== "systemd" && "only systemd is a daemon that a test can break" };
const UNIT = "[Service]\nExecStart=sleep infinity\n";

/** Starts a program that watches "watched", and evaluates what it is sent. */
async function agent(prefix, scope) {
  const program = writeProgram(`
    import { createInterface } from "node:readline";
    import { assertEventLoopTurnsDuring } from "#/tests/support/event_loop.ts";
    const watcher = daemonry.watchServices(["watched"], { scope: "${scope}" });
    async function status(timeout) {
      const outcome = await daemonry.getServiceStatus("watched", { scope: "${scope}", timeout }).catch((error) => error);
      return outcome.state ?? outcome.code;
    }
    async function until(state) {
      while ((await watcher.next()).value.current.state !== state);
      return state;
    }
    for await (const line of createInterface(process.stdin)) console.log(JSON.stringify(await eval(line)));
    await watcher.return();`);
  const child = launch([...prefix, ...scriptCommand(program)], { stdio: ["pipe", "pipe", "inherit"] });
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]();
  const ask = async (code) => (child.stdin.write(`${code}\n`), JSON.parse((await replies.next()).value));
  assertEquals(await ask('until("STOPPED")'), "STOPPED");
  return { ask, end: () => child.stdin.end() };
}

/** Makes systemd wait for a generator in the middle of a reload or a re-execution, until the result is called. */
async function hang(action) {
  shell(`rm -f /run/hung; mkdir -p /run/systemd/system-generators; cd /run/systemd/system-generators
    printf '#!/bin/sh\\ntouch /run/hung; while [ -e "$0" ]; do sleep 0.05; done\\n' >hang; chmod +x hang`);
  launch(["systemctl", action]);
  await eventually(() => existsSync("/run/hung"));
  return () => rmSync("/run/systemd/system-generators/hang");
}

/** A call times out while a daemon is stopped, and one that is under way fails when it is killed. The loop turns. */
async function hangsAndDies({ ask }, pid) {
  process.kill(pid, "SIGSTOP");
  assertEquals(await ask("status(300)"), "TIMEOUT");
  await ask("assertEventLoopTurnsDuring(globalThis.pending = status()).then(() => 0)");
  process.kill(pid, "SIGKILL");
  assertEquals(await ask("pending"), "UNAVAILABLE");
}

/** The same program gets answers again, and its watcher reports the next change. */
async function recovers({ ask, end }, systemctl) {
  await eventually(async () => await ask("status()") === "STOPPED");
  must([...systemctl, "start", "watched"]);
  assertEquals(await ask('until("RUNNING")'), "RUNNING");
  must([...systemctl, "stop", "watched"]);
  end();
}

for (const [who, prefix] of [["root", []], ["an ordinary user", AS_TESTER]]) {
  test(`${who} recovers from a re-execution that hangs`, options, async () => {
    writeUnit("watched.service", UNIT);
    const program = await agent(prefix, "system");
    const resume = await hang("daemon-reexec");
    const code = await program.ask("status(300)");
    assert(["TIMEOUT", "UNAVAILABLE"].includes(code), code);
    await program.ask("(globalThis.pending = status(), 0)");
    resume();
    assert(["STOPPED", "UNAVAILABLE"].includes(await program.ask("pending")));
    await recovers(program, ["systemctl"]);
  });
}

test("a user recovers from a manager of their own that hangs, dies and is restarted", options, async () => {
  shell(`mkdir -p /etc/systemd/system/user@.service.d; printf '${UNIT}' >/etc/systemd/user/watched.service`);
  writeUnit("user@.service.d/folder.conf", "[Service]\nEnvironment=XDG_RUNTIME_DIR=/run/user/%i\n");
  must(["systemctl", "start", "user@1000"]);
  const prefix = [...AS_TESTER, "XDG_RUNTIME_DIR=/run/user/1000"];
  const program = await agent(prefix, "user");
  await hangsAndDies(program, Number(systemctlShow("user@1000", "MainPID")));
  must(["systemctl", "restart", "user@1000"]);
  await recovers(program, [...prefix, "systemctl", "--user"]);
});

// This comes last, since the machine's other daemons are slow to find the bus again.
test("an ordinary user recovers from a bus that hangs, and then dies", options, async () => {
  writeUnit("watched.service", UNIT);
  const program = await agent(AS_TESTER, "system");
  await hangsAndDies(program, Number(systemctlShow("dbus", "MainPID")));
  await recovers(program, ["systemctl"]);
});
