// Giving back a service that something else installed.
import { SystemError } from "../../core/errors.ts";
import type { EnsureResult, ServiceSpec } from "../../core/services/spec.ts";
import type { DeployCall } from "./call.ts";
import type { Installer } from "./installer.ts";
import { Rollout } from "./rollout.ts";
import { forgetHistory } from "./stored_history.ts";
import { withTurn } from "./with_turn.ts";

async function originalSpec(installer: Installer, name: string): Promise<ServiceSpec> {
  const current = await installer.read(name);
  const origin = await installer.backend.origin(current, installer.operation);
  if (!origin) throw new SystemError("INVALID_STATE", "daemonry installed it, so it can only be uninstalled");
  installer.requireKnownPassword(current, origin.spec);
  return origin.spec;
}

/** The history goes too, since it is of daemonry's changes. */
export function revert(call: DeployCall, name: string, dryRun: boolean): Promise<EnsureResult> {
  return withTurn(call, [name], dryRun, async () => {
    const spec = await call.part((installer) => originalSpec(installer, name));
    const goal = { spec, state: undefined, stableFor: 0 };
    const rollout = new Rollout(call, [goal], { rollback: false, onProgress: () => {} });
    const drafts = await rollout.draft();
    if (!dryRun) {
      await rollout.apply(drafts);
      await forgetHistory(call.target, spec.name, call.operation);
    }
    return (rollout.written.get(goal) ?? drafts[0])?.result as EnsureResult;
  });
}
