// What `doctor` looks at. Each check tries the real thing where it can, and changes nothing.
import { existsSync } from "node:fs";
import process from "node:process";
import { asSystemError, isSandboxRefusal } from "../../../core/errors.ts";
import { mapPaced } from "../../../core/pacing.ts";
import { VERSION } from "../../../core/version.ts";
import {
  detectServiceManager,
  ensureService,
  getProcess,
  getServiceConfig,
  listServices,
  serviceExists,
  type ServiceOptions,
  type ServiceSpec,
} from "../../../mod.ts";
import { describeUnfinished, findUnfinished, SETTLING } from "./unfinished_deploys.ts";

export interface Finding {
  /** After a warning some things work less well, or not at all. After a problem, most do not. */
  result: "ok" | "warning" | "problem";
  detail: string;
  remedy?: string;
}

const LIBRARY_FOLDERS = ["/usr/lib/x86_64-linux-gnu", "/usr/lib/aarch64-linux-gnu", "/usr/lib64", "/usr/lib", "/lib64"];

const { deno, bun, node } = process.versions;
const onWindows = process.platform === "win32";
const ok = (detail: string): Finding => ({ result: "ok", detail });

function runtimeVersion(): string {
  if (deno) return `Deno ${deno}`;
  return bun ? `Bun ${bun}` : `Node ${node}`;
}

function runtime(): Finding {
  const detail = `daemonry ${VERSION} on ${runtimeVersion()}, ${process.platform} ${process.arch}`;
  if (!onWindows && !["linux", "darwin"].includes(process.platform)) {
    return { result: "problem", detail, remedy: "Use Windows, Linux or macOS." };
  }
  if (!deno && !bun && node.localeCompare("20.19", "en", { numeric: true }) < 0) {
    return { result: "problem", detail, remedy: "Use Node 20.19 or later." };
  }
  if (process.arch === "x64" || process.arch === "arm64") return ok(detail);
  return { result: onWindows ? "problem" : "warning", detail, remedy: "Native calls need an x64 or arm64 runtime." };
}

async function manager(options: ServiceOptions): Promise<Finding> {
  const { manager } = await detectServiceManager(options);
  // Any answer will do, and this is the cheapest question.
  await serviceExists("daemonry", options);
  return ok(`${manager === "systemctl" ? "systemd" : manager} answers`);
}

function nativeRemedy(): string {
  if (deno) return "Run Deno with --allow-ffi.";
  return bun ? "Use a build of Bun that has bun:ffi." : 'Run "npm install koffi", and let Node load addons.';
}

async function libraries(options: ServiceOptions): Promise<Finding> {
  if (onWindows) {
    await getProcess(process.pid, { fields: [] });
    return ok("Windows' own libraries can be called");
  }
  const { manager } = await detectServiceManager(options);
  if (manager === "systemd") return ok("libsystemd is loaded");
  if (manager !== "systemctl" || options.manager === "systemctl") return ok(`${manager} needs none`);
  const installed = LIBRARY_FOLDERS.some((folder) => existsSync(`${folder}/libsystemd.so.0`));
  return {
    result: "warning",
    detail: "libsystemd is not in use, so each call runs systemctl, which is slower",
    remedy: installed ? nativeRemedy() : "Install libsystemd (libsystemd0 or systemd-libs).",
  };
}

async function isElevated(): Promise<boolean> {
  const { getTokenInfo, openProcessToken } = await import("../../../windows.ts");
  const token = openProcessToken();
  try {
    return getTokenInfo(token).elevated;
  } finally {
    token.close();
  }
}

async function permissions({ host, scope }: ServiceOptions): Promise<Finding> {
  if (host !== undefined) return ok(`your account on ${host} decides what you may change`);
  if (scope === "user") return ok("you may change your own services");
  const who = onWindows ? "an administrator" : "root";
  if (onWindows ? await isElevated() : process.geteuid?.() === 0) return ok(`running as ${who}`);
  return {
    result: "warning",
    detail: `not running as ${who}, so changing a service may be refused`,
    remedy: onWindows
      ? 'Open the terminal with "Run as administrator", or use --user for services of your own.'
      : "Use sudo, or on systemd --user for services of your own.",
  };
}

async function processes({ signal }: ServiceOptions): Promise<Finding> {
  if (process.platform === "darwin") return ok("services need no process functions, which macOS lacks");
  await getProcess(process.pid, { signal });
  return ok("processes can be read");
}

/** Looks for what an earlier release installed, by asking what an apply of each service's own spec would change. */
async function services(options: ServiceOptions): Promise<Finding> {
  if (options.host !== undefined) return ok("run this on that host to check its services");
  const quiet = { ...options, onWarning: () => {} };
  const { manager } = await detectServiceManager(options);
  const outdated: ServiceSpec[] = [];
  const obeyedByRoot: ServiceSpec[] = [];
  await mapPaced(await listServices(options), 4, async ({ name }) => {
    try {
      const spec = await getServiceConfig(name, quiet);
      const { changes } = await ensureService(spec, { ...quiet, dryRun: true });
      const renewal = changes.find(({ field }) => field === "installation");
      if (renewal) outdated.push(spec);
      if (renewal?.from === "format 1" && spec.environment) obeyedByRoot.push(spec);
    } catch {
      // A service that cannot be read is not one that we installed.
      options.signal?.throwIfAborted();
    }
  });
  if (outdated.length === 0) return ok("nothing that an earlier release installed is left");
  const names = (specs: ServiceSpec[]): string => specs.map(({ name }) => name).sort().join(" ");
  const remedy = `Run "daemonry config --json ${names(outdated)} | daemonry apply -", which may restart them.`;
  const unsafe = manager === "openrc" || manager === "sysv" ? obeyedByRoot : [];
  return unsafe.length > 0
    ? { result: "problem", detail: `tools that run as root obey the environment of: ${names(unsafe)}`, remedy }
    : { result: "warning", detail: `an earlier release installed: ${names(outdated)}`, remedy };
}

async function linger(options: ServiceOptions): Promise<Finding | undefined> {
  const { linger } = options.scope === "user" ? await detectServiceManager(options) : {};
  if (linger !== false) return linger && ok("your services start at boot, and outlast a logout");
  const detail = "your services stop when you log out, and do not start at boot";
  return { result: "warning", detail, remedy: 'Run "loginctl enable-linger".' };
}

async function deploys(options: ServiceOptions): Promise<Finding | undefined> {
  const unfinished = await findUnfinished(options);
  if (unfinished.length === 0) return undefined;
  return { result: "problem", detail: unfinished.map(describeUnfinished).join("; "), remedy: SETTLING };
}

/** One that gives nothing does not apply here. */
const CHECKS: Record<string, (options: ServiceOptions) => Finding | Promise<Finding | undefined>> = {
  runtime,
  manager,
  libraries,
  permissions,
  linger,
  processes,
  services,
  deploys,
};

function comesFromSandbox(error: unknown): boolean {
  return error instanceof Error && (comesFromSandbox(error.cause) || isSandboxRefusal(error));
}

function findingOf(error: unknown, options: ServiceOptions): Finding {
  const failure = asSystemError(error);
  if (!failure) throw error;
  const problem = (remedy: string): Finding => ({ result: "problem", detail: failure.message, remedy });
  if (comesFromSandbox(failure)) return problem(deno ? "Run Deno with --allow-all." : "Run Node without --permission.");
  if (failure.code === "UNSUPPORTED") {
    const chosen = options.manager !== undefined || options.host !== undefined || options.scope === "user";
    return problem(chosen ? "Leave out --manager, --host or --user." : nativeRemedy());
  }
  if (options.host !== undefined) return problem("Check that the host is up, and lets you in without a prompt.");
  if (options.scope === "user") return problem('Log in as that user, or run "loginctl enable-linger".');
  return problem(
    failure.code === "ACCESS_DENIED" ? "Run this as root or an administrator." : "Check that the manager is running.",
  );
}

export async function checkup(options: ServiceOptions): Promise<({ check: string } & Finding)[]> {
  const findings = [];
  for (const [check, run] of Object.entries(CHECKS)) {
    try {
      const finding = await run(options);
      if (finding) findings.push({ check, ...finding });
    } catch (error) {
      findings.push({ check, ...findingOf(error, options) });
    }
  }
  return findings;
}
