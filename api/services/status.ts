// Asking about services by name.
import { statusOf } from "../../core/services/backend.ts";
import { checkArray, checkName } from "../../core/check.ts";
import type { MissingService, ServiceDetails, ServiceOptions, ServiceStatus } from "../../core/services/types.ts";
import { quote } from "../../core/text.ts";
import { statusBackend } from "../../engine/backends.ts";
import { currentStatus, withTarget } from "../../engine/manager.ts";

/** `names.map(getServiceStatus)` passes an index where the options go. */
function unlessIndex(options: ServiceOptions | number): ServiceOptions {
  return typeof options === "number" ? {} : options;
}

/**
 * Checks whether a service is installed. If the manager cannot be reached, this throws instead of returning `false`.
 *
 * Deno needs `--allow-ffi`, and on Linux `--allow-read`.
 *
 * @param name The service's name.
 * @param options The manager to ask, a timeout and an abort signal. A number is ignored, so that the function can be
 *   passed to `map`.
 * @returns Whether the manager knows the service.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the service manager cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` if the manager does not support an option.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { serviceExists } from "daemonry";
 *
 * if (!await serviceExists("nginx")) console.log("nginx is not installed");
 * ```
 */
export async function serviceExists(name: string, options: ServiceOptions | number = {}): Promise<boolean> {
  checkName(name, "The service name");
  return await withTarget(`look for ${quote(name)}`, unlessIndex(options), async (target, operation) => {
    const status = await statusBackend(target);
    return await status.exists(name, operation);
  });
}

/**
 * Gets a service's state and pid.
 *
 * Deno needs `--allow-ffi` on Windows, `--allow-ffi --allow-read` on systemd, and `--allow-all` to read `/proc` on
 * OpenRC and SysV.
 *
 * @param name The service's name. Windows also accepts a display name. systemd also accepts an alias, or a name that
 *   ends in `.service`.
 * @param options The manager to ask, a timeout and an abort signal. A number is ignored, so that the function can be
 *   passed to `map`.
 * @returns The service's current status.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such service.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the service manager cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` if the manager does not support an option.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { getServiceStatus } from "daemonry";
 *
 * const { state, pid } = await getServiceStatus("nginx");
 * ```
 */
export async function getServiceStatus(name: string, options: ServiceOptions | number = {}): Promise<ServiceStatus> {
  checkName(name, "The service name");
  return await withTarget(
    `get the status of ${quote(name)}`,
    unlessIndex(options),
    (target, operation) => currentStatus(target, name, operation),
  );
}

/**
 * Gets the status of several services. This is much faster than one call for each.
 *
 * @param names The services' names.
 * @param options The manager to ask, a timeout and an abort signal.
 * @returns A status for each name, in the same order. A service that is not installed has `exists: false`.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the service manager cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` if the manager does not support an option.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { getServiceStatuses } from "daemonry";
 *
 * for (const service of await getServiceStatuses(["nginx", "cron"])) {
 *   console.log(service.name, service.exists ? service.state : "not installed");
 * }
 * ```
 */
export async function getServiceStatuses(
  names: readonly string[],
  options: ServiceOptions = {},
): Promise<(ServiceStatus | MissingService)[]> {
  const checked = checkArray(names, "names", checkName);
  const what = checked.length === 1 ? quote(checked[0]) : `${checked.length} services`;
  return await withTarget(`get the status of ${what}`, options, async (target, operation) => {
    const status = await statusBackend(target);
    const snapshots = await status.snapshots(checked, operation);
    return checked.map((name, index) => snapshots[index] ? statusOf(name, snapshots[index]) : { name, exists: false });
  });
}

/**
 * Gets a service's status, start time, exit code and resource usage, along with the manager's own record.
 *
 * @param name The service's name.
 * @param options The manager to ask, a timeout and an abort signal.
 * @returns The details. A field that the manager does not know is undefined.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such service.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the service manager cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` if the manager does not support an option.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { getServiceDetails } from "daemonry";
 *
 * const { since, memory, systemd } = await getServiceDetails("nginx");
 * console.log(since, memory, systemd?.subState);
 * ```
 */
export async function getServiceDetails(name: string, options: ServiceOptions = {}): Promise<ServiceDetails> {
  checkName(name, "The service name");
  return await withTarget(`get the details of ${quote(name)}`, options, async (target, operation) => {
    const status = await statusBackend(target);
    return { ...await status.details(name, operation), name };
  });
}
