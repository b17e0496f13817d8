// runService against tests/native/scm_hosting.dll.c, for what Wine never sends. Controls come from a foreign thread.
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { native, run, scriptCommand, writeProgram } from "../../support/system.ts";

const DLL = JSON.stringify(native("scm_hosting.dll"));

const { code, stdout, stderr } = run(scriptCommand(writeProgram(`
  import { setTimeout as sleep } from "node:timers/promises";
  import { library, substitute } from "#/ffi/library.ts";
  import { offThread } from "#/ffi/threads/off_thread.ts";

  substitute("advapi32.dll", ${DLL});
  const double = library(${DLL}, {
    reports: { parameters: [], result: "utf8" },
    last_event: { parameters: [], result: "utf16" },
    send_control: { parameters: ["u32", "u32", "u32"], result: "u32" },
  });
  const calls = [];
  const note = (...what) => void calls.push(what);
  const served = daemonry.runService([{
    name: "first",
    preshutdown: true,
    start: ({ args }) => note("start", ...args),
    pause: async () => (await sleep(200), note("pause")),
    continue: () => note("continue"),
    reload: () => note("reload"),
    onControl: (code) => note("control", code),
    onEvent: (event) => (note(event), event.event === "queryChange" ? "deny" : undefined),
    stop: (_, reason) => note("stop", reason),
  }, {
    name: "second",
    interactive: true,
    start() {},
    onControl() { throw new Error("out of cheese"); },
    stop: (_, reason) => note("second stop", reason),
  }, { name: "third", start() {}, stop: (_, reason) => note("third stop", reason) }]);

  const until = async (test) => { while (!test()) await sleep(10); };
  const send = (service, control, type = 0) => offThread(double.send_control, service, control, type);
  await until(() => double.reports().match(/ 4 /g)?.length === 3);
  const answers = [];
  for (const control of [[2], [3], [6], [255], [4], [14, 7], [13, 0x8013], [13, 0x12], [13, 77], [12, 0x18], [9]]) {
    answers.push(await send(0, ...control));
  }
  await until(() => calls.length === 11);
  answers.push(await send(0, 13, 0), await send(0, 12, 0x17), await send(2, 2), await send(2, 13, 4));
  for (const [service, control] of [[1, 128], [2, 5], [0, 15]]) {
    await send(service, control);
    await until(() => new RegExp(service + " \\\\w+ 1 ").test(double.reports()));
  }
  await served;
  const failure = double.last_event();
  await daemonry.writeSystemLog("100%1 é", { source: "R&D <1>", level: "warning", eventId: 7, fields: { A: 1 } });
  console.log(JSON.stringify({ calls, answers, reports: double.reports(), failure, event: double.last_event() }));`)));

const { calls, answers, reports, failure, event } = JSON.parse(stdout || JSON.stringify(stderr));

test("controls and events are handled in order, with data that was copied in time", () => {
  assertEquals(calls, [
    ["start", "ärg"],
    ["pause"],
    ["continue"],
    ["reload"],
    ["control", 255],
    [{ type: "session", event: "lock", code: 7, sessionId: 0x80000003 }],
    [{
      type: "power",
      event: "settingChange",
      code: 0x8013,
      setting: { guid: "5d3e9a59-e9d5-4b00-a6bd-ff34ff516548", data: [1, 2, 3, 4] },
    }],
    [{ type: "power", event: "resumeAutomatic", code: 0x12 }],
    [{ type: "power", event: "unknown", code: 77 }],
    [{ type: "hardwareProfile", event: "changed", code: 0x18 }],
    [{ type: "networkBinding", event: "enable", code: 9 }],
    [{ type: "power", event: "querySuspend", code: 0 }],
    [{ type: "hardwareProfile", event: "queryChange", code: 0x17 }],
    ["second stop", "failure"],
    ["third stop", "shutdown"],
    ["stop", "preshutdown"],
  ], stderr);
});

test("Windows gets allow, deny, and a refusal of what a service has no handler for", () => {
  assertEquals(answers, [...Array(12).fill(0), 0x424d5144, 120, 120]);
});

test("each service reports its pending states, what it accepts, and one stop with its exit code", () => {
  const of = (service) => reports.split(";").filter((report) => report[0] === service).map((report) => report.slice(2));
  assertEquals(
    of("0"),
    [2, 4, 6, 7, 5, 4, 4, 3, 1].map((state) => `20 ${state} ${[4, 7].includes(state) ? "1fb" : 0} 0 0`),
  );
  assertEquals(of("1"), ["120 2 0 0 0", "120 4 5 0 0", "120 3 0 0 0", "120 1 0 1066 1"]);
  assertEquals(code, 1);
});

test("a failure and a message reach the event log", () => {
  assertMatch(failure, /^second 1 1\|The onControl handler of "second" failed: Error: out of cheese/);
  assertEquals(event, "R&amp;D &lt;1> 2 7|100%1 é|A=1");
});
