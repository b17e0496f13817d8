import { checkInteger, checkName } from "../../../core/check.ts";
import type { ServiceEntry, ServiceOptions } from "../../../core/services/types.ts";
import { quote } from "../../../core/text.ts";
import { withScm, withScmToChange } from "./scm.ts";

/**
 * Asks a running service to report its status again.
 *
 * @param name The service's name.
 * @param options The host and database to use, a timeout and an abort signal.
 * @returns The status that it reported.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such service.
 * @throws {SystemError} `INVALID_STATE` if the service is not running, or is starting or stopping.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the Service Control Manager cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { interrogateService } from "daemonry/windows";
 *
 * const { state, windows } = await interrogateService("Spooler");
 * ```
 */
export async function interrogateService(name: string, options: ServiceOptions = {}): Promise<ServiceEntry> {
  checkName(name, "The service name");
  return await withScm(
    `interrogate ${quote(name)}`,
    options,
    (scm, target, op) => scm.sendPlainControl(target, name, undefined, op),
  );
}

/**
 * Sends a user-defined control to a running service.
 *
 * @param name The service's name.
 * @param code The control code, from 128 to 255.
 * @param options The host and database to use, a timeout and an abort signal.
 * @returns The service's status afterwards.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such service.
 * @throws {SystemError} `INVALID_STATE` if the service is not running, or is starting or stopping.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the Service Control Manager cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` if the service rejects the control, and on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { controlService } from "daemonry/windows";
 *
 * await controlService("web", 128);
 * ```
 */
export async function controlService(name: string, code: number, options: ServiceOptions = {}): Promise<ServiceEntry> {
  checkName(name, "The service name");
  checkInteger(code, "The control code", 128, 255);
  return await withScmToChange(
    `send ${quote(name)} control ${code}`,
    options,
    (scm, target, op) => scm.sendPlainControl(target, name, code, op),
  );
}

/**
 * Gets the display name of a service.
 *
 * @param name The service's name or display name.
 * @param options The host and database to use, a timeout and an abort signal.
 * @returns The display name.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such service.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the Service Control Manager cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { getServiceDisplayName } from "daemonry/windows";
 *
 * await getServiceDisplayName("Spooler"); // "Print Spooler"
 * ```
 */
export async function getServiceDisplayName(name: string, options: ServiceOptions = {}): Promise<string> {
  checkName(name, "The service name");
  return (await withScm(`look up ${quote(name)}`, options, (scm, target) => scm.namesOf(target, name))).displayName;
}

/**
 * Gets the short name of a service.
 *
 * @param name The service's name or display name.
 * @param options The host and database to use, a timeout and an abort signal.
 * @returns The name under which the service is registered.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `NOT_FOUND` if there is no such service.
 * @throws {SystemError} `ACCESS_DENIED` if the caller lacks permission.
 * @throws {SystemError} `UNAVAILABLE` if the Service Control Manager cannot be reached.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows.
 * @throws {SystemError} `TIMEOUT` if the call takes longer than `options.timeout`.
 *
 * @example
 * ```ts
 * import { getServiceKeyName } from "daemonry/windows";
 *
 * await getServiceKeyName("Print Spooler"); // "Spooler"
 * ```
 */
export async function getServiceKeyName(name: string, options: ServiceOptions = {}): Promise<string> {
  checkName(name, "The service name");
  return (await withScm(`look up ${quote(name)}`, options, (scm, target) => scm.namesOf(target, name))).name;
}
