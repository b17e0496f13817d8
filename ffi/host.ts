// What a first query needs to know of its host. Deno builds `process`, Deno and Bun build `node:fs`, and Node builds
// `performance`, at their first use. That is slow, so each runtime is asked in the way that it has ready.
import { hasCode } from "../core/errors.ts";

interface DenoHost {
  build: { os: string; arch: string };
  env: { get(name: string): string | undefined };
  statSync(path: string): unknown;
}

interface BunHost {
  /** The size is 0 if there is no such file. */
  file(path: string): { size: number };
}

const namespace = Reflect.get(globalThis, "Deno") as object | undefined;
// A program on Node may have a shim of that name.
const deno = namespace && "UnsafePointer" in namespace ? namespace as unknown as DenoHost : undefined;
const bun = !deno && process.versions.bun ? Reflect.get(globalThis, "Bun") as BunHost : undefined;

const NODE_NAMES: Readonly<Record<string, string>> = { windows: "win32", x86_64: "x64", aarch64: "arm64" };

export const runtimeName: "deno" | "bun" | "node" = deno ? "deno" : bun ? "bun" : "node";
/** As `process.platform`. */
export const platform: string = deno ? NODE_NAMES[deno.build.os] ?? deno.build.os : process.platform;
/** As `process.arch`. */
export const arch: string = deno ? NODE_NAMES[deno.build.arch] ?? deno.build.arch : process.arch;

/** Milliseconds on a clock that only goes forward. */
export const now: () => number = runtimeName === "node" ? () => 1000 * process.uptime() : () => performance.now();

export function environmentVariable(name: string): string | undefined {
  return deno ? deno.env.get(name) : process.env[name];
}

/** Unlike `existsSync`, this throws if it is not allowed to look. */
export function pathExists(path: string): boolean {
  if (bun && bun.file(path).size > 0) return true;
  try {
    return Boolean((deno ?? process.getBuiltinModule("node:fs")).statSync(path));
  } catch (error) {
    if (hasCode(error, "ENOENT", "ENOTDIR")) return false;
    throw error;
  }
}
