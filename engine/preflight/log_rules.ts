// What a service's log file must keep to on every manager.
import { findLogFault, LogFiles } from "./log_checks.ts";
import { SystemError } from "../../core/errors.ts";
import type { Operation } from "../../core/operation.ts";
import type { ConfigBackend } from "../../core/services/backend.ts";
import type { ServiceProblem, ServiceSpec } from "../../core/services/spec.ts";
import { quote } from "../../core/text.ts";

interface Change {
  current: ServiceSpec | undefined;
  spec: ServiceSpec;
}

/** Every service's log file, once these specs are installed. */
async function futureLogFiles(
  backend: ConfigBackend,
  specs: readonly ServiceSpec[],
  operation: Operation,
): Promise<LogFiles> {
  const installed = await backend.logFiles(operation);
  const paths = new Map<string, string | undefined>();
  // Windows' names ignore case.
  const keyOf = (name: string): string => process.platform === "win32" ? name.toLowerCase() : name;
  const changing = new Set(specs.map(({ name }) => keyOf(name)));
  for (const [name, path] of installed) if (!changing.has(keyOf(name))) paths.set(name, path);
  for (const spec of specs) paths.set(spec.name, backend.logFileOf(spec));
  const files = new LogFiles();
  for (const [name, path] of paths) if (path !== undefined) await files.add(name, path);
  return files;
}

/** What is wrong with a service's log file, if it has one. */
async function faultOf(
  backend: ConfigBackend,
  spec: ServiceSpec,
  files: LogFiles,
  operation: Operation,
): Promise<string | undefined> {
  const path = backend.logFileOf(spec);
  if (path === undefined) return undefined;
  const rival = files.findRival(spec.name);
  if (rival === undefined) return await findLogFault(path, spec, operation);
  return `its log ${quote(path)} is that of ${quote(rival)} too, and their rotations would lose lines`;
}

/** Refuses a new log file that would lose output or give it away. One that a service has already is left to `doctor`. */
export async function checkNewLogs(
  backend: ConfigBackend,
  changes: readonly Change[],
  operation: Operation,
): Promise<void> {
  const moved = changes.filter(({ current, spec }) =>
    backend.logFileOf(spec) !== (current && backend.logFileOf(current))
  );
  const specs = moved.map(({ spec }) => spec);
  if (specs.length === 0) return;
  const files = await futureLogFiles(backend, specs, operation);
  for (const spec of specs) {
    const fault = await faultOf(backend, spec, files, operation);
    const service = changes.length > 1 ? `${quote(spec.name)}: ` : "";
    if (fault) throw new SystemError("INVALID_STATE", `${service}${fault}; set log.file to another path`);
  }
}

/** The same faults in a service that is installed. */
export async function findLogProblems(
  backend: ConfigBackend,
  spec: ServiceSpec,
  operation: Operation,
): Promise<ServiceProblem[]> {
  const files = await futureLogFiles(backend, [spec], operation);
  const message = await faultOf(backend, spec, files, operation);
  return message ? [{ severity: "warning", field: "log", message, remedy: "Set log.file to another path." }] : [];
}
