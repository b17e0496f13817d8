// Releases of one service that work, crash or hang, and deployers in processes of their own.
import { once } from "node:events";
import { closeSync, openSync, readFileSync } from "node:fs";
import process from "node:process";
import { join } from "@std/path";
import { getServiceHistory } from "../../mod.ts";
import { QUIET } from "./changes.ts";
import { manager } from "./managers.ts";
import { subject } from "./subject.ts";
import { eventually, isAlive, launch, onWindows, scratchFolder, scriptCommand, writeProgram } from "./system.ts";

export const PATIENT = { ...QUIET, timeout: 120_000 };
export const RUNNING = { ...PATIENT, state: "RUNNING" };
export const ROLLBACK = { ...RUNNING, rollback: true };
/** For a release that hangs. It is long enough for every other step of a deploy on a busy machine, nearly always. */
export const SHORT_TIMEOUT = onWindows ? 8000 : 3000;

export function releases(label) {
  const { name, spec, report } = subject(label, [], {
    ready: { log: "started" },
    restart: { on: "failure", delay: 100 },
  });
  const good = (revision, fields = {}) => ({ ...spec, revision, environment: { RELEASE: revision }, ...fields });
  const last = async () => {
    const { env, pid } = await report();
    return isAlive(pid) ? env.RELEASE : undefined;
  };
  return {
    name,
    report,
    good,
    crashing: (revision, fields) => good(revision, { command: [...spec.command, "exit=3", "broken"], ...fields }),
    hanging: (revision, fields) => good(revision, { ready: { log: "never" }, ...fields }),
    /** The revision that the process itself reports, if the manager's own tool says that the service runs. */
    running: async () => manager.isRunning(name) ? await last() : undefined,
    begun: (revision) => eventually(async () => await last() === revision, `release ${revision} to begin`),
    outcomes: async () => (await getServiceHistory(name)).map(({ revision, outcome }) => `${revision} ${outcome}`),
  };
}

/** Each of these methods is two steps: it is called, and it returns. */
const DEPLOYER = writeProgram(`
  import process from "node:process";
  import { Installer } from "#/engine/deploy/installer.ts";
  import { Rollout } from "#/engine/deploy/rollout.ts";
  import { StoredHistory } from "#/engine/deploy/stored_history.ts";
  import { Readiness } from "#/engine/readiness.ts";
  const { call, args, killAt } = JSON.parse(process.env.TASK);
  let steps = 0;
  const step = () => ++steps === killAt && process.kill(process.pid, "SIGKILL");
  for (const [{ prototype }, method] of [[Rollout, "draft"], [StoredHistory, "save"], [Installer, "write"], [Readiness, "wait"]]) {
    const original = prototype[method];
    prototype[method] = function (...inputs) {
      step();
      return original.apply(this, inputs).finally(step);
    };
  }
  const onWarning = (message) => console.log(message);
  const outcome = await daemonry[call](args[0], { ...args[1], onWarning }).then(() => "done", (error) => error.message);
  console.log("outcome: " + outcome);`);

/** How many steps a deploy has that is rolled back. */
export const MOST_STEPS = 16;

/** Starts a program. `ended` gives its signal and its output. */
export function startProgram(command, variables = {}) {
  const path = join(scratchFolder(), "output");
  const output = openSync(path, "w");
  const child = launch(command, { env: { ...process.env, ...variables }, stdio: ["ignore", output, output] });
  closeSync(output);
  const ended = once(child, "exit").then(([, signal]) => ({ signal, output: readFileSync(path, "utf8") }));
  return { child, ended };
}

/** Makes a call in another process, which kills itself at the step `killAt`, if it gets that far. */
export function startDeployer(call, args, killAt = 0, prefix = []) {
  return startProgram([...prefix, ...scriptCommand(DEPLOYER)], { TASK: JSON.stringify({ call, args, killAt }) });
}
