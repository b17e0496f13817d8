// Writing to the system's log.
import { basename } from "node:path";
import { checkChoice, checkInteger, checkName, checkObject, checkString } from "../../core/check.ts";
import { perform } from "../../core/operation.ts";
import type { LogMessage, SystemLogOptions } from "../../core/services/hosting.ts";
import { quote } from "../../core/text.ts";

function checkMessage(message: string, options: SystemLogOptions): LogMessage {
  checkObject(options, "options");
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
 * Writes a message to the system log: the Application event log on Windows, or the journal on Linux.
 *
 * Deno needs `--allow-ffi`, and on Linux `--allow-read`.
 *
 * @param message The text to log.
 * @param options The source, the level and extra fields.
 * @returns A promise that resolves once the message is written.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `UNSUPPORTED` if the machine has no journal. A service there should write to its standard
 *   output.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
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
      const { writeEventLog } = await import("../../backends/windows/hosting/event_log.ts");
      return await writeEventLog(checked);
    }
    const { writeJournal } = await import("../../backends/systemd/hosting.ts");
    await writeJournal(checked);
  });
}
