import type { Handle } from "../../../backends/windows/handle.ts";
import type { ServiceOptions } from "../../../core/services/types.ts";
import { withScm, withScmToChange } from "./scm.ts";

/** Who holds the lock on the service database. */
export interface ServiceDatabaseLock {
  /** The user's name. */
  owner: string;
  /** Milliseconds since it was taken, to the second. */
  duration: number;
}

/**
 * Locks the service database. Since Vista, Windows keeps this call only for older programs, and the lock has no
 * effect.
 *
 * @param options The host and database to use, a timeout and an abort signal.
 * @returns A handle that releases the lock when it is closed.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `INVALID_STATE` if the database is already locked.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the Service Control Manager cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { lockServiceDatabase } from "daemonry/windows";
 *
 * using lock = await lockServiceDatabase();
 * ```
 */
export function lockServiceDatabase(options: ServiceOptions = {}): Promise<Handle> {
  return withScmToChange(
    "lock the service database",
    options,
    (scm, target, operation) => scm.lockDatabase(target, operation),
  );
}

/**
 * Finds out who has locked the service database. Since Vista that lock has no effect, so the answer means nothing.
 *
 * @param options The host and database to use, a timeout and an abort signal.
 * @returns The lock, or undefined if the database is not locked.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the Service Control Manager cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { getServiceDatabaseLock } from "daemonry/windows";
 *
 * console.log((await getServiceDatabaseLock())?.owner);
 * ```
 */
export function getServiceDatabaseLock(options: ServiceOptions = {}): Promise<ServiceDatabaseLock | undefined> {
  return withScm("query the lock on the service database", options, (scm, target) => scm.queryLock(target));
}
