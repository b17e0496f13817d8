// The SCM queues a restart when a service fails, and no stop cancels it.
import { hasCode } from "../../../core/errors.ts";
import type { Target } from "../../../core/services/backend.ts";
import * as svc from "../../../ffi/libraries/advapi32_services.ts";
import { ERROR_PROCESS_ABORTED } from "../../../ffi/libraries/winerror.ts";
import { snapshotOf, type StatusRecord } from "./status_record.ts";
import { withService } from "./open.ts";
import { queryConfig, readFailureActions, readOnErrorExit } from "./settings.ts";

/**
 * The longest delay, in milliseconds, of a restart that the SCM may have queued for a service with this status. The SCM
 * does not say whether it has. Undefined if it cannot have, or if the caller may not read the configuration.
 */
export async function queuedRestartDelay(
  target: Target,
  name: string,
  status: StatusRecord,
): Promise<number | undefined> {
  if (!snapshotOf(status).failed) return undefined;
  return await withService(target, name, svc.SERVICE_QUERY_CONFIG, async ({ service }) => {
    const { actions = [] } = await readFailureActions(service) ?? {};
    const delays = actions.filter(({ Type }) => Type === svc.SC_ACTION_RESTART).map(({ Delay }) => Delay);
    if (delays.length === 0 || (await queryConfig(service)).dwStartType === svc.SERVICE_DISABLED) return undefined;
    const counts = status.dwWin32ExitCode === ERROR_PROCESS_ABORTED || await readOnErrorExit(service);
    return counts ? Math.max(...delays) : undefined;
  }).catch((error) => hasCode(error, "ACCESS_DENIED") ? undefined : Promise.reject(error));
}
