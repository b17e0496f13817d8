import { SystemError } from "../errors.ts";
import type { RefusedField } from "./fields.ts";
import type { ServiceManager } from "./types.ts";

/** What a manager can do beyond what all of them can. Asking for anything else is `UNSUPPORTED`. */
export interface ServiceCapabilities {
  /** `scope: "user"`. */
  userScope: boolean;
  /** The `host` option. */
  remoteHost: boolean;
  /** The `database` option. */
  database: boolean;
  /** Drivers, and the `type` filter. */
  serviceTypes: boolean;
  /** `pauseService` and `continueService`. */
  pause: boolean;
  /** The `args` of `startService`. */
  startArguments: boolean;
  /** `startType: "delayed"`. */
  delayedStart: boolean;
  /** A spec's `password`. */
  password: boolean;
  /** Logs of services that something else installed. */
  foreignLogs: boolean;
  /** `watchServices` gets events. Without them it polls, and can miss a brief state. */
  events: boolean;
  /** A spec's `dependencies`. */
  dependencies: boolean;
  /** A spec's `sockets`. */
  sockets: boolean;
}

const CAPABILITIES: Record<keyof ServiceCapabilities, { what: string; managers: readonly ServiceManager[] }> = {
  userScope: { what: "user services", managers: ["windows", "systemd", "systemctl", "launchd"] },
  remoteHost: { what: "other hosts", managers: ["windows", "systemd", "systemctl"] },
  database: { what: "choosing a database", managers: ["windows"] },
  serviceTypes: { what: "Windows service types", managers: ["windows"] },
  pause: { what: "pausing a service", managers: ["windows", "systemd", "systemctl"] },
  startArguments: { what: "arguments for one start", managers: ["windows"] },
  delayedStart: { what: 'the start type "delayed"', managers: ["windows"] },
  password: { what: "a password for a service's account", managers: ["windows"] },
  foreignLogs: {
    what: "reading the logs of a service that daemonry did not install",
    managers: ["systemd", "systemctl"],
  },
  events: { what: "events", managers: ["windows", "systemd", "openrc"] },
  dependencies: {
    what: "dependencies between services",
    managers: ["windows", "systemd", "systemctl", "openrc", "sysv"],
  },
  sockets: {
    what:
      "holding sockets for a service; to drop no request, run two copies behind a proxy, and deploy them with rolling",
    managers: ["systemd", "systemctl"],
  },
};

/** On Windows the SCM has no part in a user's services, and these are all that is left. */
const WINDOWS_USER_SCOPE: readonly Capability[] = ["userScope", "startArguments"];

type Capability = keyof ServiceCapabilities;
type Place = { manager: ServiceManager; scope?: "system" | "user" };

const isWindowsUser = ({ manager, scope }: Place): boolean => manager === "windows" && scope === "user";

function has(place: Place, capability: Capability): boolean {
  if (isWindowsUser(place)) return WINDOWS_USER_SCOPE.includes(capability);
  return CAPABILITIES[capability].managers.includes(place.manager);
}

export function capabilitiesOf(place: Place): ServiceCapabilities {
  const entries = Object.keys(CAPABILITIES).map((key) => [key, has(place, key as Capability)]);
  return Object.fromEntries(entries);
}

export function unsupported(place: Place, capability: Capability): SystemError {
  const who = isWindowsUser(place) ? "the user scope of windows" : place.manager;
  return new SystemError("UNSUPPORTED", `${who} does not support ${CAPABILITIES[capability].what}`);
}

/** The row of a field that needs a capability which the manager lacks. */
export function lacking(manager: ServiceManager, capability: Capability): RefusedField {
  return { support: "no", reason: `${manager} does not support ${CAPABILITIES[capability].what}` };
}

export function requireCapability(place: Place, capability: Capability): void {
  if (!has(place, capability)) throw unsupported(place, capability);
}

/** Refuses a remote host for work that uses local files, so that this machine is never changed by mistake. */
export function requireLocal({ host }: { host: string | undefined }, what: string): void {
  if (host !== undefined) {
    throw new SystemError("UNSUPPORTED", `${what} needs the machine's own files; run this on that host`);
  }
}
