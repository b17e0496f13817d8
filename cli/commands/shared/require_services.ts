// What to say of a service that is not there.
import { quote } from "../../../core/text.ts";
import {
  getServiceStatuses,
  listServices,
  type MissingService,
  type ServiceOptions,
  type ServiceStatus,
  SystemError,
} from "../../../mod.ts";
import { didYouMean } from "../../../core/spelling.ts";

/** A line for each missing service, with a suggestion where a name is near. */
export async function describeMissing(
  services: readonly (ServiceStatus | MissingService)[],
  options: ServiceOptions,
): Promise<string[]> {
  const missing = services.filter(({ exists }) => !exists);
  if (missing.length === 0) return [];
  // A suggestion is not worth an error of its own.
  const known = (await listServices(options).catch(() => [])).map(({ name }) => name);
  return missing.map(({ name }) =>
    `There is no service ${quote(name)}.${didYouMean(name.replace(/\.service$/, ""), known)}`
  );
}

/** Throws unless all of them exist, so that a typing mistake changes nothing. */
export async function requireServices(names: readonly string[], options: ServiceOptions): Promise<void> {
  const [problem] = await describeMissing(await getServiceStatuses(names, options), options);
  if (problem) throw new SystemError("NOT_FOUND", problem);
}
