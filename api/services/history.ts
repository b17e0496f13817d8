// Reading what has been deployed.
import { checkName } from "../../core/check.ts";
import { lazy } from "../../core/lazy.ts";
import type { ServiceRelease, UnfinishedDeploy } from "../../core/services/history.ts";
import type { ServiceOptions } from "../../core/services/types.ts";
import { quote } from "../../core/text.ts";
import { withTarget } from "../../engine/manager.ts";

const histories = lazy(() => import("../../engine/deploy/stored_history.ts"));

/**
 * A service's latest releases, and how the deploy of each went. It does not wait for a deploy that is under way.
 *
 * @example
 * ```ts
 * import { getServiceHistory } from "daemonry";
 *
 * const history = await getServiceHistory("web");
 * const hasFailed = history.some(({ revision, outcome }) => revision === "1.5.0" && outcome === "rolledBack");
 * ```
 *
 * @param name The service's name.
 * @param options Which manager to use, and how long to wait.
 * @returns The releases, newest first. There are none for a service that daemonry has never deployed.
 * @throws {TypeError} If the name or an option is not valid.
 * @throws {SystemError} `NOT_FOUND` if there is no such service, `INVALID_STATE` if its history is damaged,
 * `ACCESS_DENIED` if this user may not read its configuration, and `UNSUPPORTED` for another host.
 * Any call can also fail with `TIMEOUT`, `UNAVAILABLE` or `OS_ERROR`.
 */
export async function getServiceHistory(name: string, options: ServiceOptions = {}): Promise<ServiceRelease[]> {
  checkName(name, "The service name");
  return await withTarget(`read the history of ${quote(name)}`, options, async (target, operation) => {
    const { readReleases } = await histories();
    return await readReleases(target, name, operation);
  });
}

/**
 * The deploys whose caller was killed, or whose machine went down, before they had an outcome. The next
 * {@linkcode ensureService} or {@linkcode rollbackService} of such a service settles it.
 *
 * @example
 * ```ts
 * import { listUnfinishedDeploys, rollbackService } from "daemonry";
 *
 * for (const { name } of await listUnfinishedDeploys()) await rollbackService(name);
 * ```
 *
 * @param options Which manager to use, and how long to wait.
 * @returns The deploys, by the service's name. One that is still under way is not among them.
 * @throws {TypeError} If an option is not valid.
 * @throws {SystemError} `UNSUPPORTED` for another host. Any call can also fail with `TIMEOUT`, `UNAVAILABLE` or
 * `OS_ERROR`.
 */
export async function listUnfinishedDeploys(options: ServiceOptions = {}): Promise<UnfinishedDeploy[]> {
  return await withTarget("look for unfinished deploys", options, async (target, operation) => {
    const { findUnfinished } = await histories();
    return await findUnfinished(target, operation);
  });
}
