// Chooses between systemd's library and its command.
import type { Target } from "../../../core/services/backend.ts";
import { lazy } from "../../../core/lazy.ts";
import { debug } from "../../../ffi/debug.ts";
import { sdBus } from "../../../ffi/libraries/libsystemd_bus.ts";
import type { SystemdClient } from "./client.ts";

let loadable: boolean | undefined;

/** Whether libsystemd is installed, and this runtime can and may call it. */
export function hasLibrary(): boolean {
  try {
    return loadable ??= Boolean(sdBus.sd_bus_new.load());
  } catch (error) {
    debug(`falling back to systemctl: ${error}`);
    return loadable = false;
  }
}

// A program needs only one of the two.
const bus = lazy(() => import("./bus_client.ts"));
const systemctl = lazy(() => import("./systemctl_client.ts"));

export async function clientFor(target: Target): Promise<SystemdClient> {
  if (target.manager === "systemctl") {
    const { SystemctlClient } = await systemctl();
    return new SystemctlClient(target);
  }
  const { BusClient } = await bus();
  return new BusClient(target);
}
