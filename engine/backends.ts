// The parts of each manager's backend. Each part has a table of its own, so that a bundler keeps only the parts that a
// program uses. A part is loaded when it is first needed.
import type { Operation } from "../core/operation.ts";
import type {
  CommandBackend,
  ConfigBackend,
  ControlBackend,
  Lingering,
  LogBackend,
  StatusBackend,
  Target,
  WatchBackend,
} from "../core/services/backend.ts";
import type { ServiceManager } from "../core/services/types.ts";

type BackendName = Exclude<ServiceManager, "systemctl"> | "windowsUser";
type Parts<Module> = Record<BackendName, () => Promise<Module>>;
/** Makes a part for one public call. */
type Opener<Part> = (target: Target) => Part | Promise<Part>;

const STATUS: Parts<{ statusBackend: Opener<StatusBackend> }> = {
  windows: () => import("../backends/windows/scm/status.ts"),
  windowsUser: () => import("../backends/windows/user/status.ts"),
  systemd: () => import("../backends/systemd/status.ts"),
  openrc: () => import("../backends/openrc/status.ts"),
  sysv: () => import("../backends/sysv/status.ts"),
  launchd: () => import("../backends/launchd/status.ts"),
};

const CONTROL: Parts<{ controlBackend: Opener<ControlBackend> }> = {
  windows: () => import("../backends/windows/control/control.ts"),
  windowsUser: () => import("../backends/windows/user/control.ts"),
  systemd: () => import("../backends/systemd/control.ts"),
  openrc: () => import("../backends/openrc/tools.ts"),
  sysv: () => import("../backends/sysv/tools.ts"),
  launchd: () => import("../backends/launchd/control.ts"),
};

const CONFIG: Parts<{ configBackend: Opener<ConfigBackend> }> = {
  windows: () => import("../backends/windows/config/config.ts"),
  windowsUser: () => import("../backends/windows/user/config.ts"),
  systemd: () => import("../backends/systemd/config/config.ts"),
  openrc: () => import("../backends/openrc/tools.ts"),
  sysv: () => import("../backends/sysv/tools.ts"),
  launchd: () => import("../backends/launchd/config.ts"),
};

const WATCH: Parts<{ watchBackend: Opener<WatchBackend> }> = {
  windows: () => import("../backends/windows/scm/watch.ts"),
  windowsUser: () => import("../backends/shared/polling.ts"),
  systemd: () => import("../backends/systemd/watch.ts"),
  openrc: () => import("../backends/openrc/watch.ts"),
  sysv: () => import("../backends/sysv/watch.ts"),
  launchd: () => import("../backends/shared/polling.ts"),
};

const LOGS: Parts<{ logBackend: Opener<LogBackend> }> = {
  windows: () => import("../backends/windows/scm/logs.ts"),
  windowsUser: () => import("../backends/windows/user/logs.ts"),
  systemd: () => import("../backends/systemd/logs/logs.ts"),
  openrc: () => import("../backends/initd/logs.ts"),
  sysv: () => import("../backends/initd/logs.ts"),
  launchd: () => import("../backends/launchd/logs.ts"),
};

const COMMANDS: Parts<{ commandBackend: Opener<CommandBackend> }> = {
  windows: () => import("../backends/windows/commands/commands.ts"),
  windowsUser: () => import("../backends/windows/commands/commands.ts"),
  systemd: () => import("../backends/systemd/commands.ts"),
  openrc: () => import("../backends/initd/commands.ts"),
  sysv: () => import("../backends/initd/commands.ts"),
  launchd: () => import("../backends/launchd/commands.ts"),
};

/** Importing a module again takes longer than a query does. */
const modules = new Map<unknown, Promise<unknown>>();

function backendName({ manager, scope }: Target): BackendName {
  if (manager === "windows" && scope === "user") return "windowsUser";
  return manager === "systemctl" ? "systemd" : manager;
}

function load<Module>(parts: Parts<Module>, target: Target): Promise<Module> {
  const importer = parts[backendName(target)];
  if (!modules.has(importer)) modules.set(importer, importer());
  return modules.get(importer) as Promise<Module>;
}

export async function statusBackend(target: Target): Promise<StatusBackend> {
  const part = await load(STATUS, target);
  return part.statusBackend(target);
}

export async function controlBackend(target: Target): Promise<ControlBackend> {
  const part = await load(CONTROL, target);
  return part.controlBackend(target);
}

export async function configBackend(target: Target): Promise<ConfigBackend> {
  const part = await load(CONFIG, target);
  return part.configBackend(target);
}

export async function watchBackend(target: Target): Promise<WatchBackend> {
  const part = await load(WATCH, target);
  return part.watchBackend(target);
}

export async function logBackend(target: Target): Promise<LogBackend> {
  const part = await load(LOGS, target);
  return part.logBackend(target);
}

export async function commandBackend(target: Target): Promise<CommandBackend> {
  const part = await load(COMMANDS, target);
  return part.commandBackend(target);
}

/** Undefined where there is no such setting. */
export async function lingeringOf(target: Target): Promise<Lingering | undefined> {
  if (backendName(target) !== "systemd" || target.scope !== "user" || target.host !== undefined) return undefined;
  const { lingering } = await import("../backends/systemd/linger.ts");
  return await lingering(target);
}

/** Undefined where there is no such setting. */
export async function lingers(target: Target, operation: Operation): Promise<boolean | undefined> {
  const lingering = await lingeringOf(target);
  return await lingering?.isOn(operation);
}
