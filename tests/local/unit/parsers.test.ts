import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { parseScript } from "../../../backends/initd/init_script.ts";
import { storedSpec } from "../../../backends/posix/own_script.ts";
import { parseRecord } from "../../../backends/initd/supervision.ts";
import { splitSignature } from "../../../backends/systemd/client/bus_values.ts";
import { busError } from "../../../backends/systemd/client/errors.ts";
import { activatedSockets } from "../../../backends/systemd/inherited_sockets.ts";
import { entryOf, parseRow } from "../../../backends/systemd/logs/journalctl.ts";
import { parseShow } from "../../../backends/systemd/client/show_output.ts";
import { readUnit } from "../../../backends/systemd/unit_file/reader.ts";
import { parseUnit } from "../../../backends/systemd/unit_file/syntax.ts";
import { snapshotOf } from "../../../backends/systemd/unit_states.ts";
import { throws } from "../../support/errors.ts";
import { seeded } from "./fuzzing.ts";

const parse = (text, settings = {}) => parseScript("app", text, (path) => Promise.resolve(settings[path] ?? ""));

test("a script's pid file is worked out however it is written", async () => {
  const scripts = [
    "PIDFILE=/run/app/x.pid",
    'NAME=app\nDIR="/run/$NAME"\nexport PID_FILE="${DIR}/x.pid" # comment',
    "N=$(basename $0)\npidfile=/run/$N/x.pid",
    "N=`basename $0`; PID=/run/$N/'x.pid'",
    'pidfile="${PIDFILE:-/run/${RC_SVCNAME}/x.pid}"',
    ': "${pidfile:=/run/app/x.pid}"',
    "start-stop-daemon --start \\\n  --pidfile=/run/app/x.pid",
    "# pidfile: /run/app/x.pid",
    "# PIDFILE=/run/wrong.pid\r\n[ -z $PIDFILE ] && PIDFILE=/run/app/x.pid\r\n",
  ];
  for (const text of scripts) assertEquals((await parse(text)).pidFiles, ["/run/app/x.pid"], text);
});

test("a settings file overrides the script, and nothing else is followed", async () => {
  const text = "NAME=app\nPIDFILE=/run/a.pid\n[ -r /etc/default/$NAME ] && . /etc/default/$NAME\n. /etc/shadow";
  const settings = { "/etc/default/app": "PIDFILE=/run/b.pid", "/etc/shadow": "PIDFILE=/run/c.pid" };
  assertEquals((await parse(text, settings)).pidFiles, ["/run/b.pid", "/run/a.pid"]);
});

test("a path that only running the script could give is not guessed", async () => {
  const { pidFiles, computesPidFile } = await parse('PIDFILE="/run/$(hostname).pid"\nPID=/run/$UNSET.pid');
  assertEquals([pidFiles, computesPidFile], [[], true]);
});

test("no script makes the parser throw or grow without end", async () => {
  const pieces = [..."$\"'`\\(){}=:-;# \nA/", "PIDFILE=", "${A:-", "--pidfile ", ". ", "status)"];
  const scripts = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 200, size: "max" });
  const absolute = async (text) => assert((await parse(text)).pidFiles.every((path) => path.startsWith("/")));
  await fc.assert(fc.asyncProperty(scripts, absolute), seeded(1, 1000));
  const doubled = await parse(`A=/x\n${"A=$A$A\n".repeat(200)}PIDFILE=$A`);
  assert(doubled.pidFiles[0].length <= 4096);
});

test("systemctl show is read by property, in any order and from any version", () => {
  const output = [
    "MainPID=7\nId=a.service\nDescription=x=y\nMemoryCurrent=[not set]\nStateChangeTimestamp=Sun 2026-01-04 05:06:07.123456 UTC",
    'Id=b.service\nMemoryCurrent=18446744073709551615\nStateChangeTimestamp=n/a\nRequiredBy=c.target "d\\\\x2de.service"\n',
  ].join("\n\n");
  const [a, b] = parseShow(output, ["MainPID", "Description", "MemoryCurrent", "StateChangeTimestamp", "RequiredBy"]);
  assertEquals(Object.values(a), [7, "x=y", undefined, new Date("2026-01-04T05:06:07.123Z"), undefined]);
  assertEquals(Object.values(b), [undefined, undefined, undefined, undefined, ["c.target", "d\\x2de.service"]]);
});

test("a script has a status action only if a branch is named so", async () => {
  const yes = ["status)", '\t"status" )', "(check | status|info) echo", ". /lib/init/init-d-script"];
  const no = ["# status)", "statuses)", "echo $(a status)", "a status)", "status|)", "status"];
  for (const line of [...yes, ...no]) {
    assertEquals((await parse(`case $1 in\n${line}\n`)).hasStatusAction, yes.includes(line), line);
  }
});

test("damaged records of our own are taken for damage, and not for values", () => {
  for (const json of ["5", '"a"', "null", '{"dependencies":5}', '{"dependencies":[1]}']) {
    throws(() => storedSpec(`\n# daemonry-format: 1\n# daemonry-spec: ${json}\n`), "INVALID_STATE", /damaged/);
  }
  assertEquals(["12 34\n", "0\n", "", "x\n", undefined].map(parseRecord), [[12, 34], [0], [], [], []]);
});

test("what systemd ignores in a unit does not stop it from being read", () => {
  const read = (text) => readUnit("app.service", parseUnit(text), false, "system");
  const ignored = [
    "[Service]\nNice level=1",
    "[Service Two]\nNice=1",
    "[Unit]\nRequires=app .service",
    '[X-Daemonry]\nDisplayName="\\n"\nDescription="\\u0000"',
  ];
  for (const text of ignored) assertEquals(read(text), read(""), text);
  assertEquals(read("[Service]\nExecStart=/a \\ud800 \\xff").command, ["/a", "\ufffd", "\ufffd"]);
});

test("a value that systemd would never give is unknown", () => {
  const [unit] = parseShow("StateChangeTimestamp=Sun 2026-13-45 05:06:07 UTC", ["StateChangeTimestamp"]);
  assertEquals(unit, { StateChangeTimestamp: undefined });
  assertEquals(snapshotOf({ ActiveState: "constructor" }).state, "UNKNOWN");
  assertEquals(busError("org.example.constructor", "").code, "OS_ERROR");
  assertEquals(activatedSockets({ LISTEN_PID: `${process.pid}`, LISTEN_FDS: "1e999" }), []);
});

test("systemd's own trouble in reaching the bus counts as being unavailable", () => {
  for (const name of ["Disconnected", "Timeout"]) {
    assertEquals(busError(`org.freedesktop.DBus.Error.${name}`, "").code, "UNAVAILABLE", name);
  }
});

test("a journal's field is read as bytes, as the first of several, or not at all", () => {
  const entry = (fields) => entryOf(parseRow(JSON.stringify({ __REALTIME_TIMESTAMP: "1000", ...fields })));
  for (const MESSAGE of ["é", [0xc3, 0xa9], ["é", "b"], [[0xc3, 0xa9], "b"]]) {
    assertEquals(entry({ MESSAGE }).message, "é");
  }
  assertEquals(["3", ["3", "6"], "info", null].map((PRIORITY) => entry({ PRIORITY }).priority), [
    3,
    3,
    undefined,
    undefined,
  ]);
  for (const line of ["{", "{}", "null"]) throws(() => parseRow(line), "OS_ERROR", /not an entry/);
});

test("a D-Bus signature splits into complete types", () => {
  assertEquals(splitSignature("sa{sv}aa(s(uu))b"), ["s", "a{sv}", "aa(s(uu))", "b"]);
});
