// systemd's states, and ours.
import { statusOf, type StatusSnapshot } from "../../core/services/backend.ts";
import type { ServiceEntry, ServiceState } from "../../core/services/types.ts";
import type { UnitState, UnitSummary } from "./client/client.ts";
import { nameOf } from "./unit_file/names.ts";

const STATES = new Map<string, ServiceState>(Object.entries({
  active: "RUNNING",
  inactive: "STOPPED",
  failed: "STOPPED",
  activating: "START_PENDING",
  deactivating: "STOP_PENDING",
  reloading: "CONTINUE_PENDING",
  refreshing: "CONTINUE_PENDING",
}));

const FREEZER_STATES = new Map<string, ServiceState>(Object.entries({
  freezing: "PAUSE_PENDING",
  "freezing-by-parent": "PAUSE_PENDING",
  frozen: "PAUSED",
  "frozen-by-parent": "PAUSED",
  thawing: "CONTINUE_PENDING",
}));

/** Undefined if there is no such service. A masked one exists, and so does one that runs on after its file is gone. */
export function snapshotOf(unit: UnitState | undefined): StatusSnapshot | undefined {
  if (!unit?.ActiveState) return undefined;
  const active = STATES.get(unit.ActiveState) ?? "UNKNOWN";
  if (unit.LoadState === "not-found" && active === "STOPPED") return undefined;
  return {
    state: active === "RUNNING" ? FREEZER_STATES.get(unit.FreezerState ?? "") ?? active : active,
    pid: active === "STOPPED" ? 0 : unit.MainPID ?? 0,
    rawCode: unit.ActiveState,
    failed: unit.ActiveState === "failed",
  };
}

export function entryOf(unit: UnitSummary | undefined): ServiceEntry | undefined {
  const snapshot = snapshotOf(unit);
  if (!snapshot || !unit?.Id) return undefined;
  const name = nameOf(unit.Id);
  return { ...statusOf(name, snapshot), displayName: unit.Description === unit.Id ? name : unit.Description ?? name };
}
