// A service gets nothing from whoever started it.
import { readdirSync, readFileSync, readlinkSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import * as daemonry from "../../../mod.ts";
import { CLI } from "../../support/cli.ts";
import { manager, uniqueName } from "../../support/managers.ts";
import { subject } from "../../support/subject.ts";
import { machine, must, run, scratchFolder, shell } from "../../support/system.ts";

const HELD = `${scratchFolder()}/held`;
/** A shell with everything changed that a process inherits, which then runs its arguments. */
const ODD_CALLER = [
  "bash",
  "-c",
  `ulimit -S -t 900 -n 777 -f 1000000 -u 4321 -q 4096; umask 077; echo 500 >/proc/self/oom_score_adj; trap '' HUP INT
  exec 5>${HELD} 200>${HELD}; exec nice -n 15 ionice -c 3 taskset 1 "$@"`,
  "caller",
];

function inherited(pid) {
  const read = (file) => readFileSync(`/proc/${pid}/${file}`, "utf8");
  return {
    // The limit on resident memory is the mark of a service that has no cgroup.
    limits: read("limits").replace(/^Max resident.*/m, ""),
    status: read("status").match(/^(Umask|Cpus_allowed):.*/gm),
    oomScore: read("oom_score_adj"),
    niceness: read("stat").split(") ")[1].split(" ")[16],
    ioClass: must(["ionice", "-p", `${pid}`]),
    held: readdirSync(`/proc/${pid}/fd`).filter((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`) === HELD),
  };
}

const hiddenRecords = () =>
  shell("find /run/daemonry /run/openrc -name .private -prune -o ! -type l ! -perm -004 -print 2>/dev/null || :");

async function assertStartsAfresh(name, starts) {
  await daemonry.startService(name);
  const expected = [inherited((await daemonry.getServiceStatus(name)).pid), hiddenRecords()];
  for (const start of starts) {
    await daemonry.stopService(name);
    must([...ODD_CALLER, ...start]);
    const { pid, supervisorPid = pid } = await daemonry.getServiceDetails(name);
    assertEquals([inherited(pid), hiddenRecords()], expected, start.join(" "));
    assertEquals(inherited(supervisorPid).held, []);
  }
}

test("a service of ours runs the same whoever starts it, and by whichever tool", async () => {
  const { name, spec } = subject("own");
  await daemonry.installService(spec);
  await assertStartsAfresh(name, [[...CLI, "start", name], manager.command("start", name)]);
  await daemonry.uninstallService(name);
});

test("so does someone else's service that daemonry starts", async () => {
  const name = uniqueName("theirs");
  manager.create(name);
  await assertStartsAfresh(name, [[...CLI, "start", name]]);
  await daemonry.stopService(name);
  manager.remove(name);
});

test("a hard limit does not reach a restarted service, and is named if it reaches a started one", async () => {
  const { name, spec, report, forget } = subject("hard");
  const limited = (action) => run(["bash", "-c", 'ulimit -t 900; exec "$@"', "caller", ...CLI, action, name]);
  const limit = async () => /^Max cpu time +(\S+)/m.exec(inherited((await report()).pid).limits)[1];
  await daemonry.ensureService(spec, { state: "RUNNING" });
  forget();
  const restart = limited("restart");
  assertEquals([restart.code, restart.stderr, await limit()], [0, "", "unlimited"]);

  await daemonry.stopService(name);
  forget();
  const { stderr } = limited("start");
  // Only root with CAP_SYS_RESOURCE can raise it.
  assertMatch(stderr, await limit() === "unlimited" ? /^$/ : /gets this caller's limit on cpu time/);
  await daemonry.uninstallService(name);
});

test("the operator's rc_ulimit still applies", { skip: machine !== "openrc" && "this is OpenRC's" }, async () => {
  const { name, spec, report } = subject("operator");
  shell("mkdir -p /etc/conf.d");
  writeFileSync(`/etc/conf.d/${name}`, 'rc_ulimit="-n 555"\n');
  await daemonry.ensureService(spec, { state: "RUNNING" });
  assertMatch(inherited((await report()).pid).limits, /^Max open files +555 /m);
  await daemonry.uninstallService(name);
  shell(`rm /etc/conf.d/${name}; rmdir /etc/conf.d || :`);
});
