// The checks behind `diagnoseService`.
import { needsRestart } from "../../core/services/fields.ts";
import { checkEnvironmentFiles, findObstacles, findTemporaryFiles } from "../preflight/obstacles.ts";
import { readRunRecord } from "../../backends/shared/run_records.ts";
import { hasCode } from "../../core/errors.ts";
import type { Operation } from "../../core/operation.ts";
import { INSTALLATION, type Target } from "../../core/services/backend.ts";
import { requireLocal } from "../../core/services/capabilities.ts";
import type { ServiceProblem, ServiceSpec } from "../../core/services/spec.ts";
import { diffSpecs } from "../../core/services/spec_changes.ts";
import type { ServiceDetails } from "../../core/services/types.ts";
import { quote } from "../../core/text.ts";
import { Installer, NO_LINGER } from "./installer.ts";
import { findLogProblems } from "../preflight/log_rules.ts";
import { statusBackend } from "../manager.ts";

/** A dependency that is not a service: another kind of unit, a facility of SysV, or a load order group of Windows. */
const NOT_A_SERVICE = /^[$+]|\.(target|socket|mount|automount|path|timer|device|swap|slice)$/;

const problem = (severity: ServiceProblem["severity"]) => (field: string, message: string, remedy: string) => [
  { severity, field, message, remedy },
];
const [error, warning] = [problem("error"), problem("warning")];

function stateProblems({ name, state, failed, exitCode, restarts = 0 }: ServiceDetails): ServiceProblem[] {
  const remedy = `Run "daemonry logs ${name}".`;
  const how = exitCode ? ` with exit code ${exitCode}` : "";
  if (failed) return warning("state", `its last run failed${how}`, remedy);
  if (state !== "START_PENDING" || (!exitCode && restarts === 0)) return [];
  return error("state", `its program ended${how}, and is being restarted`, remedy);
}

function startTypeProblems({ startType }: ServiceSpec, { systemd }: ServiceDetails): ServiceProblem[] {
  const remedy = 'Set its start type to "auto".';
  if (startType === "disabled") return error("startType", "it is disabled", remedy);
  if (systemd?.unitFileState === "enabled-runtime") {
    return warning("startType", "it is enabled only until the next boot", remedy);
  }
  return startType === "manual" ? warning("startType", "it does not start at boot", remedy) : [];
}

async function dependencyProblems(installer: Installer, { dependencies = [] }: ServiceSpec): Promise<ServiceProblem[]> {
  const { backend, operation, target } = installer;
  const problems: ServiceProblem[] = [];
  for (const name of dependencies.filter((name) => !NOT_A_SERVICE.test(name))) {
    const needed = await backend.read(name, operation).catch(() => "unreadable" as const);
    const fault = !needed
      ? "is not installed"
      : needed !== "unreadable" && needed.startType === "disabled" && "is disabled";
    // Under OpenRC, another script may provide the name.
    const report = !needed && target.manager === "openrc" ? warning : error;
    if (fault) {
      problems.push(
        ...report("dependencies", `it needs ${quote(name)}, which ${fault}`, "Put that right, or change dependencies."),
      );
    }
  }
  return problems;
}

/** How what is installed, what the manager has loaded and what is running differ. */
async function installationProblems(
  { backend, operation }: Installer,
  spec: ServiceSpec,
  { name, systemd }: ServiceDetails,
): Promise<ServiceProblem[]> {
  const [renewal, run] = [await backend.renewal(spec, operation), await backend.currentRun(spec, operation)];
  const folder = backend.runFolder;
  const started = run && folder !== undefined ? await readRunRecord(folder, spec.name, run.id) : undefined;
  const behind = diffSpecs(started?.spec ?? spec, spec).map(({ field }) => field)
    .filter((
      field,
    ) => (backend.fieldTable ? needsRestart(backend.fieldTable(spec), field) : backend.needsRestart?.(field, spec)));
  const restart = `Run "daemonry restart ${name}".`;
  const renew = `Run "daemonry config --json ${name} | daemonry apply -", which may restart it.`;
  return [
    .../^(bad-setting|error)$/.test(systemd?.loadState ?? "")
      ? error(INSTALLATION, "systemd does not accept its unit", `Run "systemd-analyze verify ${systemd?.unit}".`)
      : [],
    ...await backend.isStale?.(spec, operation)
      ? warning(INSTALLATION, "its unit has changed on disk since systemd read it", restart)
      : [],
    ...behind.length > 0 ? warning("state", `it is still running with its old ${behind.join(" and ")}`, restart) : [],
    ...renewal ? warning(INSTALLATION, "an earlier release of daemonry installed it", renew) : [],
  ];
}

export async function findProblems(target: Target, name: string, operation: Operation): Promise<ServiceProblem[]> {
  requireLocal(target, "diagnosing a service");
  const details = await (await statusBackend(target)).details(name, operation);
  const installer = await Installer.open(target, operation);
  const damaged = (field: string) => (cause: Error): ServiceProblem[] => {
    if (!hasCode(cause, "INVALID_STATE", "NOT_FOUND")) throw cause;
    return error(field, cause.message, "Correct the file.");
  };
  if (details.systemd?.loadState === "not-found") {
    return error(INSTALLATION, "its unit file is gone", "Install it again.");
  }
  const spec = await installer.read(name).catch(damaged(INSTALLATION));
  if (Array.isArray(spec)) return spec;
  const problems = [
    ...await findObstacles(spec, operation),
    ...await checkEnvironmentFiles(spec, installer.backend, operation).then(() => [], damaged("environmentFiles")),
    ...await findLogProblems(installer.backend, spec, operation),
    ...await dependencyProblems(installer, spec),
    ...startTypeProblems(spec, details),
    ...await installer.lacksLinger()
      ? warning("linger", NO_LINGER.replace("This", "this"), 'Run "loginctl enable-linger".')
      : [],
    ...findTemporaryFiles(spec),
    ...await installationProblems(installer, spec, details),
    ...stateProblems(details),
  ];
  return problems.sort((a, b) => a.severity.localeCompare(b.severity));
}
