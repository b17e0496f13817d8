// Random sequences of calls, with the status, the configuration and the process table checked against a small model
// after each step. DAEMONRY_SEED picks another sequence, and a failure prints the steps that led to it.
import { rmSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import fc from "fast-check";
import * as daemonry from "../../../mod.ts";
import { QUIET, writeFiles } from "../../support/changes.ts";
import { rejects } from "../../support/errors.ts";
import { manager } from "../../support/managers.ts";
import { subject } from "../../support/subject.ts";
import { eventually, machine, must, onWindows, run } from "../../support/system.ts";

const SEED = Number(process.env.DAEMONRY_SEED ?? 1);
const STEPS = (process.env.DAEMONRY_SOAK ? 20 : 1) * (onWindows ? 25 : 120);
const OPTIONS = { ...QUIET, timeout: 120_000 };
const ABSENT = { isInstalled: false, startType: undefined, version: undefined, running: undefined, failed: false };

/** A service, and what it should be like. `running` is the version that its process has. */
function modelOf(label, fields = {}) {
  return { ...subject(label, [], fields), ...ABSENT, isPackaged: false };
}

const vendorFile = ({ name }) => `/usr/lib/systemd/system/${name}.service`;
const environmentOf = (version) => ({ VERSION: `${version}` });
const canStart = (it) => it.startType !== "disabled";

async function expectStart(it, call) {
  if (!canStart(it)) return await rejects(call(it.name, OPTIONS), "INVALID_STATE", /disabled/i);
  it.forget();
  await call(it.name, OPTIONS);
  Object.assign(it, { running: it.version, failed: false });
}

async function setStartType(it, startType) {
  await daemonry.configureService(it.name, { startType }, OPTIONS);
  it.startType = startType;
}

/** Each has when it applies, and what it does to the service and to its model. `number` is random. */
const ACTIONS = {
  install: {
    applies: (it) => !it.isInstalled,
    async run(it, number) {
      await daemonry.installService({ ...it.spec, environment: environmentOf(number) }, OPTIONS);
      Object.assign(it, { isInstalled: true, startType: "manual", version: number });
    },
  },
  set: {
    applies: (it) => it.isInstalled,
    async run(it, number) {
      await daemonry.configureService(it.name, { environment: environmentOf(number) }, OPTIONS);
      it.version = number;
    },
  },
  enable: {
    applies: (it) => it.isInstalled,
    run: (it, number) => setStartType(it, number % 2 ? "auto" : "manual"),
  },
  mask: {
    applies: (it) => it.isInstalled && canStart(it),
    run(it, number) {
      if (!it.isPackaged) return setStartType(it, "disabled");
      must(["systemctl", "mask", ...number % 2 ? ["--runtime"] : [], it.name]);
      it.startType = "disabled";
    },
  },
  start: {
    applies: (it) => it.isInstalled && it.running === undefined,
    run: (it) => expectStart(it, daemonry.startService),
  },
  restart: {
    applies: (it) => it.isInstalled,
    run: (it) => expectStart(it, daemonry.restartService),
  },
  stop: {
    applies: (it) => it.running !== undefined,
    async run(it, number) {
      if (number % 2) await daemonry.stopService(it.name, OPTIONS);
      else await manager.stop(it.name);
      it.running = undefined;
    },
  },
  kill: {
    // The managers differ in whether a service that was disabled while it ran is restarted.
    applies: (it) => it.running !== undefined && canStart(it),
    async run(it, number) {
      const { pid } = await it.report();
      it.forget();
      // A package's unit has systemd's own idea of a hang-up.
      process.kill(pid, number % 2 || onWindows || it.isPackaged ? "SIGKILL" : "SIGHUP");
      if (!it.spec.restart) Object.assign(it, { running: undefined, failed: true });
      // A supervisor keeps the settings that it was started with.
      else if (machine === "systemd") it.running = it.version;
    },
  },
  uninstall: {
    applies: (it) => it.isInstalled && !it.isPackaged,
    async run(it) {
      await daemonry.uninstallService(it.name, OPTIONS);
      Object.assign(it, ABSENT);
    },
  },
};

/** The pids of the service's program, by the process table. */
async function processesOf({ spec: { command } }) {
  if (!onWindows) return run(["pgrep", "-fx", command.join(" ")]).stdout.split("\n").filter(Boolean).map(Number);
  const all = await daemonry.listProcesses({ name: "unaware.exe", fields: ["commandLine"] });
  return all.filter(({ commandLine }) => commandLine?.includes(command[1])).map(({ pid }) => pid);
}

async function check(it) {
  const isRunning = it.running !== undefined;
  const expected = { state: isRunning ? "RUNNING" : "STOPPED", failed: it.failed };
  if (!it.isInstalled) {
    return assertEquals([await daemonry.serviceExists(it.name), await processesOf(it)], [false, []]);
  }
  const program = isRunning ? await it.report() : undefined;
  // The manager learns of a kill in its own time.
  const { state, failed, pid } = await eventually(async () => {
    const details = await daemonry.getServiceDetails(it.name);
    return details.state === expected.state && details.pid === (program?.pid ?? 0) && details;
  }, `${it.name} to be ${expected.state}`);
  assertEquals({ state, failed }, expected);
  assertEquals([await processesOf(it), program?.env.VERSION], isRunning ? [[pid], `${it.running}`] : [[], undefined]);
  const { startType, environment } = await daemonry.getServiceConfig(it.name);
  assertEquals([startType, environment], [it.startType, environmentOf(it.version)]);
  if (canStart(it)) assertEquals(manager.startsAtBoot(it.name), it.startType === "auto");
}

function packagedModel() {
  const it = { ...modelOf("packaged"), isInstalled: true, isPackaged: true, startType: "manual", version: 0 };
  const service = `[Service]\nExecStart=${it.spec.command.join(" ")}\nEnvironment=VERSION=0\n`;
  writeFiles({ [vendorFile(it)]: `${service}[Install]\nWantedBy=multi-user.target\n` });
  must(["systemctl", "daemon-reload"]);
  return it;
}

test(`${STEPS} random steps from the seed ${SEED} agree with the model`, async () => {
  const own = [modelOf("plain"), modelOf("restarting", { restart: { on: "failure", delay: 50 } })];
  const packaged = machine === "systemd" ? [packagedModel()] : [];
  const services = [...own, ...packaged];
  const dice = fc.sample(fc.noBias(fc.tuple(fc.nat(999), fc.nat(999), fc.nat(999))), { seed: SEED, numRuns: STEPS });
  const history = [];
  try {
    for (const [which, what, number] of dice) {
      const it = services[which % services.length];
      const possible = Object.entries(ACTIONS).filter(([, { applies }]) => applies(it));
      const [verb, action] = possible[what % possible.length];
      history.push(`${verb} ${it.name} ${number}`);
      await action.run(it, number);
      for (const each of services) await check(each);
    }
  } catch (cause) {
    throw new Error(`After these steps:\n${history.slice(-30).join("\n")}\n${cause.stack}`, { cause });
  }
  for (const { name } of own.filter(({ isInstalled }) => isInstalled)) await daemonry.uninstallService(name, OPTIONS);
  for (const it of packaged) {
    await daemonry.stopService(it.name, OPTIONS);
    rmSync(vendorFile(it));
  }
});
