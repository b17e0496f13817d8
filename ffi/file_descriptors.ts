// On Windows each runtime keeps its own table of file descriptors.
import type { RawFunction } from "./runtimes/raw.ts";
import { runtimeName } from "./runtimes/host.ts";
import { runtime } from "./runtimes/current.ts";
import { decoder } from "./types.ts";

let lookUp: RawFunction | undefined;

/** The runtime's own handle for an open descriptor. Node and Bun export libuv's function for it, and Deno has none. */
export function handleOfDescriptor(fd: number): bigint | undefined {
  if (runtimeName === "deno") return undefined;
  lookUp ??= runtime().bind(process.execPath, "uv_get_osfhandle", { parameters: ["i32"], result: "u64" });
  return decoder("pointer")(lookUp(fd)) as bigint;
}
