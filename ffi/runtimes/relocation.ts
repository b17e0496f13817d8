// What it takes to run a script of ours in another process, perhaps with a copy of this runtime.
import { dirname, join } from "node:path";
import { runtimeName } from "./host.ts";
import { findKoffi, requireFrom } from "./node.ts";
import { isPacked } from "./own_command.ts";
import { unpackBun, unpackNode } from "./unpack.ts";

export interface Relocation {
  /** What goes between the executable and a script's path. Nothing may be fetched, or read from a folder further up. */
  flags: string[];
  /** Fewer flags that suffice for a script without imports, where a command line has to be short. */
  shortFlags?: string[];
  /** Folders to copy, by their place beside the script. */
  folders: Record<string, string>;
  /** For a packed program: turns the bytes of its executable into those of a plain runtime. */
  unpack?: ((executable: Uint8Array) => void) | undefined;
}

/** An executable that can run any script. */
export interface Runtime {
  name: typeof runtimeName;
  executable: string;
  /** The file that a script is said to be. On Node, it looks for koffi from there. */
  origin: string;
}

export interface Evaluation {
  command: string[];
  variables: Record<string, string>;
}

const DENO_FLAGS = ["--no-config", "--no-lock", "--no-remote", "--no-npm", "--no-check"];
const BUN_FLAGS = ["--no-install", "--no-env-file"];
const EVALUATION_FLAGS = { deno: ["eval", ...DENO_FLAGS], bun: [...BUN_FLAGS, "--eval"], node: ["--eval"] };
/** Windows allows 32,767 characters in a variable, and no more in a whole command line. */
const PIECE_LENGTH = 30_000;

/** Whether files and the environment can be used without a refusal or a prompt, which Deno's sandbox would give. */
export function hasFullAccess(): boolean {
  if (runtimeName !== "deno") return true;
  const { permissions } = Reflect.get(globalThis, "Deno") as {
    permissions: { querySync(request: { name: string }): { state: string } };
  };
  return ["env", "read", "write"].every((name) => permissions.querySync({ name }).state === "granted");
}

/** What this executable is, if no plain runtime can be had from it. */
export function unusableExecutable(): string | undefined {
  if ("electron" in process.versions) return "Electron";
  if ("pkg" in process) return "an executable made by pkg";
  return runtimeName === "deno" && isPacked() ? "an executable made by deno compile" : undefined;
}

/** Undefined if the executable is unusable. */
export function relocation(): Relocation | undefined {
  if (unusableExecutable()) return undefined;
  if (runtimeName === "deno") {
    return { flags: ["run", "--allow-all", ...DENO_FLAGS], shortFlags: ["run", "-A", "--no-config"], folders: {} };
  }
  if (runtimeName === "bun") return { flags: BUN_FLAGS, folders: {}, unpack: isPacked() ? unpackBun : undefined };

  const koffi = dirname(findKoffi());
  const binary = `@koromix/koffi-${process.platform}-${process.arch}`;
  const folders = {
    "node_modules/koffi": koffi,
    [`node_modules/${binary}`]: dirname(requireFrom(join(koffi, "index.cjs")).resolve(binary)),
  };
  return { flags: [], folders, unpack: isPacked() ? unpackNode : undefined };
}

/** This very executable. Undefined if it runs only what is packed into it. */
export function ownRuntime(): Runtime | undefined {
  if (unusableExecutable() || (runtimeName === "node" && isPacked())) return undefined;
  return { name: runtimeName, executable: process.execPath, origin: runtimeName === "node" ? findKoffi() : "daemonry" };
}

/** How a runtime runs a script that is in no file. */
export function evaluation(script: string, { name, executable, origin }: Runtime): Evaluation {
  const pieces = script.match(new RegExp(`[^]{1,${PIECE_LENGTH}}`, "gu")) ?? [];
  const variables = Object.fromEntries(pieces.map((piece, index) => [`DAEMONRY_SCRIPT_${index}`, piece]));
  const text = Object.keys(variables).map((variable) => `process.env.${variable}`).join("+");
  const code = `process.getBuiltinModule("node:vm").runInThisContext(${text},${JSON.stringify(origin)})`;
  return { command: [executable, ...EVALUATION_FLAGS[name], code], variables: { ...variables, BUN_BE_BUN: "1" } };
}
