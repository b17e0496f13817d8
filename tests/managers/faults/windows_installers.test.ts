// Windows installers that die, or cannot write. The SCM takes a change in several calls.
import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { fileNameFor, folderFor } from "../../../backends/windows/folders.ts";
import { configBackend } from "../../../backends/windows/config/config.ts";
import { Operation } from "../../../core/operation.ts";
import { diffSpecs } from "../../../core/services/spec_changes.ts";
import * as daemonry from "../../../mod.ts";
import { rejects } from "../../support/errors.ts";
import { manager, uniqueName } from "../../support/managers.ts";
import { SUBJECT } from "../../support/subject.ts";
import { eventually, machine, must, onWindows, run, scriptCommand, writeProgram } from "../../support/system.ts";

const options = { skip: !onWindows && "installers.test.ts has this for Linux", timeout: 900_000 };

const name = uniqueName("cut");
const OLD = { name, command: [SUBJECT], description: "old", startType: "manual", hosted: true };
const NEW = {
  ...OLD,
  command: [SUBJECT, "new"],
  description: "new",
  startType: "auto",
  account: "NT AUTHORITY\\LocalService",
  environment: { VERSION: "new" },
  stopTimeout: 4000,
};

const notes = () => readdirSync(folderFor("changes")).filter((file) => file.includes(name));
const current = () => daemonry.getServiceConfig(name).catch((error) => assertEquals(error.code, "NOT_FOUND"));
const reset = (spec) => spec ? daemonry.ensureService(spec) : daemonry.uninstallService(name).catch(() => {});

/** Runs an installer that dies after its `step`th call that changes the SCM, and returns whether it got that far. */
function dieAt(step) {
  const program = writeProgram(`
    import { NativeThread } from "#/ffi/threads/thread.ts";
    const { call } = NativeThread.prototype;
    let steps = 0;
    NativeThread.prototype.call = async function (native, ...inputs) {
      const result = await call.call(this, native, ...inputs);
      if (!/^(Create|Change)Service/.test(native.symbol) || ++steps < ${step}) return result;
      process.kill(process.pid, "SIGKILL");
    };
    await daemonry.ensureService(${JSON.stringify(NEW)});`);
  return run(scriptCommand(program), { stdio: "ignore" }).code !== 0;
}

/** Asserts that the service is one of the two, by our account and the registry's, and returns whether it is the new. */
async function isWhollyNew(before) {
  const [config, registry] = [await current(), manager.registry(name)];
  const isNew = config?.description === "new";
  assertEquals(config, isNew ? NEW : before);
  const marks = [/ImagePath.* new/, /Description.*new/, /VERSION=new/, /LocalService/, /Start\s+REG_DWORD\s+0x2/];
  assertEquals(marks.map((mark) => mark.test(registry)), marks.map(() => isNew));
  return isNew;
}

for (const [what, before, calls] of [["an install", undefined, 5], ["a change", OLD, 3]]) {
  test(`${what} whose installer is killed is repaired by the next call`, options, async () => {
    // The last two steps lie on either side of the call that decides.
    for (let step = process.env.DAEMONRY_SOAK ? 1 : calls - 1; step <= calls; step++) {
      await reset(before);
      assert(dieAt(step));
      assertEquals([notes().length, await isWhollyNew(before), notes()], [1, step === calls, []]);
    }
  });
}

test(
  "an install that was interrupted cannot start, and does not keep its name from the next one",
  options,
  async () => {
    await reset(undefined);
    assert(dieAt(2));
    assertMatch(manager.registry(name), /Start\s+REG_DWORD\s+0x4/);
    await daemonry.installService(OLD);
    assertEquals([await isWhollyNew(OLD), notes()], [false, []]);
  },
);

test("a repair leaves alone what someone has changed since", options, async () => {
  await reset(OLD);
  assert(dieAt(2));
  must(["sc", "description", name, "theirs"]);
  assertEquals(await current(), { ...OLD, description: "theirs" });
});

test("when a change of several services fails, all of them are put back", options, async () => {
  await reset(OLD);
  const [config, operation] = [configBackend({ manager: "windows", scope: "system" }), new Operation()];
  const added = { name: uniqueName("added"), command: [SUBJECT], startType: "auto" };
  const folders = () => ["supervisors", "logs"].map(folderFor).flatMap((it) => existsSync(it) ? readdirSync(it) : []);
  const before = folders();
  const failing = config.change([name, added.name], operation, async (writer) => {
    await writer.update(OLD, NEW, diffSpecs(OLD, NEW).map(({ field }) => field));
    await writer.install(added);
    await writer.flush();
    assertEquals([await isWhollyNew(OLD), await daemonry.serviceExists(added.name)], [true, true]);
    throw new RangeError("the last step");
  });
  await rejects(failing, RangeError);
  assertEquals([await isWhollyNew(OLD), await daemonry.serviceExists(added.name), notes()], [false, false, []]);
  assertEquals(folders(), before);
});

test("a change that cannot be written down is not begun", options, async () => {
  await reset(OLD);
  const note = join(folderFor("changes"), `${fileNameFor("")}.${fileNameFor(name)}.json.new`);
  mkdirSync(note);
  await rejects(daemonry.ensureService(NEW), "OS_ERROR");
  rmdirSync(note);
  assertEquals(await isWhollyNew(OLD), false);
});

/** Runs a script on the Linux under Wine, which gives no way to wait for it. */
async function underWine(script) {
  writeFileSync(
    "Z:\\tmp\\script",
    `set -e; folder="/root/.wine/drive_c/Program Files/daemonry"; ${script}; touch /tmp/ran`,
  );
  must(["cmd", "/c", "start", "/unix", "/bin/sh", "/tmp/script"], { stdio: ["ignore", "pipe", "pipe"] });
  await eventually(() => existsSync("Z:\\tmp\\ran"), script);
  rmSync("Z:\\tmp\\ran");
}

test("a full or read-only disk leaves the old service", {
  ...options,
  skip: options.skip || (machine !== "wine" && "it takes Linux's mount to make such a disk"),
}, async () => {
  await reset(OLD);
  const supervised = { ...NEW, hosted: false };
  const other = uniqueName("unwritten");
  const faults = [
    // There is room for the note, but not for the supervisor.
    ["OS_ERROR", 'mount -t tmpfs -o size=1m none "$folder"'],
    ["OS_ERROR", 'cat /dev/zero >"$folder/filler" 2>/dev/null || :'],
    ["ACCESS_DENIED", 'rm "$folder/filler"; mount -o remount,ro "$folder"'],
  ];
  for (const [code, script] of faults) {
    await underWine(script);
    for (const spec of [supervised, { ...supervised, name: other }]) await rejects(daemonry.ensureService(spec), code);
    assertEquals([await isWhollyNew(OLD), notes(), await daemonry.serviceExists(other)], [false, [], false]);
    assertEquals(readdirSync(folderFor("supervisors")), []);
  }
  await underWine('umount "$folder"');
});
