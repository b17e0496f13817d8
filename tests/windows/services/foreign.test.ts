// Changing services that something else installed. tests/native/scm_managing.dll.c keeps what Wine drops.
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { withService } from "../../../backends/windows/scm/open.ts";
import * as settings from "../../../backends/windows/scm/settings.ts";
import * as svc from "../../../ffi/libraries/advapi32_services.ts";
import { substitute } from "../../../ffi/library.ts";
import { NativeThread } from "../../../ffi/threads/thread.ts";
import { configureService, getServiceConfig, SystemError } from "../../../mod.ts";
import { manager, uniqueName } from "../../support/managers.ts";
import { machine, must, native } from "../../support/system.ts";

substitute("advapi32.dll", native("scm_managing.dll"));

const name = uniqueName("foreign");
const ALL_ACCESS = svc.SERVICE_CHANGE_CONFIG | svc.SERVICE_QUERY_CONFIG | svc.SERVICE_START;

const odd = fc.record({
  imagePath: fc.constantFrom(
    "%SystemRoot%\\system32\\odd.exe -k  group",
    'C:\\Program Files\\A B\\odd.exe /data:"%ProgramData%\\a b" %FLAGS% ""',
    '"C:\\odd.exe"\t"quoted" 100% a^b "C:\\dir\\\\" "la""st"',
  ),
  type: fc.constantFrom(0x10, 0x20, 0x110, 0x120),
  startType: fc.constantFrom(svc.SERVICE_AUTO_START, svc.SERVICE_DEMAND_START),
  displayName: fc.constantFrom("Odd one", "@%SystemRoot%\\odd.dll,-100"),
  description: fc.constantFrom("", "Two\r\nlines"),
  preshutdownTimeout: fc.constantFrom(4321, 180_000),
  environment: fc.constantFrom([], ["Z=1", "no variable", "A=%PATH%;x", "=C:=C:\\", "Z=2"]),
  // The action 4 has no name in a spec.
  failureActions: fc.constantFrom([], [{ Type: 1, Delay: 5 }, { Type: 4, Delay: 0 }]).map((actions) => (
    { actions, resetPeriod: actions.length, command: "", rebootMessage: "" }
  )),
  delayed: fc.boolean(),
}).map((it) => ({ ...it, delayed: it.delayed && it.startType === svc.SERVICE_AUTO_START }));

/** Each change of one field, with the settings that it may move. */
const CHANGES = [
  [({ command }) => ({ command: [...command, "a b"] }), "imagePath"],
  [
    ({ command }) => ({ command: command.filter((word) => !/%.+%/.test(word) || word === command[0]).concat("x") }),
    "imagePath",
  ],
  [({ environment }) => ({ environment: { ...environment, NEW: "1" } }), "environment"],
  [() => ({ description: "new" }), "description"],
  [() => ({ startType: "disabled" }), "startType", "delayed"],
  [({ startType }) => ({ startType: startType === "delayed" ? "auto" : "delayed" }), "startType", "delayed"],
  [() => ({ stopTimeout: 7000 }), "preshutdownTimeout"],
  [() => ({ workingDirectory: "C:\\" })],
  [() => ({ account: "NT AUTHORITY\\LocalService" }), "account"],
  [({ windows }) => ({ windows: { interactive: !windows?.interactive } }), "type"],
  [() => ({ windows: { errorControl: "severe" } }), "errorControl"],
];

const withIt = (work) => withService({}, name, ALL_ACCESS, work);
const state = async () => ({
  ...await withIt((open) => settings.readSettings(open, true)),
  registry: manager.registry(name),
});

/** Makes the `step`th call that changes the SCM fail, and returns whether `work` got that far. */
async function failingAt(step, work) {
  const { call } = NativeThread.prototype;
  let steps = 0;
  NativeThread.prototype.call = function (native, ...inputs) {
    const fails = native.symbol.startsWith("ChangeService") && ++steps === step;
    return fails ? Promise.resolve({ value: false, error: 112 }) : call.call(this, native, ...inputs);
  };
  try {
    await work();
    assert(steps < step, "the failure was not reported");
    return false;
  } catch (error) {
    if (!(error instanceof SystemError && error.nativeCode === 112)) throw error;
    return true;
  } finally {
    NativeThread.prototype.call = call;
  }
}

test("changing one field moves nothing else, and a failure or the change back leaves every byte as it was", {
  skip: machine !== "wine" && "real Windows would check these made-up settings",
}, async () => {
  must(["sc", "create", name, "binpath=", "C:\\odd.exe"]);
  const samples = fc.sample(odd, { seed: 14, numRuns: (process.env.DAEMONRY_SOAK ? 20 : 3) * CHANGES.length });
  for (const [index, sample] of samples.entries()) {
    const [change, ...moving] = CHANGES[index % CHANGES.length];
    // Only LocalSystem may be interactive.
    if (moving[0] === "account") sample.type &= ~svc.SERVICE_INTERACTIVE_PROCESS;
    await withIt(async (open) => {
      await settings.writeOtherSettings(open, sample);
      await settings.writeMainSettings(open.service, sample, null);
    });
    const [before, spec] = [await state(), await getServiceConfig(name)];
    const changes = change(spec);
    for (let step = 1; await failingAt(step, () => configureService(name, changes)); step++) {
      assertEquals(await state(), before);
    }

    const after = await state();
    const moved = Object.keys(before).filter((key) => settings.differs(before, after, key));
    assertEquals(moved.filter((key) => ![...moving, "record", "registry"].includes(key)), []);
    const [[field, value]] = Object.entries(changes);
    const old = (section, key) => section?.[key] ?? null;
    const [inner] = Object.keys(value);
    assert(after.registry !== before.registry, `${field} did not reach the registry`);
    await configureService(name, {
      [field]: field === "windows" ? { [inner]: old(spec.windows, inner) } : old(spec, field),
    });
    assertEquals(await state(), before);
  }
  manager.remove(name);
});
