// Changes of units, from systemd's signals. They carry the new state, so even a brief one is seen.
import type { ChangeSink, Subscription, Target, WatchBackend } from "../../core/services/backend.ts";
import type { Operation } from "../../core/operation.ts";
import { connectionTo } from "./client/bus_address.ts";
import { unitAt } from "./client/bus_protocol.ts";
import { listen } from "./client/bus_signals.ts";
import type { BusValue } from "./client/bus_values.ts";
import type { SystemdClient, UnitState } from "./client/client.ts";
import { failedOnRequest, type LastRun } from "./requested_stop.ts";
import { isService, nameOf, unitOf } from "./unit_file/names.ts";
import { snapshotOf } from "./unit_states.ts";
import { clientFor } from "./client/open.ts";
import { polling } from "../shared/polling.ts";

class SystemdWatch implements WatchBackend {
  readonly #target: Target;
  readonly #client: SystemdClient;

  constructor(target: Target, client: SystemdClient) {
    this.#target = target;
    this.#client = client;
  }

  async subscribe(names: readonly string[] | undefined, sink: ChangeSink, operation: Operation): Promise<Subscription> {
    let watched = new Map<string, string[]>();
    let reloading = false;
    // systemd sends a unit's Service properties, and then its Unit properties.
    let last: { unit: string; state: UnitState } | undefined;

    const onProperties = (unit: string, read: () => BusValue[]): void => {
      const aliases = names ? watched.get(unit) : [nameOf(unit)];
      if (!aliases) return;
      const state: UnitState & LastRun = {
        ...last?.unit === unit && last.state,
        ...Object.fromEntries(read()[1] as [string, BusValue][]),
      };
      last = state.ActiveState ? undefined : { unit, state };
      const snapshot = snapshotOf(state);
      if (!snapshot) return;
      // The signals lack some of what decides whether a failure was only a stop.
      const isUncertain = state.MainPID === undefined || (snapshot.failed && failedOnRequest(state));
      for (const name of aliases) {
        if (isUncertain) sink.stale(name);
        else sink.changed(name, snapshot);
      }
    };

    const close = await listen(connectionTo(this.#target), {
      closed: () => sink.lost(),
      signal(member, path, read) {
        if (member === "Reloading") {
          reloading = read()[0] === true;
          // A reload can add and remove services and aliases, and ends without a word of which.
          if (!reloading) sink.lost();
        }
        const unit = member === "PropertiesChanged" && !reloading ? unitAt(path) : undefined;
        if (unit && isService(unit)) onProperties(unit, read);
      },
    }, operation);
    try {
      watched = await this.#byMainName(names ?? [], operation);
      return { close };
    } catch (error) {
      close();
      throw error;
    }
  }

  /** Signals come under a unit's main name, whichever alias the caller used. */
  async #byMainName(names: readonly string[], operation: Operation): Promise<Map<string, string[]>> {
    const valid = names.filter(unitOf);
    const units = await this.#client.show(valid.flatMap((name) => unitOf(name) ?? []), ["Id"], operation);
    const watched = new Map<string, string[]>();
    units.forEach(({ Id = "" }, index) => watched.set(Id, [...watched.get(Id) ?? [], valid[index] ?? ""]));
    return watched;
  }
}

export async function watchBackend(target: Target): Promise<WatchBackend> {
  return target.manager === "systemctl" ? polling : new SystemdWatch(target, await clientFor(target));
}
