// Compares a throwaway machine before and after each test file, so that harm to anything but the test's own services
// fails it. The test runner calls this on the machine:
//
//   survey.js begin     start a bystander where the manager runs no service, and note how the machine is
//   survey.js compare   print what has changed unasked since the last call, and exit with 1 if anything has
//
// A test's own services have names from `uniqueName`. It names anything else that it changes with `mayChange`.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, lstatSync, readdirSync, readFileSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";

const LAST_SURVEY = "/tmp/survey.json";
const DECLARED = "/tmp/survey.declared";
const machine = process.env.DAEMONRY_TEST_MACHINE;
const DRIVE = "/root/.wine/drive_c";

const ROOTS = {
  launchd: ["/etc", "/run", "/var", "/Library", "/System"],
  wine: [`${DRIVE}/Program Files`, `${DRIVE}/ProgramData`, `${DRIVE}/users/root/AppData/Local/daemonry`],
}[machine] ?? ["/etc", "/run", "/var"];

/** Folders that the system fills as it runs. What is in them is not compared. */
const SYSTEM_RECORDS = new RegExp(
  "^(/(run|var)/log/journal|/var/tmp|/run/launchd|/run/user|/run/openrc/(tmp|exclusive|options|daemons)|" +
    "/run/systemd/(units|journal|propagate|incoming|users|sessions|seats))$",
);

/** What the system's tools make or rewrite whenever any service or account changes. It is left out. */
const SYSTEM_SUMMARIES = new RegExp(
  "^(/etc/init.d/.depend.\\w+|/run/openrc/(deptree|depconfig)|/etc/(passwd|group|g?shadow|sub[ug]id)-|/etc/.pwd.lock|" +
    "/var/log/(lastlog|faillog|wtmp|btmp)|/run/(utmp|mount|motd.dynamic)|/run/systemd/(systemd-units-load|" +
    "show-status|transient|generator.*|system-generators|dynamic-uid|unit-private-tmp|mount-rootfs|unit-root))$",
);

/** What daemonry makes for all services together, and leaves for the next. These may appear, and nothing more. */
const SHARED_FOLDERS = new RegExp(
  "^(/run/daemonry(/.private|.runs|.lock.d)?|/var/log/daemonry|" +
    "/Library/Application Support(/daemonry(/services|/records(/.runs|/daemonry.lock.d|/.originals)?)?)?)$",
);

/** daemonry's own files that have no service's name in theirs. */
const SHARED_FILES = new RegExp(
  "^/run/daemonry.lock$|\\.runs/\\w+\\.json$|/(Program Files|Local)/daemonry|" +
    "^/var/lib/daemonry.history(/\\w+\\.json)?$|/records/.history(/\\w+\\.json)?$|\\.runs/[\\w-]+\\.claim$|" +
    "^/etc/daemonry(/.made-by-daemonry)?$|/daemonry/scripts(/[^/]+|/used-by/.made-by-daemonry)?$",
);

/** These are compared line by line, so that a test can add an account of its own. */
const ACCOUNT_FILES = /^\/etc\/(passwd|group|g?shadow)$/;

function run(command) {
  const { status, stdout } = spawnSync("sh", ["-c", `exec </dev/null 2>/dev/null; ${command}`], { encoding: "utf8" });
  return { status, stdout: stdout.trim() };
}

/** Hashing the package database each time would take too long, so outside /etc a file is known by its size and time. */
function contentOf(path, entry) {
  if (entry.isSymbolicLink()) return `link to ${readlinkSync(path)}`;
  if (entry.isDirectory()) return "folder";
  if (!entry.isFile()) return "special file";
  if (ACCOUNT_FILES.test(path)) return "file";
  if (!path.startsWith("/etc/")) return `file of ${entry.size} bytes from ${entry.mtimeMs}`;
  return `file ${createHash("md5").update(readFileSync(path)).digest("hex")}`;
}

function addFiles(path, facts) {
  if (SYSTEM_SUMMARIES.test(path)) return;
  try {
    const entry = lstatSync(path);
    // insserv gives the links new numbers as scripts come and go.
    const subject = path.replace(/^(\/etc\/rc.\.d\/[SK])\d\d/, "$1??");
    facts[subject] = `${contentOf(path, entry)}, mode ${(entry.mode & 0o7777).toString(8)}, ${entry.uid}:${entry.gid}`;
    if (ACCOUNT_FILES.test(path)) {
      for (const line of readFileSync(path, "utf8").split("\n")) facts[`${path}: ${line.split(":")[0]}`] = line;
    }
    if (!entry.isDirectory() || SYSTEM_RECORDS.test(path)) return;
    for (const name of readdirSync(path)) addFiles(`${path}/${name}`, facts);
  } catch (error) {
    // A service that a test has left running may have just removed it.
    if (error.code !== "ENOENT") throw error;
  }
}

const BYSTANDER = `#!/bin/sh
### BEGIN INIT INFO
# Provides: bystander
# Required-Start:
# Required-Stop:
# Default-Start:
# Default-Stop:
### END INIT INFO
PIDFILE=/run/bystander.pid
case $1 in
  start) setsid sh -c "echo \\$\\$ >$PIDFILE; exec sleep 86400" >/dev/null 2>&1 & ;;
  status) kill -0 "$(cat $PIDFILE)" ;;
esac
`;

/** For each manager, a question to its own tool, and a command that prints "NAME PID" for the services that run. */
const MANAGERS = {
  systemd: {
    question: "systemctl is-active systemd-journald",
    pids: `for unit in $(systemctl list-units --plain --no-legend --type=service --state=running | cut -d ' ' -f 1); do
      echo "$unit $(systemctl show --value -p MainPID "$unit")"; done`,
  },
  openrc: { question: "rc-status --runlevel", pids: "echo bystander $(pgrep -F /run/bystander.pid)" },
  sysv: { question: "service bystander status", pids: "echo bystander $(pgrep -F /run/bystander.pid)" },
  launchd: { question: "launchctl print system", pids: "launchctl print system | awk '$1 + 0 > 0 { print $3, $1 }'" },
  wine: {
    question: "wine sc query PlugPlay >/tmp/survey.answer",
    pids: "for name in services.exe plugplay.exe; do echo $name $(pgrep -x $name); done",
  },
};

/** The values in the SCM's part of Wine's registry. */
function addServiceSettings(facts) {
  run("wine reg query 'HKLM\\SYSTEM\\CurrentControlSet\\Services' /s >/tmp/survey.registry");
  let key = "";
  for (const line of readFileSync("/tmp/survey.registry", "utf8").split(/\r?\n/)) {
    const [, name, value] = /^ {4}(.*?) {4}(REG_.*)/.exec(line) ?? [];
    if (name) facts[`${key}: ${name}`] = value;
    else if (line.startsWith("HKEY")) key = line;
  }
}

/** Facts about the machine, each under the name of what it is about. */
export function survey() {
  const facts = {};
  for (const root of ROOTS) addFiles(root, facts);
  if (machine === "wine") addServiceSettings(facts);
  const { question, pids } = MANAGERS[machine];
  facts["the manager's own tool"] = run(question).status === 0 ? "answers" : "does not answer";
  for (const [name, pid] of run(pids).stdout.split("\n").map((line) => line.split(" "))) {
    if (name) facts[`the process of ${name}`] = pid;
  }
  return facts;
}

/** A line for each difference between two surveys, unless one of the `names` begins a word in its subject. */
export function unaskedChanges(before, after, names = []) {
  const escaped = names.map((name) => name.replace(/\W/g, "\\$&"));
  const asked = new RegExp(`(?<![a-z])(${["t\\d+-", ...escaped].join("|")})`);
  const isShared = (subject) => SHARED_FILES.test(subject) || (SHARED_FOLDERS.test(subject) && !(subject in before));
  return Object.keys({ ...before, ...after })
    .filter((subject) => before[subject] !== after[subject] && !asked.test(subject) && !isShared(subject))
    .map((subject) => `${subject}: ${before[subject] ?? "absent"} => ${after[subject] ?? "absent"}`);
}

function begin() {
  if (machine === "openrc" || machine === "sysv") {
    writeFileSync("/etc/init.d/bystander", BYSTANDER, { mode: 0o755 });
    run("/etc/init.d/bystander start; until [ -s /run/bystander.pid ]; do sleep 0.01; done");
  }
  writeFileSync(LAST_SURVEY, JSON.stringify(survey()));
}

function compare() {
  const before = JSON.parse(readFileSync(LAST_SURVEY, "utf8"));
  const after = survey();
  const names = existsSync(DECLARED) ? readFileSync(DECLARED, "utf8").split("\n").filter(Boolean) : [];
  rmSync(DECLARED, { force: true });
  writeFileSync(LAST_SURVEY, JSON.stringify(after));
  const changes = unaskedChanges(before, after, names);
  if (changes.length === 0) return;
  console.log(`The machine has changed in ways that the test did not ask for:\n  ${changes.join("\n  ")}`);
  process.exitCode = 1;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) ({ begin, compare })[process.argv[2]]();
