// Which manager runs this machine.
import { capabilitiesOf, type ServiceCapabilities } from "../../core/services/capabilities.ts";
import type { ServiceManager, ServiceOptions } from "../../core/services/types.ts";
import { lingers } from "../../engine/backends.ts";
import { withTarget } from "../../engine/manager.ts";

/** The manager that runs this machine, and what it can do. */
export interface ServiceManagerInfo {
  /** `"systemctl"` means systemd without its library or without FFI. */
  manager: ServiceManager;
  /** What it can do beyond what every manager can. */
  capabilities: ServiceCapabilities;
  /** With `scope: "user"` on systemd: whether this user's services start at boot and outlast a logout. */
  linger?: boolean;
}

/**
 * Finds the manager that runs this machine. A Linux machine that runs neither systemd nor OpenRC counts as SysV.
 *
 * Deno needs `--allow-read` on Linux, and reports `"systemctl"` without `--allow-ffi`.
 *
 * @param options A manager, scope or host to check instead of the default.
 * @returns The manager and its capabilities.
 * @throws {TypeError | RangeError} If an argument is invalid.
 * @throws {SystemError} `UNAVAILABLE` if the machine was not booted with the manager in `options.manager`.
 * @throws {SystemError} `UNSUPPORTED` on any system but Windows, Linux and macOS, or if the manager does not support an
 *   option.
 * @throws {SystemError} `ACCESS_DENIED` if Deno lacks a permission.
 *
 * @example
 * ```ts
 * import { detectServiceManager } from "daemonry";
 *
 * const { manager, capabilities } = await detectServiceManager();
 * console.log(manager, capabilities.userScope);
 * ```
 */
export function detectServiceManager(options: ServiceOptions = {}): Promise<ServiceManagerInfo> {
  return withTarget(
    "detect the service manager",
    options,
    async (target, operation) => {
      const info = { manager: target.manager, capabilities: capabilitiesOf(target) };
      const linger = await lingers(target, operation);
      return linger === undefined ? info : { ...info, linger };
    },
  );
}
