// Being a service.
import { checkArray, checkName, checkObject } from "../../core/check.ts";
import type { ServiceDefinition } from "../../core/services/hosting.ts";
import { quote } from "../../core/text.ts";

const HANDLERS = ["start", "stop", "pause", "continue", "reload", "onControl", "onEvent"] as const;

function checkDefinition(value: unknown, what: string): ServiceDefinition {
  const definition = checkObject(value, what);
  checkName(definition.name, `${what}.name`);
  for (const handler of HANDLERS) {
    if (typeof definition[handler] === "function" || (definition[handler] === undefined && handler !== "start")) {
      continue;
    }
    throw new TypeError(`${what}.${handler} must be a function, not ${quote(definition[handler])}`);
  }
  if (!definition.pause !== !definition.continue) {
    throw new TypeError(`${what} must have both pause and continue, or neither`);
  }
  return value as ServiceDefinition;
}

/**
 * Runs this program as a service: under the Windows SCM, systemd, OpenRC, SysV or launchd, or in a terminal, where
 * Ctrl-C stops it. Call it once and early, since Windows waits only 30 seconds for that, and do the work of starting in
 * `start`.
 *
 * It resolves once the service has stopped, and the process then exits, after a second at most. A handler that throws
 * is logged and ends the service as failed. Several services can share the process.
 *
 * Deno needs `--allow-ffi --allow-env`.
 *
 * @param services One service definition, or several that share this process.
 * @returns A promise that resolves once every service has stopped.
 * @throws {TypeError} If an argument is invalid.
 * @throws {SystemError} `INVALID_STATE` if `runService` has already been called.
 * @throws {SystemError} `ACCESS_DENIED` if Deno lacks a permission.
 * @throws {SystemError} `UNSUPPORTED` if native calls are needed and not available.
 *
 * @example
 * ```ts
 * import { runService } from "daemonry";
 *
 * let timer: ReturnType<typeof setInterval>;
 * await runService({
 *   name: "heartbeat",
 *   start: () => timer = setInterval(() => console.log("alive"), 1000),
 *   stop: () => clearInterval(timer),
 * });
 * ```
 */
export async function runService(services: ServiceDefinition | readonly ServiceDefinition[]): Promise<void> {
  const definitions = Array.isArray(services)
    ? checkArray(services, "services", checkDefinition)
    : [checkDefinition(services, "service")];
  const names = new Set(definitions.map(({ name }) => name.toLowerCase()));
  if (names.size === 0 || names.size < definitions.length) {
    throw new TypeError("services must be one or more, with different names");
  }
  const { serve } = await import("./serve.ts");
  await serve(definitions);
}
