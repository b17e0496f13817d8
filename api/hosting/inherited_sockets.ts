import { ownSockets } from "../../backends/systemd/inherited_sockets.ts";
import { attempt } from "../../core/errors.ts";
import type { ActivatedSocket } from "../../core/services/hosting.ts";
import { platform } from "../../ffi/runtimes/host.ts";

/**
 * The sockets that systemd holds for this service, in the order of its spec's `sockets`. It also finds them under a
 * script runner such as `npm start`. In a terminal, and under any other manager, there are none.
 *
 * Deno needs `--allow-env`, and under a script runner `--allow-all`.
 *
 * @example
 * ```ts
 * import { createServer } from "node:http";
 * import { inheritedSockets } from "daemonry";
 *
 * const server = createServer((_request, response) => response.end("Hello"));
 * server.listen(inheritedSockets()[0] ?? 8080);
 * ```
 *
 * @returns Each socket's descriptor and name, in a form that `server.listen` takes.
 * @throws {SystemError} `ACCESS_DENIED` or `UNSUPPORTED` if a script runner has the sockets, and the system does not let
 * this process copy them.
 */
export function inheritedSockets(): ActivatedSocket[] {
  return platform === "linux" ? attempt("get this service's sockets", ownSockets) : [];
}
