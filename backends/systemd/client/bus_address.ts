// Opens the connection to a manager, and keeps it for the next call.
import type { Target } from "../../../core/services/backend.ts";
import { asSystemError, SystemError } from "../../../core/errors.ts";
import { debug } from "../../../ffi/debug.ts";
import { libc } from "../../../ffi/libraries/libc.ts";
import { sdBus } from "../../../ffi/libraries/libsystemd_bus.ts";
import { slot } from "../../../ffi/struct.ts";
import { runtimeFolder, userManagerRemedy } from "./user_manager.ts";
import { Connection, type StartedBus } from "./bus_connection.ts";
import { checked } from "./bus_values.ts";

const connections = new Map<string, Connection>();

/** A value inside a D-Bus address. */
function escape(value: string): string {
  return encodeURIComponent(value).replace(/[!'()*~]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
}

function openAddress(address: string, brokered: boolean): StartedBus {
  const bus = slot("pointer");
  checked(sdBus.sd_bus_new(bus));
  try {
    checked(sdBus.sd_bus_set_address(bus.value, address));
    if (brokered) checked(sdBus.sd_bus_set_bus_client(bus.value, true));
    checked(sdBus.sd_bus_start(bus.value));
    return { bus: bus.value, brokered };
  } catch (error) {
    sdBus.sd_bus_unref(bus.value);
    throw error;
  }
}

function openSystem(): StartedBus {
  try {
    // Root's direct socket is faster than the bus, and works while dbus is down.
    if (libc.geteuid() === 0) return openAddress("unix:path=/run/systemd/private", false);
  } catch (error) {
    debug(`systemd's direct socket failed, so the system bus is next: ${error}`);
  }
  const bus = slot("pointer");
  checked(sdBus.sd_bus_open_system(bus));
  return { bus: bus.value, brokered: true };
}

/** Runs systemd's bridge to its bus over SSH. `host` is `[user@]name[:port]`. A prompt would hang, so none is allowed. */
export function sshAddress(host: string, scope: Target["scope"]): string {
  const bridge = ["systemd-stdio-bridge", ...scope === "user" ? ["--user"] : []];
  const bare = host.split(":").length > 2 && !host.includes("[");
  const args = ["-xT", "-oBatchMode=yes", "-oServerAliveInterval=15", "--", bare ? host : `ssh://${host}`, ...bridge];
  return `unixexec:path=ssh,${args.map((arg, index) => `argv${index + 1}=${escape(arg)}`).join(",")}`;
}

function openBus({ scope, host }: Target): StartedBus {
  if (host !== undefined) return openAddress(sshAddress(host, scope), true);
  if (scope === "system") return openSystem();
  return openAddress(`unix:path=${escape(runtimeFolder(libc.geteuid()))}/systemd/private`, false);
}

function remedyFor({ scope, host }: Target): string {
  if (host !== undefined) return "check that ssh logs in there without a prompt, and that systemd runs there";
  return scope === "user" ? userManagerRemedy() : "check that it and dbus are running";
}

function unreachable(target: Target, cause: unknown): SystemError {
  const reason = asSystemError(cause);
  if (reason && typeof reason.nativeCode !== "string") return reason;
  const what = target.scope === "user" ? "the user's systemd" : "systemd";
  const message = `${what} cannot be reached (${reason?.message ?? "the connection closed"}); ${remedyFor(target)}`;
  return new SystemError("UNAVAILABLE", message, { nativeCode: reason?.nativeCode, cause });
}

/** An open connection to the target's manager. */
export function connectionTo(target: Target): Connection {
  const key = target.host === undefined ? target.scope : `${target.scope} ${target.host}`;
  let connection = connections.get(key);
  if (connection?.isOpen()) return connection;
  try {
    connection = new Connection(openBus(target), (cause) => unreachable(target, cause));
  } catch (cause) {
    throw unreachable(target, cause);
  }
  connections.set(key, connection);
  return connection;
}
