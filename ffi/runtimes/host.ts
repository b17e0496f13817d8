// What a first query needs to know about the system that it runs on. Deno sets up `process` and `node:fs` at their first
// use, which would take over half of the 60 ms allowed for that query. So on Deno the answers come from its own API.
import { hasCode } from "../../core/errors.ts";

interface DenoHost {
  build: { os: string; arch: string };
  env: { get(name: string): string | undefined };
  statSync(path: string): unknown;
}

const namespace = Reflect.get(globalThis, "Deno") as object | undefined;
// A program on Node may have a shim of that name.
const deno = namespace && "UnsafePointer" in namespace ? namespace as unknown as DenoHost : undefined;

const NODE_NAMES: Readonly<Record<string, string>> = { windows: "win32", x86_64: "x64", aarch64: "arm64" };

function findRuntime(): "deno" | "bun" | "node" {
  if (deno) return "deno";
  return process.versions.bun ? "bun" : "node";
}

export const runtimeName: "deno" | "bun" | "node" = findRuntime();
/** As `process.platform`. */
export const platform: string = deno ? NODE_NAMES[deno.build.os] ?? deno.build.os : process.platform;
/** As `process.arch`. */
export const arch: string = deno ? NODE_NAMES[deno.build.arch] ?? deno.build.arch : process.arch;

export function environmentVariable(name: string): string | undefined {
  return deno ? deno.env.get(name) : process.env[name];
}

/** Unlike `existsSync`, this throws if it is not allowed to look. */
export function pathExists(path: string): boolean {
  try {
    return Boolean((deno ?? process.getBuiltinModule("node:fs")).statSync(path));
  } catch (error) {
    if (hasCode(error, "ENOENT", "ENOTDIR")) return false;
    throw error;
  }
}
