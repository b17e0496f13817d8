// Windows installers that die, or cannot write. The SCM takes a change in several calls.
import { mkdirSync, readdirSync, rmdirSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { fileNameFor, folderFor } from "../../backends/windows/folders.ts";
import * as daemonry from "../../mod.ts";
import { rejects } from "../support/errors.ts";
import { manager, uniqueName } from "../support/managers.ts";
import { SUBJECT } from "../support/subject.ts";
import { eventually, onWindows, run, scriptCommand, writeProgram } from "../support/system.ts";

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
function dieAt(step, { withChildren = false } = {}) {
  const program = writeProgram(`
    import { NativeThread } from "#/ffi/thread.ts";
    const { call } = NativeThread.prototype;
    let steps = 0;
    NativeThread.prototype.call = async function (native, ...inputs) {
      const result = await call.call(this, native, ...inputs);
      if (!/^(Create|Change)Service/.test(native.symbol) || ++steps < ${step}) return result;
      const { children } = await daemonry.getProcessTree(process.pid);
      for (const { pid } of [...${withChildren} ? children : [], process]) process.kill(pid, "SIGKILL");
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

for (const [what, before, calls] of [["an install", undefined, 5], ["a change", OLD, 4]]) {
  test(`${what} whose installer is killed ends as the old service or the new one`, options, async () => {
    // The last two steps lie on either side of the call that decides.
    for (let step = process.env.DAEMONRY_SOAK ? 1 : calls - 1; step <= calls; step++) {
      await reset(before);
      assert(dieAt(step));
      await eventually(() => notes().length === 0, "the change to be settled");
      assertEquals(await isWhollyNew(before), step === calls);
    }
  });
}

test(
  "if the process that stood by is killed too, the next change settles the one that was cut short",
  options,
  async () => {
    await reset(undefined);
    assert(dieAt(2, { withChildren: true }));
    assertEquals([notes().length, (await current()).startType], [1, "disabled"]);
    await daemonry.installService(OLD);
    assertEquals([await isWhollyNew(OLD), notes()], [false, []]);
  },
);

test("a change that cannot be written down is not begun", options, async () => {
  await reset(OLD);
  const note = join(folderFor("changes"), `${fileNameFor("")}.${fileNameFor(name)}.json`);
  mkdirSync(note);
  await rejects(daemonry.ensureService(NEW), "OS_ERROR");
  rmdirSync(note);
  assertEquals(await isWhollyNew(OLD), false);
});
