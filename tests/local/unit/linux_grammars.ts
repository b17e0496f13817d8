// The parsers of what Linux and its managers write. fuzz.test.ts says what a row holds.
import { readFileSync } from "node:fs";
import process from "node:process";
import { findInPasswd } from "../../../backends/linux/processes/users.ts";
import { parseBootTime, parseUptime } from "../../../backends/linux/procfs/boot_time.ts";
import { parseCounters } from "../../../backends/linux/procfs/counters.ts";
import { parseArguments, withoutDeletedMark } from "../../../backends/linux/procfs/files.ts";
import { parseKernelModules } from "../../../backends/linux/procfs/kernel_modules.ts";
import { parseModules } from "../../../backends/linux/procfs/maps.ts";
import { parseStat } from "../../../backends/linux/procfs/stat.ts";
import { commandFailed } from "../../../backends/posix/command.ts";
import { parsePid } from "../../../backends/initd/daemon.ts";
import { isScriptName, parseScript } from "../../../backends/initd/init_script.ts";
import { storedDisplayName, storedSpec } from "../../../backends/posix/own_script.ts";
import { parseRecord } from "../../../backends/initd/supervision.ts";
import { ShellVariables } from "../../../backends/initd/shell_variables.ts";
import { parseLine } from "../../../backends/shared/log_file.ts";
import { parseDaemon, parseRelation } from "../../../backends/openrc/records.ts";
import { unitAt } from "../../../backends/systemd/client/bus_protocol.ts";
import { splitSignature } from "../../../backends/systemd/client/bus_values.ts";
import { PROPERTIES } from "../../../backends/systemd/client/client.ts";
import { busError } from "../../../backends/systemd/client/errors.ts";
import { activatedSockets } from "../../../backends/systemd/inherited_sockets.ts";
import { logEntry } from "../../../backends/systemd/logs/journal_entries.ts";
import { entryOf, parseRow } from "../../../backends/systemd/logs/journalctl.ts";
import { parseCommands, parseShow } from "../../../backends/systemd/client/show_output.ts";
import * as systemctl from "../../../backends/systemd/client/systemctl_output.ts";
import { readUnit, stampOf } from "../../../backends/systemd/unit_file/reader.ts";
import { expandSpecifiers, parseTimeSpan, parseUnit, splitWords } from "../../../backends/systemd/unit_file/syntax.ts";
import { snapshotOf } from "../../../backends/systemd/unit_states.ts";
import { nameOf, unitOf } from "../../../backends/systemd/unit_file/names.ts";
import { printable } from "../../../core/text.ts";
import { projectPath } from "../../support/system.ts";

const isText = (value) => typeof value === "string";
const isCode = (value) => isText(value) && /^[A-Z_]+$/.test(value);

const WORDS = [..."\"'\\ $%;@-:", "\\x41", "\\xff", "\\101", "\\u00e9", "\\ud800", "\\n", "%n", "%I", "$$"];
const UNIT = {
  samples: [
    readFileSync(projectPath("tests", "formats", "1", "app.service"), "utf8"),
    "[Unit]\nRequires=db.service\nAfter=a b\n[Service]\nExecStart=-@/bin/a b \\\n 'c d'\nEnvironment=A=1 \"B=%i\"\nNice=1\n",
  ],
  pieces: [
    ...WORDS,
    ..."[]=#",
    ...["[Unit]", "[Service]", "[X-Daemonry]", "Requires=app", "Restart=always"].map((line) => `\n${line}\n`),
    ..."ExecStart Environment Requires After User RestartSec Format DisplayName".split(" ").map((key) => `\n${key}=`),
    "\\\n",
  ],
};

const SHELL = [..."$\"'`\\(){}=:;|&#/", "A=", "$A", "${A:-", "$(", "$(basename $0)", "export ", "PIDFILE=", "\\\n"];
const SCRIPT = `#!/bin/sh
# Provides: app web
# Required-Start: $network db
# Short-Description: An app
# pidfile: /run/a.pid
A=/run/app; DAEMON="/usr/sbin/\${NAME:-app}"
. /etc/default/app
case $1 in
  start) start-stop-daemon --pidfile $A/x.pid --exec=$DAEMON ;;
  check | status) ;;
esac
`;

const OWN_SCRIPT = {
  samples: ["5", '"a"', '{"dependencies":[1]}', '{"displayName":"A","command":["/a"],"dependencies":["b"]}']
    .map((json) => `#!/bin/sh\n# daemonry-format: 1\n# daemonry-spec: ${json}\n`),
  pieces: [...'{}[]":,', "null", '"dependencies":1,', '"displayName":1,', "\n# daemonry-spec: "],
};

const COMPLAINTS = {
  samples: ["Job for a.service failed because of an error.\n", "Failed to start a.service: Access denied\n"],
  pieces: ["Job for ", " canceled", " failed", "not found", "Failed to connect", "a.service"],
};

export const LINUX_GRAMMARS = {
  "a unit file": { ...UNIT, parse: parseUnit, gives: (lines) => lines.flat().every((part) => !/[\r\n]/.test(part)) },
  "a unit's format": { ...UNIT, parse: (text) => stampOf(parseUnit(text)), refuses: ["UNSUPPORTED"] },
  "a unit's settings": {
    ...UNIT,
    // A file is read as UTF-8, and one with a NUL in it is refused before this.
    parse: (text) => readUnit("app.service", parseUnit(text.toWellFormed().replaceAll("\0", "")), false, "system"),
    gives: ({ command }) => command[0] !== "",
    refuses: ["UNSUPPORTED", /at most/],
  },
  "a unit's words": {
    samples: ["a \"b c\" 'd\\x41' e\\ f"],
    pieces: WORDS,
    parse: splitWords,
    gives: (words) => !words.join().includes("\0"),
  },
  "specifiers": {
    samples: ["%n %N %p %P %i %I %% %h"],
    pieces: WORDS,
    parse: (text) => expandSpecifiers(text, `${text.slice(-20)}.service`),
    gives: isText,
  },
  "a time span": {
    samples: ["1min 30s", "2.5", "infinity"],
    pieces: ["1", "s", "ms", "µs", "weeks", "x"],
    parse: parseTimeSpan,
    gives: (span) => span === undefined || span >= 0 && Number.isInteger(span),
  },
  "a unit's name": {
    samples: ["a", "getty@tty1.service", "a\\x2db.service.service"],
    pieces: [..."@/*\\:a", ".service"],
    parse: unitOf,
    gives: (unit) => unit === undefined || !/[/*?[\s]/.test(unit) && unitOf(nameOf(unit)) === unit,
  },
  "systemctl's properties": {
    samples: [
      'Id=a.service\nMainPID=7\nCanReload=yes\nRequires=b "c\\\\d"\n\nId=b.service\nActiveState=active\nFreezerState=frozen\n',
      "StateChangeTimestamp=Sun 2026-01-04 05:06:07.123456 UTC\n",
    ],
    pieces: [...'="\\:', "\n\n", "\nMainPID=", "\nRequires=", "\nActiveState=", "\nFreezerState=", "2026-01-04 "],
    parse: (text) => parseShow(text, Object.keys(PROPERTIES)),
    gives: (units) => units.every((unit) => isCode(snapshotOf(unit)?.state ?? "NONE")),
  },
  "systemctl's commands": {
    samples: ["ExecStart={ path=/a ; argv[]=/a b\n\nc ; ignore_errors=no }\nId=a.service\n\nId=b.service\n"],
    pieces: ["\nId=a\n", "\nExecStart={ path=", " ; argv[]=", " ; ignore_errors="],
    parse: parseCommands,
    gives: (commands) => commands.every((command) => command === undefined || command[0] !== ""),
  },
  "systemctl's unit files": {
    samples: ["a.service enabled enabled\nb@.service static -\n"],
    pieces: ["a", ".service"],
    parse: systemctl.parseServiceFiles,
    gives: (units) => units.every((unit) => unit.endsWith(".service")),
  },
  "systemctl's version and folders": {
    samples: ["Version=v257.1-2\nUnitPath=/etc/systemd/system /run/systemd/system\n"],
    pieces: ["\nVersion=", "\nUnitPath=", "/"],
    parse: (text) => systemctl.parseInstallation(text).unitPath,
    gives: (folders) => folders.every(isText),
  },
  "systemctl's job results": { ...COMPLAINTS, parse: systemctl.parseJobResult },
  "systemctl's refusals": { ...COMPLAINTS, parse: systemctl.parseRefusal, gives: isCode },
  "a control group": {
    samples: ["0::/system.slice/_a.service/b\n", "1:name=systemd:/user.slice/user@0.service/app.slice/a.service\n"],
    pieces: [..."/:_", "\n0::/", ".service", ".scope"],
    parse: (text) => ["system", "user"].map((scope) => systemctl.parseControlGroup(text, scope)),
    gives: (units) => units.every((unit) => !unit?.includes("/")),
  },
  "journalctl's rows": {
    samples: ['"a"', "[97,255]", '["a",[98]]', "null"].map((message) =>
      `{"__REALTIME_TIMESTAMP":"1767503167123456","PRIORITY":"6","_PID":"7","MESSAGE":${message}}\n`
    ),
    pieces: [...'{}[]":,', "null", "{}\n", '"MESSAGE":1,'],
    parse: (text) => text.split("\n").filter(Boolean).map(parseRow).map(entryOf),
    gives: (entries) => entries.every(({ message }) => isText(message)),
    refuses: ["OS_ERROR"],
  },
  "a journal entry's fields": {
    samples: ["6"],
    pieces: ["x", "0x", "info"],
    parse: (text) => logEntry(0n, () => text),
    gives: ({ priority, pid }) => [priority, pid].every((number) => Number.isInteger(number ?? 0)),
  },
  "activated sockets": {
    samples: ["2|http:admin", "0|"],
    pieces: [..."|:1"],
    parse(text) {
      const [LISTEN_FDS, LISTEN_FDNAMES] = text.split("|");
      return activatedSockets({ LISTEN_PID: `${process.pid}`, LISTEN_FDS, LISTEN_FDNAMES }).slice(0, 9);
    },
    gives: (sockets) => sockets.every(({ fd, name }, index) => fd === 3 + index && name),
  },
  "a D-Bus signature": {
    samples: ["sa{sv}aa(s(uu))b"],
    pieces: [..."as(){}"],
    parse: splitSignature,
    gives: (types, text) => /[\ud800-\udfff]/.test(text) || text.startsWith(types.join("")),
  },
  "a D-Bus object path": {
    samples: ["/org/freedesktop/systemd1/unit/a_2eservice"],
    pieces: [..."_/2e"],
    parse: unitAt,
  },
  "a D-Bus error": {
    samples: ["org.freedesktop.systemd1.NoSuchUnit", "org.freedesktop.DBus.Error.Spawn.Failed"],
    pieces: [".", ".Spawn.", "AccessDenied"],
    parse: (text) => busError(text, text).code,
    gives: isCode,
  },
  "a log line": {
    samples: ["2026-01-04T05:06:07.123Z a b", "2026-01-04T05:06:07.%3NZ a"],
    pieces: [..."T:Z%N3"],
    parse: parseLine,
    gives: (entry, text) => !entry || text.endsWith(entry.message),
  },
  "an init script, its LSB header and its settings": {
    samples: [SCRIPT, '#!/sbin/openrc-run\ndescription="A"\ncommand=/bin/a\n: "${pidfile:=/run/$RC_SVCNAME.pid}"\n'],
    pieces: [
      ...SHELL,
      "--pidfile ",
      "\n. /etc/default/app\n",
      "status",
      "a|\n",
      "\n# Provides:",
      "\n# daemonry-format: ",
    ],
    parse: (text) => parseScript("app", text, () => Promise.resolve(text)),
    gives: ({ pidFiles, programs, displayName }) =>
      displayName && [...pidFiles, ...programs].every((path) => path.startsWith("/")),
  },
  "shell assignments": {
    samples: ["A=1; export B=\"$A/${C:-x}\"'y'\\z", ': "${A:=/run/$(basename $0)}"'],
    pieces: SHELL,
    parse: (text) => new ShellVariables("app").assign(text.slice(0, 2000)),
    gives: (all) => all.every(({ variable, value = "" }) => /^\w+$/.test(variable) && value.length <= 4096),
  },
  "a script's name": {
    samples: ["cron", "a.dpkg-old", "README"],
    pieces: [..."/~a", "..", ".rpm"],
    parse: isScriptName,
    gives: (valid, text) => !valid || !/\/|^\.\.?$|^-/.test(text),
  },
  "the spec in a script": {
    ...OWN_SCRIPT,
    parse: storedSpec,
    gives: (spec = {}) => typeof spec === "object" && (spec.dependencies ?? []).every(isText),
    refuses: ["UNSUPPORTED", "INVALID_STATE"],
  },
  "the display name in a script": { ...OWN_SCRIPT, parse: storedDisplayName, gives: (name = "") => isText(name) },
  "a supervisor's record": {
    samples: ["12 3456\n", "0\n"],
    pieces: [..."1x/"],
    parse: parseRecord,
    gives: (numbers) => numbers.every(Number.isSafeInteger),
  },
  "a pid file": { samples: ["12\n", " 7 x"], pieces: [..."1x"], parse: parsePid, gives: Number.isSafeInteger },
  "an action's output": {
    samples: ["Starting a\n\x1b[31mfailed\r\n"],
    pieces: ["\x1b", "a\n"],
    parse: (output) => commandFailed("it failed", { code: 1, output }).message.split("\n"),
    gives: (lines) => lines.length <= 11 && lines.every((line) => printable(line) === line),
  },
  "OpenRC's record of a daemon": {
    samples: ["exec=/bin/a\nargv_0=/bin/a\nargv_1=-x\npidfile=/run/a.pid\n"],
    pieces: ["\nexec=", "\nargv_", "\npidfile=", "="],
    parse: (text) => parseDaemon(text, ""),
    gives: ({ args }) => args.every(Boolean),
  },
  "OpenRC's dependency tree": {
    samples: ["depinfo_0_service='a'\ndepinfo_0_ineed_0='b'\ndepinfo_1_service='b'\ndepinfo_1_needsme_0='a'\n"],
    pieces: [..."'_=", "\ndepinfo_0_", "service", "ineed"],
    parse: (text) => [...parseRelation(text, "ineed")],
    gives: (related) => related.flat(2).every(isText),
  },
  "a process's stat": {
    samples: [`7 (a b) S 1 7 7 0 -1 ${"12 ".repeat(44)}\n`],
    pieces: [..."()S1", ") R "],
    parse: (text) => parseStat(`7 ${text}`),
  },
  "the boot time and the uptime": {
    samples: ["cpu  1 2 3\nbtime 1797750000\nprocesses 9\n", "350735.47 234388.90\n"],
    pieces: ["\nbtime ", "1", "e"],
    parse: (text) => [parseBootTime(text), parseUptime(text)],
    gives: (times) => times.every((time = 0) => time >= 0 && new Date(time).getTime() === time),
  },
  "a process's counters": {
    samples: ["Name:\ta\nTgid:\t7\nUid:\t0\t1\t2\t3\n"],
    pieces: [":", "\nUid:", "1 "],
    parse: (text) => parseCounters(text)("Uid", 1),
  },
  "a process's arguments": {
    samples: ["/bin/a\0\0b c\0"],
    pieces: ["a"],
    parse: parseArguments,
    gives: (args = [], text) => text.startsWith(args.join("\0")),
  },
  "a deleted file's path": {
    samples: ["/bin/a (deleted)"],
    pieces: [" (deleted)"],
    parse: withoutDeletedMark,
    gives: (path, text) => text.startsWith(path),
  },
  "a process's maps": {
    samples: ["1000-2000 r--p 00000000 08:01 7   /bin/a\n2000-3000 r-xp 00001000 08:01 7   /bin/a\n"],
    pieces: [..."f/", "\\012", " (deleted)", " r-xp 0 0 0 "],
    parse: parseModules,
    gives: (modules) => modules.every(({ path }) => path.startsWith("/")),
  },
  "/etc/passwd": {
    samples: ["root:x:0:0::/root:/bin/sh\n+nis::7:7:::\nlp:x:7:7::/:\n"],
    pieces: [...":7#+a"],
    parse: (text) => findInPasswd(text, 7),
    gives: (name = "lp") => /^[^:\n#+-][^:\n]*$/.test(name),
  },
  "the kernel's modules and their files": {
    samples: ["a_b 16384 1 c, Live 0xffffffffc0000000 (OE)\nkernel/a-b.ko.xz: kernel/c.ko\n"],
    pieces: [..."f/:", ".ko", "0x"],
    parse: (text) => parseKernelModules(text, text, "/lib"),
    gives: (modules) => modules.every(({ path = "/" }) => path.startsWith("/")),
  },
};
