import { checkName, checkObject } from "../../../core/check.ts";
import type { ConfigureResult, FailureActions, Resettable } from "../../../core/services/spec.ts";
import type { ServiceOptions } from "../../../core/services/types.ts";
import { quote } from "../../../core/text.ts";
import { withScmToChange } from "./scm.ts";

/**
 * Changes some of a service's failure-action settings, and keeps the others. `configureService` replaces them all.
 *
 * The actions that carry out a `restart` policy count as settings too. On a hosted service, the result takes the place
 * of that policy.
 *
 * @param name The service's name.
 * @param changes The settings to change. `null` puts one back to its default.
 * @param options The host and database to use, a timeout and an abort signal.
 * @returns What was changed.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such service.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the Service Control Manager cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { setServiceFailureActions } from "daemonry/windows";
 *
 * await setServiceFailureActions("web", { resetPeriod: 86_400_000 });
 * ```
 */
export async function setServiceFailureActions(
  name: string,
  changes: Resettable<FailureActions>,
  options: ServiceOptions = {},
): Promise<ConfigureResult> {
  checkName(name, "The service name");
  const given = Object.entries(checkObject(changes, "changes")).filter(([, value]) => value !== undefined);
  const edits = Object.fromEntries(given.map(([field, value]) => [field, value ?? undefined]));
  return await withScmToChange(
    `set the failure actions of ${quote(name)}`,
    options,
    async (_scm, target, operation) => {
      const { Installer } = await import("../../../engine/deploy/installer.ts");
      const { impliedFailureActions } = await import("../../../backends/windows/config/spec_rules.ts");
      const installer = await Installer.open(target, operation);
      return await installer.configure(name, (current) => {
        if (given.length === 0) return {};
        const { actions = [], ...rest } = {
          ...current.windows?.failureActions ?? impliedFailureActions(current),
          ...edits,
        };
        // Windows drops the period with the last action.
        const period = Array.isArray(actions) && actions.length === 0
          ? { resetPeriod: changes.resetPeriod ?? undefined }
          : {};
        return { ...current.hosted && { restart: null }, windows: { failureActions: { ...rest, actions, ...period } } };
      });
    },
  );
}
