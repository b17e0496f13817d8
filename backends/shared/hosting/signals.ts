// Running services whose manager speaks in signals: systemd, OpenRC, SysV, launchd, or a person at a terminal.
import { writeFileSync } from "node:fs";
import type { ServiceDefinition } from "../../../core/services/hosting.ts";
import { type Host, Lifecycle, type Phase } from "./lifecycle.ts";

/** Names the file in which a hosted program leaves its pid, so that a reload finds it under a wrapper such as npm. */
export const PID_FILE_VARIABLE = "DAEMONRY_PID_FILE";

export const terminal: Host = {
  manager: "terminal",
  args: [],
  sockets: [],
  report(): void {},
  logFailure: (message) => void process.stderr.write(`${message}\n`),
};

/** The manager sees one process, so it hears of a phase when the first service enters it, or the last one settles. */
function shared(host: Host, count: number): (index: number) => Host {
  const phases = Array<Phase>(count).fill("START_PENDING");
  let reported: Phase | undefined;
  return (index) => ({
    ...host,
    report(phase, exitCode) {
      phases[index] = phase;
      const live = phases.filter((each) => each !== "STOPPED" && each !== "STOP_PENDING");
      const overall = live.length === 0 ? "STOP_PENDING" : live.find((each) => each !== "RUNNING") ?? "RUNNING";
      if (overall === reported) return;
      reported = overall;
      return host.report(overall, exitCode);
    },
  });
}

/** Tells the manager which process this is. Returns whether it asked. */
function announcePid(): boolean {
  const path = process.env[PID_FILE_VARIABLE];
  if (!path) return false;
  // A worker of this program must not take its place.
  delete process.env[PID_FILE_VARIABLE];
  try {
    writeFileSync(path, `${process.pid}\n`);
  } catch {
    // Deno may not be allowed to. A reload then goes to the service's first process, which is right without a wrapper.
  }
  return true;
}

/**
 * Runs the services until all have stopped, and gives the exit code. If one fails, the others stop too. `onReload` is
 * for a manager that has no signal to ask for a reload with.
 */
export async function serveBySignals(
  definitions: readonly ServiceDefinition[],
  host: Host,
  onReload?: (reload: () => void) => void,
): Promise<number> {
  const managed = announcePid() || host.manager !== "terminal";
  const hostFor = shared(host, definitions.length);
  const services = definitions.map((definition, index) => new Lifecycle(definition, hostFor(index)));
  const stop = (): void => services.forEach((service) => service.stop("stop"));
  const reload = (): void => services.forEach((service) => service.reload());
  onReload?.(reload);
  let interrupted = false;
  const interrupt = (): void => {
    // A second Ctrl-C is a person who will not wait. Under a manager it is a wrapper that passes the signal on.
    if (interrupted && !managed) process.exit(130);
    interrupted = true;
    stop();
  };
  // On Windows, SIGHUP is the console being closed.
  const handlers = process.platform === "win32"
    ? { SIGINT: interrupt, SIGBREAK: interrupt }
    : { SIGINT: interrupt, SIGTERM: stop, SIGHUP: reload };

  for (const [signal, handler] of Object.entries(handlers)) process.on(signal, handler);
  try {
    const codes = await Promise.all(services.map(async ({ stopped }) => {
      const code = await stopped;
      if (code !== 0) stop();
      return code;
    }));
    return codes.find((code) => code !== 0) ?? 0;
  } finally {
    for (const [signal, handler] of Object.entries(handlers)) process.off(signal, handler);
  }
}
