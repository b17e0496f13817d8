// Putting services back, after a deploy that they did not come up from.
import { explain } from "../../core/errors.ts";
import { dependencyOrder } from "../../core/services/dependency_order.ts";
import { type Fallback, runsAlike } from "../../core/services/history.ts";
import type { ServiceSpec } from "../../core/services/spec.ts";
import { diffSpecs, withFields } from "../../core/services/spec_changes.ts";
import { quote } from "../../core/text.ts";
import { control, describeStopped, request } from "../state_change.ts";
import type { DeployCall } from "./call.ts";
import { Rollout } from "./rollout.ts";
import type { Goal } from "./steps.ts";

/** One service that is to be put back. */
export interface Undoing {
  /** The spec that the deploy was to bring. */
  spec: ServiceSpec;
  isWritten: boolean;
  /** What the service had before the deploy. */
  present: ServiceSpec | undefined;
  fallback: Fallback;
  mayBeRestarting: boolean;
}

export interface Restoration {
  /** Those that are now as their fallback says. */
  restored: readonly Undoing[];
  /** Says how things have been left. */
  message: string;
}

/**
 * The fallback, with whatever someone has configured since the deploy wrote its spec. Undefined if that is another
 * release, or if they have uninstalled the service.
 */
async function withLaterChanges(
  call: DeployCall,
  { spec, isWritten, fallback }: Undoing,
): Promise<Fallback | undefined> {
  if (!isWritten) return fallback;
  const current = await call.part(({ backend, operation }) => backend.read(spec.name, operation));
  if (!current) return fallback.spec ? undefined : fallback;
  const fields = diffSpecs({ ...spec, password: undefined }, current).map(({ field }) => field);
  if (fields.includes("revision") || fields.includes("command")) return undefined;
  return { ...fallback, spec: fallback.spec && withFields(fallback.spec, current, fields) };
}

function describe(services: readonly Undoing[]): string {
  const isAsItWas = services.every(({ present, fallback }) => !fallback.spec || runsAlike(present, fallback.spec));
  if (services.length > 1) {
    return `Rolled back: all of the services ${isAsItWas ? "are as they were" : "have the last spec that worked"}`;
  }
  const fallback = services[0]?.fallback;
  if (!fallback?.spec) return "Rolled back: it has been uninstalled again";
  const which = isAsItWas ? "its earlier spec" : "the last spec that worked";
  return `Rolled back: it ${fallback.isUp ? "is running with" : "has"} ${which} again`;
}

async function bringBack(call: DeployCall, goals: readonly Goal[]): Promise<void> {
  const rollout = new Rollout(call, goals, { rollback: false, onProgress: () => {} });
  await rollout.apply(await rollout.draft());
}

/** Each step is tried, whatever becomes of the others, except in a rolling rollback. Gives the failures. */
async function putBack(call: DeployCall, services: readonly Undoing[], rolling: boolean): Promise<unknown[]> {
  const failures: unknown[] = [];
  const attempt = (work: Promise<unknown>): Promise<unknown> => work.catch((error) => failures.push(error));
  const exists = (name: string): Promise<unknown> =>
    call.part(({ backend, operation }) => backend.read(name, operation));
  const dependentsFirst = [...dependencyOrder(services).keys()].reverse();

  // These go first, since one of them may hold a port that an earlier release needs.
  for (const { spec: { name } } of dependentsFirst.filter(({ fallback }) => !fallback.isUp)) {
    const stop = { ...request("stop"), dependents: true };
    if (await exists(name)) await attempt(call.part(({ target, operation }) => control(target, name, stop, operation)));
  }
  for (const isUp of [false, true]) {
    const state = isUp ? "RUNNING" : undefined;
    const goals = dependentsFirst.toReversed().flatMap(({ fallback: { spec, ...fallback }, mayBeRestarting }): Goal[] =>
      spec && fallback.isUp === isUp ? [{ spec, state, stableFor: 0, mayBeRestarting }] : []
    );
    if (!rolling || !isUp) {
      if (goals.length > 0) await attempt(bringBack(call, goals));
      continue;
    }
    // The one that has failed is the last, and is down already. No other is taken down until that is back.
    for (const goal of goals.toReversed()) if (failures.length === 0) await attempt(bringBack(call, [goal]));
  }
  for (const { spec: { name } } of dependentsFirst.filter(({ fallback }) => !fallback.spec)) {
    if (await exists(name)) await attempt(call.part((installer) => installer.uninstall(name, false)));
  }
  // Starting a dependent would start what it needs once more.
  if (failures.length === 0) await attempt(startDependents(call, services.map(({ fallback }) => fallback)));
  return failures;
}

export async function startDependents(call: DeployCall, fallbacks: readonly Fallback[]): Promise<void> {
  for (const name of new Set(fallbacks.flatMap(({ dependents }) => dependents))) {
    await call.part(({ target, operation }) => control(target, name, request("start"), operation));
  }
}

/** Brings back the specs and states, and starts the services that went down with them. It never throws. */
export async function restore(call: DeployCall, services: readonly Undoing[], rolling: boolean): Promise<Restoration> {
  const notes: string[] = [];
  const kept = new Map<Undoing, Undoing>();
  try {
    for (const service of services) {
      const fallback = await withLaterChanges(call, service);
      if (fallback) kept.set(service, { ...service, fallback });
      else notes.push(`Not rolled back: someone else has changed ${quote(service.spec.name)} since`);
    }
    const failures = await putBack(call, [...kept.values()], rolling);
    if (failures.length > 0) throw failures[0];
    if (kept.size > 0) notes.unshift(describe([...kept.keys()]));
    return { restored: [...kept.keys()], message: notes.join("\n") };
  } catch (error) {
    const failure = explain("roll back", error);
    const own = services.filter(({ fallback }) => fallback.isUp).map(({ spec }) => spec.name);
    const wereUp = new Set([...own, ...services.flatMap(({ fallback }) => fallback.dependents)]);
    const stopped = await call.timed((operation) => describeStopped(call.target, [...wereUp], operation))
      .catch(() => "");
    const message = failure instanceof Error ? failure.message : String(failure);
    return { restored: [], message: [message, ...notes, stopped].filter(Boolean).join("\n") };
  }
}
