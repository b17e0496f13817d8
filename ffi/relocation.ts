// What it takes to run a module of ours with a copy of this runtime, away from where both were installed.
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { runtimeName } from "./host.ts";

export interface Relocation {
  /** What goes between the executable and the module. Nothing may be fetched, or read from a folder further up. */
  flags: string[];
  /** Folders to copy, by their place beside the module's root. */
  folders: Record<string, string>;
}

/** Undefined in a packed program, whose executable runs nothing but itself. */
export function relocation(): Relocation | undefined {
  if (runtimeName === "deno") {
    const { build } = Reflect.get(globalThis, "Deno") as { build: { standalone?: boolean } };
    const flags = ["run", "--allow-all", "--no-config", "--no-lock", "--no-remote", "--no-npm", "--no-check"];
    return build.standalone ? undefined : { flags, folders: {} };
  }
  if (runtimeName === "bun") return { flags: ["--no-install", "--no-env-file"], folders: {} };

  const koffi = dirname(createRequire(import.meta.url).resolve("koffi"));
  const binary = `@koromix/koffi-${process.platform}-${process.arch}`;
  const folders = {
    "node_modules/koffi": koffi,
    [`node_modules/${binary}`]: dirname(createRequire(join(koffi, "index.cjs")).resolve(binary)),
  };
  return { flags: [], folders };
}
