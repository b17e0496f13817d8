// Telling from a service's log that it has failed for want of `privilegedPorts`.
import type { Operation } from "../core/operation.ts";
import type { Target } from "../core/services/backend.ts";
import { endpointOf } from "../core/services/endpoint.ts";
import { configBackend } from "./backends.ts";

const FIRST_OPEN_PORT = 1024;
const PORT = /(?::|port )(\d{1,5})\b(?!:)/;
const TIME = /\d\d:\d\d:\d\d/g;

/** Whether a program seems to have been refused a port below 1024. Not every runtime says which port it was. */
export async function lacksPrivilegedPorts(
  lines: readonly string[],
  target: Target,
  name: string,
  operation: Operation,
): Promise<boolean> {
  const refusals = lines.filter((line) => /EACCES|permission ?denied|Is port \d+ in use/i.test(line));
  const isListening = lines.some((line) => /listen|bind|\bserve\b|start server/i.test(line));
  if (target.manager === "windows" || refusals.length === 0 || !isListening) return false;
  const backend = await configBackend(target);
  const spec = await backend.read(name, operation).catch(() => undefined);
  if (!spec || (spec.account === undefined && target.scope === "system")) return false;
  if (spec.privilegedPorts && target.manager !== "launchd") return false;
  const named = refusals.flatMap((line) => PORT.exec(line.replace(TIME, ""))?.[1] ?? []);
  if (named.length > 0) return named.some((port) => Number(port) < FIRST_OPEN_PORT);
  const checked = spec.ready && !("log" in spec.ready) ? endpointOf(spec.ready).port : undefined;
  return checked === undefined ? !refusals.some((line) => line.includes("/")) : checked < FIRST_OPEN_PORT;
}

export function portRemedy({ manager, scope }: Target): string {
  const subject = `Its account may not listen on a port below ${FIRST_OPEN_PORT}`;
  if (manager === "launchd") return `${subject} of one address, even with privilegedPorts; listen on all addresses`;
  if (scope === "user") return `${subject}, and only a system service can have privilegedPorts`;
  return `${subject}; set privilegedPorts`;
}
