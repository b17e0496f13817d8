// Detects which manager started this process, runs the services under it, and then ends the process.
import { clearInterval, setInterval, setTimeout } from "node:timers";
import { explain, SystemError } from "../../core/errors.ts";
import { type ServiceDefinition, USER_SERVICE_VARIABLE } from "../../core/services/hosting.ts";
import { LONGEST_TIMER } from "../../core/limits.ts";
import { serveBySignals, terminal } from "../../backends/shared/hosting/signals.ts";

/** How long the program may go on once its services have stopped, in milliseconds. */
const EXIT_GRACE = 1000;

let called = false;

async function serveForManager(definitions: readonly ServiceDefinition[]): Promise<number> {
  if (process.platform === "win32") {
    if (process.env[USER_SERVICE_VARIABLE]) {
      const { serveUserScope } = await import("../../backends/windows/user/hosting.ts");
      return await serveUserScope(definitions);
    }
    // Only asking the SCM tells whether it started us.
    const { serveScm } = await import("../../backends/windows/hosting/dispatcher.ts");
    return await serveScm(definitions) ?? await serveBySignals(definitions, terminal);
  }
  const { NOTIFY_SOCKET, LISTEN_PID, SYSTEMD_EXEC_PID } = process.env;
  const underSystemd = NOTIFY_SOCKET || [LISTEN_PID, SYSTEMD_EXEC_PID].includes(String(process.pid));
  if (!underSystemd) return await serveBySignals(definitions, terminal);
  const { systemdHost } = await import("../../backends/systemd/hosting.ts");
  return await serveBySignals(definitions, systemdHost());
}

export async function serve(definitions: readonly ServiceDefinition[]): Promise<void> {
  // Keep the process alive even if the service has no timer or socket of its own.
  const alive = setInterval(() => {}, LONGEST_TIMER);
  try {
    if (called) {
      throw new SystemError("INVALID_STATE", "runService has been called already; pass it all the services at once");
    }
    called = true;
    const code = await serveForManager(definitions);
    // Linux keeps one byte of an exit code, and a failure must not come out as 0.
    if (code !== 0) process.exitCode = code > 255 ? 1 : code;
  } catch (error) {
    throw explain("run as a service", error);
  } finally {
    clearInterval(alive);
  }
  setTimeout(() => process.exit(), EXIT_GRACE).unref();
}
