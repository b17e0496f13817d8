import { VERSION } from "../../../core/version.ts";
import { runtimeName } from "../../../ffi/runtimes/host.ts";

/** What a bug report should say about the library and what it runs on. */
export interface VersionInfo {
  /** The library's version, such as `"1.2.0"`. */
  version: string;
  /** The JavaScript runtime. */
  runtime: "deno" | "bun" | "node";
  /** The runtime's own version. */
  runtimeVersion: string;
  /** As `process.platform`. */
  platform: string;
  /** As `process.arch`. */
  arch: string;
}

/**
 * Gets the versions of this library and of the runtime. Works on every system.
 *
 * @returns The versions, the platform and the architecture.
 *
 * @example
 * ```ts
 * import { getVersionInfo } from "daemonry/windows";
 *
 * const { version, runtime, runtimeVersion } = getVersionInfo();
 * ```
 */
export function getVersionInfo(): VersionInfo {
  const { platform, arch, versions } = process;
  return { version: VERSION, runtime: runtimeName, runtimeVersion: String(versions[runtimeName]), platform, arch };
}
