import type { ListFilter, StatusBackend, StatusSnapshot } from "../../../core/services/backend.ts";
import { statusOf } from "../../../core/services/backend.ts";
import type { ServiceSpec } from "../../../core/services/spec.ts";
import type { ServiceDetails, ServiceEntry } from "../../../core/services/types.ts";
import { processUsage } from "../processes/process_usage.ts";
import { observe } from "./run_state.ts";
import { allServices, isInstalled, requireService } from "./store.ts";

function entryOf({ name, displayName = name }: ServiceSpec, snapshot: StatusSnapshot = observe(name)): ServiceEntry {
  return { ...statusOf(name, snapshot), displayName };
}

async function allSpecs(): Promise<ServiceSpec[]> {
  const services = await allServices();
  return services.flatMap((service) => service?.spec ?? []);
}

function snapshotOf(name: string): StatusSnapshot | undefined {
  if (!isInstalled(name)) return undefined;
  const { run: _, ...snapshot } = observe(name);
  return snapshot;
}

const userStatus: StatusBackend = {
  exists: (name) => Promise.resolve(isInstalled(name)),

  snapshots: (names) => Promise.resolve(names.map(snapshotOf)),

  async list({ matches }: ListFilter): Promise<ServiceEntry[]> {
    return (await allSpecs()).filter(({ name }) => matches(name)).map((spec) => entryOf(spec));
  },

  async details(name): Promise<ServiceDetails> {
    const { spec } = await requireService(name);
    const observed = observe(name);
    const { run, state } = observed;
    const pid = state === "STOPPED" ? 0 : run?.pid ?? 0;
    const { startTime, memory, cpuTime } = pid ? processUsage(pid) : {};
    return {
      ...entryOf(spec, observed),
      ...state !== "STOPPED" && { pid, supervisorPid: observed.pid },
      since: state === "RUNNING" ? startTime : undefined,
      exitCode: run?.exitCode ?? (run?.phase === "STOPPED" ? run.result : undefined),
      restarts: run?.restarts,
      memory,
      cpuTime,
    };
  },

  /** A user's service can have no dependencies. */
  dependents: (name) => requireService(name).then(() => []),

  async findByPid(pid): Promise<ServiceEntry | undefined> {
    for (const spec of await allSpecs()) {
      const observed = observe(spec.name);
      if (observed.state !== "STOPPED" && [observed.pid, observed.run?.pid].includes(pid)) {
        return entryOf(spec, observed);
      }
    }
    return undefined;
  },
};

export const statusBackend = (): StatusBackend => userStatus;
