import { SystemError } from "../../core/errors.ts";
import { bunRuntime } from "./bun.ts";
import { denoRuntime } from "./deno.ts";
import { arch, runtimeName } from "./host.ts";
import { nodeRuntime } from "./node.ts";
import type { Runtime } from "./raw.ts";

let current: Runtime | undefined;

/** The current runtime's FFI adapter, loaded at the first call. */
export function runtime(): Runtime {
  if (current) return current;
  if (arch !== "x64" && arch !== "arm64") {
    throw new SystemError("UNSUPPORTED", `native calls need an x64 or arm64 runtime, and this one is ${arch}`);
  }
  return current = { deno: denoRuntime, bun: bunRuntime, node: nodeRuntime }[runtimeName]();
}
