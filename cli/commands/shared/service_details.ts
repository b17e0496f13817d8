import { hasCode } from "../../../core/errors.ts";
import { mapPaced } from "../../../core/pacing.ts";
import { getServiceDetails, type MissingService, type ServiceOptions, type ServiceStatus } from "../../../mod.ts";
import type { Detailed } from "../../output/format.ts";

/** Adds details to the services that pass `test`. One that has just been removed, or is hidden from us, gets none. */
export function withDetails(
  services: readonly (ServiceStatus | MissingService)[],
  options: ServiceOptions,
  test: (service: ServiceStatus) => boolean = () => true,
): Promise<(Detailed | MissingService)[]> {
  return mapPaced(services, 16, (service) => {
    if (!service.exists || !test(service)) return service;
    return getServiceDetails(service.name, options)
      .catch((error) => hasCode(error, "NOT_FOUND", "ACCESS_DENIED") ? service : Promise.reject(error));
  });
}
