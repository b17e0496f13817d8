// Following services as they change.
import { withCaller } from "../../backends/shared/caller.ts";
import { noSuchService, type Target } from "../../core/services/backend.ts";
import { checkArray, checkChoice, checkName } from "../../core/check.ts";
import { lazy } from "../../core/lazy.ts";
import type { Operation } from "../../core/operation.ts";
import {
  SERVICE_STATES,
  type ServiceChange,
  type ServiceOptions,
  type ServiceState,
  type ServiceStatus,
} from "../../core/services/types.ts";
import { stream } from "../../core/stream.ts";
import { quote } from "../../core/text.ts";
import { statusBackend, watchBackend } from "../../engine/backends.ts";
import { located, resolveTarget, withTarget } from "../../engine/manager.ts";

const watcher = lazy(() => import("../../engine/change_stream.ts"));

async function* changes(
  target: Target,
  names: readonly string[] | undefined,
  operation: Operation,
): AsyncGenerator<ServiceChange> {
  const [backend, { Watcher }] = await Promise.all([watchBackend(target), watcher()]);
  yield* new Watcher(names, () => statusBackend(target), backend).changes(operation);
}

/**
 * Yields each service's current status, and then every change of its state, pid or `failed` flag, until you leave the
 * loop. Watching continues if the manager reloads or restarts. A slow reader may miss intermediate states, but always
 * gets the latest. A `SystemError` is thrown by the iteration, not by the call.
 *
 * @param names The services to watch. The default is all of them, including any that are installed later.
 * @param options The manager to ask, a timeout and an abort signal. There is no timeout by default.
 * @returns The changes, in order.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the service manager cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` if the manager does not support an option.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { watchServices } from "daemonry";
 *
 * for await (const { name, current } of watchServices(["nginx", "postgresql"])) {
 *   if (current.exists && current.failed) console.log(`${name} has failed`);
 * }
 * ```
 */
export function watchServices(
  names?: readonly string[],
  options: ServiceOptions = {},
): AsyncIterableIterator<ServiceChange> {
  const checked = names === undefined ? undefined : [...new Set(checkArray(names, "names", checkName))];
  options = withCaller(options);
  return stream(located("watch services", options), options, async function* (operation) {
    yield* changes(await resolveTarget(options), checked, operation);
  });
}

/**
 * Waits until a service reaches a state.
 *
 * @param name The service's name.
 * @param state The state to wait for.
 * @param options The manager to ask, a timeout and an abort signal.
 * @returns The service's status in that state.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if the service does not exist, or is removed during the wait.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the service manager cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` if the manager does not support an option.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { waitForService } from "daemonry";
 *
 * await waitForService("postgresql", "RUNNING", { timeout: 120_000 });
 * ```
 */
export async function waitForService(
  name: string,
  state: ServiceState,
  options: ServiceOptions = {},
): Promise<ServiceStatus> {
  checkName(name, "The service name");
  checkChoice(state, "The state", SERVICE_STATES);
  return await withTarget(`wait for ${quote(name)}`, options, async (target, operation) => {
    operation.waitingFor = `it to be ${state}`;
    for await (const { current } of changes(target, [name], operation)) {
      if (!current.exists) break;
      if (current.state === state) return current;
      operation.waitingFor = `it to be ${state}; it is ${current.state}`;
    }
    throw noSuchService(name);
  });
}
