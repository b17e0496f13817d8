// Being a systemd service. Every message comes from the main thread, so a wedged event loop falls silent.
import { Buffer } from "node:buffer";
import { setInterval } from "node:timers";
import { SystemError } from "../../core/errors.ts";
import type { ActivatedSocket, LogMessage } from "../../core/services/hosting.ts";
import { libc, MFD_CLOEXEC } from "../../ffi/libraries/libc.ts";
import { iovec, sdDaemon } from "../../ffi/libraries/libsystemd_daemon.ts";
import { offThread } from "../../ffi/threads/off_thread.ts";
import { array, slot } from "../../ffi/struct.ts";
import type { Host, Phase } from "../shared/hosting/lifecycle.ts";
import { terminal } from "../shared/hosting/signals.ts";
import { readEntry } from "../posix/files.ts";
import { checked } from "./client/bus_values.ts";
import { monotonicMicroseconds } from "./client/clock.ts";
import { HOSTED_MARK } from "./unit_file/hosted_mark.ts";

const FIRST_SOCKET = 3;
const PRIORITIES = { error: 3, warning: 4, info: 6, debug: 7 };

function notify(message: string): void {
  checked(sdDaemon.sd_notify(false, message));
}

/** For a message that a service can do without. An error would be thrown into its handler, and so stop it. */
function advise(message: string): void {
  sdDaemon.sd_notify(false, message);
}

const mark = { count: 0, fd: -1 };

/** Shows the unit's reload command which process to signal, and then that the reload has finished. */
function renewMark(): void {
  if (mark.fd >= 0) libc.close(mark.fd);
  mark.fd = libc.memfd_create(`${HOSTED_MARK}${++mark.count}`, MFD_CLOEXEC);
}

function report(phase: Phase): void {
  if (phase === "RUNNING") {
    renewMark();
    notify("READY=1");
  }
  if (phase === "RELOADING") notify(`RELOADING=1\nMONOTONIC_USEC=${monotonicMicroseconds()}`);
  if (phase === "STOP_PENDING") notify("STOPPING=1");
}

export function activatedSockets(environment: Record<string, string | undefined>): ActivatedSocket[] {
  const { LISTEN_PID, LISTEN_FDS = "", LISTEN_FDNAMES = "" } = environment;
  const length = Number(LISTEN_PID) === process.pid && /^\d{1,6}$/.test(LISTEN_FDS) ? Number(LISTEN_FDS) : 0;
  const names = LISTEN_FDNAMES.split(":");
  return Array.from({ length }, (_, index) => ({ fd: FIRST_SOCKET + index, name: names[index] || "unknown" }));
}

/** `WATCHDOG_PID` is not looked at, since under a wrapper it is the wrapper's. */
function feedWatchdog(): void {
  const { WATCHDOG_USEC } = process.env;
  if (!(Number(WATCHDOG_USEC) > 0)) return;
  setInterval(() => advise("WATCHDOG=1"), Number(WATCHDOG_USEC) / 1000 / 3).unref();
}

/** The host for a process that systemd started. One that it does not listen to has only signals and sockets. */
export function systemdHost(): Host {
  const host: Host = { ...terminal, manager: "systemd", sockets: activatedSockets(process.env) };
  if (!process.env.NOTIFY_SOCKET) return host;
  // Without the library the start would only time out, so that is found out now.
  sdDaemon.sd_notify.load();
  feedWatchdog();
  return {
    ...host,
    report,
    // A line break would begin another assignment.
    setStatus: (text) => advise(`STATUS=${text.replace(/[\r\n]+/g, " ")}`),
    extendTimeout: (milliseconds) =>
      advise(`EXTEND_TIMEOUT_USEC=${Math.round(Math.min(milliseconds, 2 ** 32) * 1000)}`),
  };
}

export async function writeJournal({ message, source, level, fields, eventId }: LogMessage): Promise<void> {
  // The library reports success when there is no journal to write to.
  if (process.platform !== "linux" || !await readEntry("/run/systemd/journal/socket")) {
    throw new SystemError("UNSUPPORTED", "this machine runs no journal");
  }
  const own = [["MESSAGE", message], ["PRIORITY", PRIORITIES[level]], ["SYSLOG_IDENTIFIER", source], [
    "EVENT_ID",
    eventId,
  ]];
  const lines = [...own, ...fields].flatMap(([name, value]) =>
    value === undefined ? [] : [Buffer.from(`${name}=${value}`)]
  );
  const vector = slot(
    array(iovec, lines.length),
    lines.map((line) => ({ iov_base: line, iov_len: BigInt(line.length) })),
  );
  // The call blocks while journald is behind.
  checked(await offThread(sdDaemon.sd_journal_sendv, vector, lines.length));
}
