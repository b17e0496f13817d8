import type * as extras from "../../../backends/windows/scm/extras.ts";
import type { Target } from "../../../core/services/backend.ts";
import { checkObject } from "../../../core/check.ts";
import { SystemError } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import type { ServiceOptions } from "../../../core/services/types.ts";
import { withTarget, withTargetToChange } from "../../../engine/manager.ts";

type Work<T> = (scm: typeof extras, target: Target, operation: Operation) => Promise<T>;

async function runOnScm<T>(run: typeof withTarget, action: string, options: ServiceOptions, work: Work<T>): Promise<T> {
  checkObject(options, "options");
  if (options.scope === "user") throw new SystemError("UNSUPPORTED", "a user's services are not in the SCM");
  return await run(
    action,
    { ...options, manager: "windows" },
    async (target, operation) => work(await import("../../../backends/windows/scm/extras.ts"), target, operation),
  );
}

/** Runs a public function against the SCM. */
export function withScm<T>(action: string, options: ServiceOptions, work: Work<T>): Promise<T> {
  return runOnScm(withTarget, action, options, work);
}

/** The same, for a function that changes something. */
export function withScmToChange<T>(action: string, options: ServiceOptions, work: Work<T>): Promise<T> {
  return runOnScm(withTargetToChange, action, options, work);
}
