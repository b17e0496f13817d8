// A user's own services: lingering, and finding the right manager and folder whatever the caller's environment says.
import { existsSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { CLI } from "../../support/cli.ts";
import { writeUnit } from "../../support/managers.ts";
import { AS_TESTER, evaluate, mayChange, must, run, shell } from "../../support/system.ts";

mayChange("dbus", "systemd-logind", "user@", "/var/lib/systemd/linger");

// Other tests restart dbus, after which neither systemd nor logind is back on the bus.
shell("systemctl restart dbus.socket dbus; systemctl daemon-reexec; systemctl restart systemd-logind");
shell("mkdir -p /etc/systemd/system/user@.service.d");
// These machines have no pam_systemd, which would set this.
writeUnit("user@.service.d/folder.conf", "[Service]\nEnvironment=XDG_RUNTIME_DIR=/run/user/%i\n");

const AS_ROOT_WITH_TESTERS_VARIABLES = ["env", "HOME=/home/tester", "XDG_RUNTIME_DIR=/run/user/1000"];
const setup =
  `const warnings = [], user = { scope: "user", onWarning: (text) => warnings.push(text), timeout: 100_000 };
  const spec = (name) => ({ name, command: ["/bin/sleep", "infinity"] });`;
const doctor = (prefix, ...args) => JSON.parse(run([...prefix, ...CLI, "doctor", "--user", "--json", ...args]).stdout);
const lingerFinding = (...args) => doctor(...args).find(({ check }) => check === "linger")?.result;
const logindSays = (user) => run(["loginctl", "show-user", "--value", "-p", "Linger", user]).stdout.trim();

test("the manager and its folder are found with no variables, and with wrong ones", () => {
  must(["systemctl", "start", "user@1000"]);
  const prefix = [
    ...AS_TESTER,
    "HOME=/root",
    "XDG_CONFIG_HOME=/tmp/elsewhere",
    "DBUS_SESSION_BUS_ADDRESS=unix:path=/none",
  ];
  for (const [manager, variables] of [["systemd", []], ["systemctl", []], ["systemctl", ["XDG_RUNTIME_DIR=/tmp"]]]) {
    const name = `found-${manager}${variables.length}`;
    const ensure = `daemonry.ensureService(spec("${name}"), { ...user, manager: "${manager}", state: "RUNNING" })`;
    assertEquals(evaluate(ensure, { prefix: [...prefix, ...variables], setup }).installed, true);
    const tool = [...AS_TESTER, "XDG_RUNTIME_DIR=/run/user/1000", "systemctl", "--user", "show", "--value", name];
    assertEquals(must([...tool, "-p", "ActiveState,FragmentPath"]).split("\n"), [
      "active",
      `/home/tester/.config/systemd/user/${name}.service`,
    ]);
  }
});

test("a user who does not linger is told so, and told what to do if logind refuses", () => {
  const prefix = AS_TESTER;
  const warned = evaluate(`daemonry.installService(spec("told"), user).then(() => warnings)`, { prefix, setup });
  assertMatch(warned.join(), /stop at logout and do not start at boot.*linger: true/);
  assertEquals([lingerFinding(prefix), lingerFinding(prefix, "told")], ["warning", "warning"]);
  // Without polkit, logind lets only root do it.
  const { code, stderr } = run([...prefix, ...CLI, "install", "refused", "--user", "--linger", "--", "/bin/true"]);
  assertMatch(`${code} ${stderr}`, /^1 .*run "sudo loginctl enable-linger tester"/);
  assertEquals(existsSync("/home/tester/.config/systemd/user/refused.service"), false);
  must(["loginctl", "enable-linger", "tester"]);
  assertEquals([lingerFinding(prefix), lingerFinding(prefix, "told")], ["ok", undefined]);
});

test("linger starts the manager of a user who is not logged in, and is taken back if nothing gets installed", () => {
  const prefix = AS_ROOT_WITH_TESTERS_VARIABLES;
  const ensure = (fields) =>
    `daemonry.ensureService({ ...spec("kept"), ${fields} }, { ...user, linger: true, state: "RUNNING" })`;
  const fields =
    `.then(({ changes }) => [changes.map(({ field }) => field).filter((field) => field === "linger"), warnings])`;
  assertEquals(evaluate(ensure(""), { prefix, setup: `${setup} user.dryRun = true` }).code, "UNAVAILABLE");
  assertEquals(evaluate(ensure(`command: ["no-such-program"]`), { prefix, setup }).code, "NOT_FOUND");
  assertEquals(existsSync("/var/lib/systemd/linger/root"), false);
  must(["systemctl", "stop", "user@0"]);
  assertEquals([evaluate(ensure("") + fields, { prefix, setup }), logindSays("root")], [[["linger"], []], "yes"]);
  assertEquals(evaluate(ensure(""), { prefix, setup }).changed, false);
  assertEquals(shell("find /root /home -type f -name kept.service"), "/root/.config/systemd/user/kept.service");
});

test("root's services are not written in another user's home, even if its manager would read them there", () => {
  writeUnit("user@.service.d/home.conf", "[Service]\nEnvironment=XDG_CONFIG_HOME=/home/tester/.config\n");
  must(["systemctl", "restart", "user@0"]);
  assertMatch(evaluate(`daemonry.installService(spec("stray"), user)`, { setup }).message, /which is another user's/);
  assertEquals(shell("find /home/tester -uid 0"), "");
});
