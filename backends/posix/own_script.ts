// What a script that daemonry wrote leaves for us to read: its spec, and its supervisor's records.
import { posix } from "node:path";
import { type Renewal, requireKnownFormat } from "../../core/services/backend.ts";
import { SystemError } from "../../core/errors.ts";
import { FORMAT_VERSION, type ServiceSpec } from "../../core/services/spec.ts";

export const RECORD_FOLDER = "/run/daemonry";
/** Pipes and the like, apart from the records: Deno opens whatever changes in a watched folder, and a pipe would block it. */
export const PRIVATE_FOLDER = `${RECORD_FOLDER}/.private`;
/** The free bytes that a start needs there. Each record takes a page. */
export const ROOM_FOR_RECORDS = 64 * 1024;
const LOG_FOLDER = "/var/log/daemonry";
export const FORMAT_MARK = "# daemonry-format: ";
export const SPEC_MARK = "# daemonry-spec: ";

export function logPath({ name, log }: Pick<ServiceSpec, "name" | "log">): string {
  return posix.normalize(log?.file ?? `${LOG_FOLDER}/${name}.log`);
}

function marked(text: string, mark: string): string | undefined {
  return text.split("\n").find((line) => line.startsWith(mark))?.slice(mark.length);
}

export function isOwnScript(text: string): boolean {
  return text.includes(`\n${FORMAT_MARK}`);
}

/** The format that a script was written in, or undefined if the script is not ours. */
export function storedFormat(text: string): number | undefined {
  return isOwnScript(text) ? Number(marked(text, FORMAT_MARK)) : undefined;
}

/** Undefined if a script is in today's format, or is not ours. */
export function formatRenewal(text: string): Renewal | undefined {
  const format = storedFormat(text) ?? FORMAT_VERSION;
  if (format === FORMAT_VERSION) return undefined;
  return { from: `format ${format}`, to: `format ${FORMAT_VERSION}`, needsRestart: true };
}

/** The spec in a script, unchecked, or undefined if the script is not ours. */
export function storedSpec(text: string): ServiceSpec | undefined {
  if (!isOwnScript(text)) return undefined;
  requireKnownFormat(Number(marked(text, FORMAT_MARK)));
  const spec = parseSpec(text);
  if (!spec) throw new SystemError("INVALID_STATE", `the line "${SPEC_MARK}" in its script is damaged`);
  return spec;
}

function parseSpec(text: string): ServiceSpec | undefined {
  try {
    const spec = JSON.parse(marked(text, SPEC_MARK) ?? "");
    // A start follows the dependencies without checking the rest.
    const named = (spec.dependencies ?? []).every((name: unknown) => typeof name === "string");
    return typeof spec === "object" && named ? spec : undefined;
  } catch {
    return undefined;
  }
}

/** A listing goes on past a script that is damaged, or that a later release wrote. */
export function storedDisplayName(text: string): string | undefined {
  const displayName = parseSpec(text)?.displayName;
  return typeof displayName === "string" ? displayName : undefined;
}

/** So does the search for who else writes a log file. */
export function storedLog(text: string): ServiceSpec["log"] {
  const file = parseSpec(text)?.log?.file;
  return typeof file === "string" ? { file } : undefined;
}
