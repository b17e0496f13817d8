// One field of each of Debian's units, and of odd ones, is changed and changed back. systemd itself says what moved.
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { BusClient } from "../../../backends/systemd/client/bus_client.ts";
import * as daemonry from "../../../mod.ts";
import { assertUnchanged, failAtEachStep, QUIET, snapshot, writeFiles } from "../../support/changes.ts";
import { writeUnit } from "../../support/managers.ts";
import { mayChange, must } from "../../support/system.ts";
import { oddUnits } from "./odd_units.ts";

mayChange("odd", "needed", "graphical.target.wants");

const SEED = Number(process.env.DAEMONRY_SEED ?? 1);
const SOAK = Boolean(process.env.DAEMONRY_SOAK);
const OPTIONS = { ...QUIET, timeout: 240_000 };

// What other test files have left has a pid in its name, which would give it a different change in each run.
const debian = (await daemonry.listServices()).map(({ name }) => name).filter((name) => !/^t\d+-/.test(name));
const odd = oddUnits(SEED, SOAK ? 300 : 60);
for (const { files } of odd) writeFiles(files);
writeUnit("needed.service", "[Service]\nExecStart=sleep infinity\n");

/** The properties that tell of a run, or that list the files. */
const VOLATILE =
  /Timestamp|^(DropInPaths|NeedDaemonReload|Memory(Current|Peak|Available)|CPUUsage|TasksCurrent|IO(Read|Write)|Status)/;

/** systemd forgets a unit's last run once nothing refers to the unit. */
const LAST_RUN = /^(ExecMain|WatchdogUSec$|ControlGroupId|(Condition|Assert)Result|InvocationID)/;

/** Each unit's properties. The words of a dependency come in any order. */
function show(names) {
  const output = must(["systemctl", "show", "--", ...names.map((name) => `${name}.service`)], { maxBuffer: 2 ** 28 });
  return output.trimEnd().split("\n\n").map((block) => {
    const properties = {};
    // An argument can hold a line break.
    for (const [key, value] of block.split(/\n(?=\w+=)/).map((line) => line.split(/=(.*)/s))) {
      if (VOLATILE.test(key) || LAST_RUN.test(key)) continue;
      const plain = key.startsWith("Exec") ? value.replace(/ ; start_time=.*/, "") : value.split(" ").sort().join(" ");
      properties[key] = key in properties ? `${properties[key]}\n${plain}` : plain;
    }
    return properties;
  });
}

const has = (key, word) => (after) => assert(after[key]?.split(" ").includes(word), `${key} lacks ${word}`);
const withDirective = ({ systemd }, key, value) => ({
  ...systemd,
  directives: { ...systemd?.directives, Service: { ...systemd?.directives?.Service, [key]: value } },
});

/** For each kind of change: the change, the properties that it may move, and what it must do to them. */
const EDITS = {
  argument: [
    ({ command }) => ({ command: [...command, "added"] }),
    /^ExecStart(Ex)?$/,
    (after, before) => {
      for (const key of ["ExecStart", "ExecStartEx"].filter((key) => before[key])) {
        assertEquals(after[key], before[key].replace(/ ; (ignore_errors|flags)=/, " added$&"));
      }
    },
  ],
  variable: [
    ({ environment }) => ({ environment: { ...environment, ADDED: "1" } }),
    /^Environment$/,
    (after, before) =>
      assertEquals(after.Environment, `${before.Environment ?? ""} ADDED=1`.trim().split(" ").sort().join(" ")),
  ],
  displayName: [() => ({ displayName: "Shown" }), /^Description$/, has("Description", "Shown")],
  description: [() => ({ description: "Told" }), /^Description$/, (after) => assert(after.Description)],
  account: [() => ({ account: "tester" }), /^(User|SetLoginEnvironment)$/, has("User", "tester")],
  workingDirectory: [
    () => ({ workingDirectory: "/opt" }),
    /^(WorkingDirectory|\w+MountsFor|After|Requires|Wants)$/,
    (after) => assertMatch(after.WorkingDirectory, /^!?\/opt$/),
  ],
  dependency: [
    ({ dependencies = [] }) => ({ dependencies: [...dependencies, "needed"] }),
    /^(Requires|After)$/,
    (after, before) =>
      assertEquals(after.Requires, `${before.Requires ?? ""} needed.service`.trim().split(" ").sort().join(" ")),
  ],
  restart: [() => ({ restart: { on: "failure", delay: 3000 } }), /^Restart(USec(Next)?)?$/, has("RestartUSec", "3s")],
  stopTimeout: [() => ({ stopTimeout: 7000 }), /^Timeout(Stop|Abort)USec$/, has("TimeoutStopUSec", "7s")],
  stopSignal: [() => ({ stopSignal: "SIGQUIT" }), /^(Restart)?KillSignal$/, has("KillSignal", "3")],
  directive: [(spec) => ({ systemd: withDirective(spec, "Nice", "11") }), /^Nice$/, has("Nice", "11")],
  enabled: [
    ({ startType }) => ({ startType: startType === "auto" ? "manual" : "auto" }),
    /^(UnitFile(State|Preset)|WantedBy|RequiredBy|Before)$/,
    (after, _, { startType }) => {
      if (startType === "auto") assert(/^enabled/.test(after.UnitFileState) || after.WantedBy || after.RequiredBy);
      else {assertEquals(
          [after.WantedBy?.match(/(multi-user|graphical)\.target/), after.RequiredBy?.match(/odd/)].filter(Boolean),
          [],
        );}
    },
  ],
  disabled: [
    () => ({ startType: "disabled" }),
    /^(UnitFile(State|Preset)|WantedBy|RequiredBy|Before|RefuseManualStart|Asserts|CanStart|CanIsolate)$/,
    (after) => assert(after.RefuseManualStart === "yes" || after.LoadState === "masked"),
  ],
};

/** Links are also seen from their other end, so a change of start type is judged in a round of its own. */
const LINKING = ["enabled", "disabled"];
const FROM_OTHERS = /^(Wants|Requires|After|\w+(By|Of))$/;

/** systemctl cannot enable such an init script either. */
const hasNoRunlevels = (name) =>
  existsSync(`/run/systemd/generator.late/${name}.service`) &&
  !/^# Default-Start:\s*\d/m.test(readFileSync(`/etc/init.d/${name}`, "utf8"));

/** A change for each unit, where it is not refused. */
async function choose(names, kinds, seed) {
  const cases = [];
  for (const name of names) {
    // Which units are stopped varies with the boot, so a unit's change depends on its name alone.
    const kind = kinds[createHash("sha256").update(`${seed} ${name}`).digest().readUInt32BE() % kinds.length];
    const before = await daemonry.getServiceConfig(name);
    if (LINKING.includes(kind) && hasNoRunlevels(name)) continue;
    // A unit need not run anything, and a spec cannot say that.
    if (kind === "argument" && before.command.join() === "/bin/true") continue;
    const changes = EDITS[kind][0](before);
    const after = { ...before, ...changes };
    const refusal = await daemonry.ensureService(after, { ...QUIET, dryRun: true }).then(() => {}, (error) => error);
    if (refusal) assertMatch(refusal.message, /is a package's|left running as it is|is a transient unit/);
    else cases.push({ name, kind, before, after, changes });
  }
  return cases;
}

async function changeAndRevert(cases, write) {
  const names = cases.map(({ name }) => name);
  const [files, original] = [snapshot(), show(names)];
  await write("after");
  for (const [index, now] of show(names).entries()) {
    const [{ name, kind, after }, was] = [cases[index], original[index]];
    // systemd has no properties for a masked unit, and it must stay masked unless its start type is changed.
    if (was.LoadState === "masked" && kind === "enabled") {
      assertEquals(now.LoadState, "loaded", name);
      continue;
    }
    const [, mayMove, check] = EDITS[kind];
    const moved = Object.keys({ ...was, ...now }).filter((key) =>
      was[key] !== now[key] && !mayMove.test(key) && !(LINKING.includes(kind) && FROM_OTHERS.test(key))
    );
    assertEquals(moved.map((key) => `${kind} of ${name}: ${key} went from ${was[key]} to ${now[key]}`), []);
    try {
      if (was.LoadState !== "masked") check(now, was, after);
    } catch (cause) {
      throw new Error(`${kind} of ${name}: ${cause.message}`, { cause });
    }
  }
  await write("before");
  assertUnchanged(files);
  assertEquals(show(names), original);
}

const all = await daemonry.getServiceStatuses([...debian, ...odd.map(({ name }) => name)]);
const isLoadable = show(all.map(({ name }) => name)).map(({ LoadState, FragmentPath }, index) =>
  LoadState === "loaded" || (LoadState === "masked" && FragmentPath && all[index].name.startsWith("odd"))
);
const usable = all.filter((_, index) => isLoadable[index]);
const stopped = usable.filter(({ state }) => state === "STOPPED").map(({ name }) => name);
const SETTINGS = Object.keys(EDITS).filter((kind) => !LINKING.includes(kind));

for (const [round, kinds] of [...Array(SOAK ? 20 : 1).fill(SETTINGS), ["argument", "variable"], LINKING].entries()) {
  test(`whole specs move one thing in each unit, and leave no trace when they are put back (${round + 1})`, async () => {
    const cases = await choose(stopped, kinds, SEED + round);
    assert(cases.length > 100, `only ${cases.length} units can be changed`);
    await changeAndRevert(cases, async (side) => {
      await daemonry.ensureServices(cases.map((it) => it[side]), OPTIONS);
      const again = await daemonry.ensureServices(cases.map((it) => it[side]), { ...OPTIONS, dryRun: true });
      assertEquals(again.flatMap(({ changes }, index) => changes.length ? [cases[index].name, changes] : []), []);
    });
  });
}

test("named changes do the same, also to units that are running", async () => {
  const names = fc.sample(fc.shuffledSubarray(usable.map(({ name }) => name), { minLength: 100 }), { seed: SEED })[0];
  const cases = await choose([...new Set(["ssh", "cron", ...names.slice(0, SOAK ? 100 : 8)])], SETTINGS, SEED);
  await changeAndRevert(cases, async (side) => {
    for (const { name, kind, before, changes } of cases) {
      const fields = [
        ...Object.keys(changes),
        ...["restart", "stopTimeout", "stopSignal"].includes(kind) ? ["systemd"] : [],
      ];
      const back = Object.fromEntries(fields.map((field) => [field, before[field] ?? null]));
      await daemonry.configureService(name, side === "after" ? changes : back, QUIET);
    }
  });
});

test("a failure at any step leaves the files, the links and systemd's properties as they were", async () => {
  const count = SOAK ? 12 : 2;
  const names = stopped.filter((name) => name.startsWith("odd"));
  const masked = odd.find(({ files, name }) => names.includes(name) && Object.values(files).includes("-> /dev/null"));
  const cases = [
    ...await choose(names.filter((name) => name !== masked.name).slice(0, count), LINKING, SEED),
    ...await choose([masked.name], ["enabled"], SEED),
    ...await choose(stopped.slice(0, count - 1), SETTINGS, SEED),
  ];
  const shown = [...cases.map(({ name }) => name), "fresh"];
  const fresh = { name: "fresh", command: ["/bin/true"] };
  const steps = [[BusClient.prototype, "reloadFiles"]];
  const changes = [
    () => daemonry.ensureServices([...cases.map(({ after }) => after), fresh], OPTIONS),
    () => daemonry.ensureServices(cases.map(({ before }) => before), OPTIONS),
    () => daemonry.uninstallService("fresh"),
  ];
  const files = snapshot();
  for (const change of changes) {
    const original = show(shown);
    assert(await failAtEachStep(change, steps, () => assertEquals(show(shown), original)) >= 3);
  }
  assertUnchanged(files);
});
