// Keeping a service's sockets open from before its restart until after any rollback, so that connections wait.
import { mapPaced } from "../../core/pacing.ts";
import { diffSpecs } from "../../core/services/spec_changes.ts";
import { quote } from "../../core/text.ts";
import { controlBackend } from "../backends.ts";
import type { DeployCall } from "./call.ts";
import type { Release } from "./release.ts";
import { AT_ONCE } from "./rollout.ts";
import { isUp } from "./steps.ts";

/** Sockets that are to change cannot be kept. */
function staysOnSockets({ step: { spec, present, before, action } }: Release): boolean {
  const hasSameSockets = diffSpecs(present, spec).every(({ field }) => field !== "sockets");
  return spec.sockets !== undefined && hasSameSockets && isUp(before) && action !== undefined && action !== "stop";
}

function setKept(call: DeployCall, { step: { spec } }: Release, isKept: boolean): Promise<void> {
  return call.part(async ({ target, operation }) => {
    const backend = await controlBackend(target);
    await backend.keepSockets?.(spec.name, isKept, operation);
  });
}

const isKept = (release: Release): boolean => release.isRecorded && staysOnSockets(release);

export async function keepSockets(call: DeployCall, releases: readonly Release[]): Promise<void> {
  await mapPaced(releases.filter(isKept), AT_ONCE.reads, (release) => setKept(call, release, true));
}

/** Also those that an unfinished deploy was keeping. It never throws. */
export async function releaseSockets(call: DeployCall, releases: readonly Release[]): Promise<void> {
  const kept = releases.filter((release) => isKept(release) || release.unfinished?.spec?.sockets);
  await mapPaced(kept, AT_ONCE.reads, (release) =>
    setKept(call, release, false).catch((error) => {
      call.operation.warn(`The sockets of ${quote(release.step.spec.name)} stay open until it is stopped: ${error}`);
    }));
}
