// Being a service.
import { checkArray, checkChoice, checkInteger, checkName, checkObject, checkString } from "../core/check.ts";
import type { LogMessage, ServiceDefinition, SystemLogOptions } from "../core/hosting.ts";
import { perform } from "../core/operation.ts";
import { quote } from "../core/text.ts";

const HANDLERS = ["start", "stop", "pause", "continue", "reload", "onControl", "onEvent"] as const;

function checkDefinition(value: unknown, what: string): ServiceDefinition {
  const definition = checkObject(value, what);
  checkName(definition.name, `${what}.name`);
  for (const handler of HANDLERS) {
    if (typeof definition[handler] === "function" || (definition[handler] === undefined && handler !== "start")) {
      continue;
    }
    throw new TypeError(`${what}.${handler} must be a function, not ${quote(definition[handler])}`);
  }
  if (!definition.pause !== !definition.continue) {
    throw new TypeError(`${what} must have both pause and continue, or neither`);
  }
  return value as ServiceDefinition;
}

/**
 * Runs this program as a service: under the Windows SCM, systemd, OpenRC or SysV, or in a terminal, where Ctrl-C stops
 * it. Call it once and early, since Windows waits only 30 seconds for that, and do the work of starting in `start`.
 *
 * It resolves once the service has stopped, and the process then exits, after a second at most. A handler that throws
 * is logged and ends the service as failed. Several services can share the process.
 *
 * Deno needs `--allow-ffi --allow-env`.
 *
 * @example
 * ```ts
 * import { runService } from "daemonry";
 *
 * let timer: ReturnType<typeof setInterval>;
 * await runService({
 *   name: "heartbeat",
 *   start: () => timer = setInterval(() => console.log("alive"), 1000),
 *   stop: () => clearInterval(timer),
 * });
 * ```
 */
export async function runService(services: ServiceDefinition | readonly ServiceDefinition[]): Promise<void> {
  const definitions = Array.isArray(services)
    ? checkArray(services, "services", checkDefinition)
    : [checkDefinition(services, "service")];
  const names = new Set(definitions.map(({ name }) => name.toLowerCase()));
  if (names.size === 0 || names.size < definitions.length) {
    throw new TypeError("services must be one or more, with different names");
  }
  await (await import("../backends/hosting/serve.ts")).serve(definitions);
}

function checkMessage(message: string, options: SystemLogOptions): LogMessage {
  checkObject(options, "options");
  const { basename } = process.getBuiltinModule("node:path");
  const { source = basename(process.execPath, ".exe"), level = "info", fields = {}, eventId } = options;
  return {
    message: checkString(message, "The message"),
    source: checkName(source, "options.source"),
    level: checkChoice(level, "options.level", ["error", "warning", "info", "debug"]),
    eventId: eventId === undefined ? undefined : checkInteger(eventId, "options.eventId", 0, 0xffff),
    fields: Object.entries(checkObject(fields, "options.fields")).map(([name, value]) => {
      if (!/^[A-Z][A-Z0-9_]{0,63}$/.test(name) || ["MESSAGE", "PRIORITY", "SYSLOG_IDENTIFIER"].includes(name)) {
        throw new TypeError(
          `options.fields cannot have the name ${
            quote(name)
          }: use at most 64 capitals, digits and _, and not the message's own`,
        );
      }
      const plain = typeof value === "number" || typeof value === "boolean";
      return [name, checkString(plain ? String(value) : value, `options.fields.${name}`)];
    }),
  };
}

/**
 * Writes to the system's log: the Application event log on Windows, and the journal where journald runs. Anywhere else
 * it throws `UNSUPPORTED`; there a service's own output is its log.
 *
 * Deno needs `--allow-ffi`, and on Linux `--allow-read`.
 *
 * @example
 * ```ts
 * import { writeSystemLog } from "daemonry";
 *
 * await writeSystemLog("Disk nearly full", { source: "web", level: "warning", fields: { FREE_BYTES: 1024 } });
 * ```
 */
export async function writeSystemLog(message: string, options: SystemLogOptions = {}): Promise<void> {
  const checked = checkMessage(message, options);
  await perform("write to the system's log", options, async () => {
    if (process.platform === "win32") {
      return await (await import("../backends/windows/hosting/event_log.ts")).writeEventLog(checked);
    }
    await (await import("../backends/systemd/hosting.ts")).writeJournal(checked);
  });
}
