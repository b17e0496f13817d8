import { withCaller } from "../../backends/shared/caller.ts";
import { type LogQuery, noSuchService } from "../../core/services/backend.ts";
import { requireLocal } from "../../core/services/capabilities.ts";
import { checkBoolean, checkInteger, checkName, checkObject } from "../../core/check.ts";
import type { ServiceLogEntry, ServiceLogOptions } from "../../core/services/types.ts";
import { stream } from "../../core/stream.ts";
import { quote } from "../../core/text.ts";
import { logBackend, statusBackend } from "../../engine/backends.ts";
import { located, resolveTarget } from "../../engine/manager.ts";

function checkQuery(options: ServiceLogOptions): LogQuery {
  checkObject(options, "options");
  const { lines, since, follow = false } = options;
  if (lines !== undefined) checkInteger(lines, "options.lines", 0, 2 ** 31 - 1);
  if (since !== undefined && !(since instanceof Date && Number.isFinite(since.getTime()))) {
    throw new TypeError(`options.since must be a valid Date, not ${quote(since)}`);
  }
  return { lines, since, follow: checkBoolean(follow, "options.follow") };
}

/**
 * Reads a service's log. On systemd this is the journal. Elsewhere it is the output of a program that `installService`
 * installed. A `SystemError` is thrown by the iteration, not by the call.
 *
 * @param name The service's name.
 * @param options Which lines to read, whether to follow the log, and the manager to ask.
 * @returns The lines, oldest first.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such service.
 * @throws {SystemError} `UNSUPPORTED` if the service has no log that daemonry can read, or is on another host.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the service manager cannot be reached.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { readServiceLogs } from "daemonry";
 *
 * for await (const { time, message } of readServiceLogs("web", { lines: 20, follow: true })) {
 *   console.log(time, message);
 * }
 * ```
 */
export function readServiceLogs(name: string, options: ServiceLogOptions = {}): AsyncIterableIterator<ServiceLogEntry> {
  checkName(name, "The service name");
  const query = checkQuery(options);
  options = withCaller(options);
  return stream(located(`read the log of ${quote(name)}`, options), options, async function* (operation) {
    const target = await resolveTarget(options);
    requireLocal(target, "reading a log");
    const status = await statusBackend(target);
    if (!await status.exists(name, operation)) throw noSuchService(name);
    const logs = await logBackend(target);
    yield* logs.entries(name, query, operation);
  });
}
