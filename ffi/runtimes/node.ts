import { SystemError } from "../../core/errors.ts";
import { platform } from "./host.ts";
import { guardedFromExit } from "./node_exit_guard.ts";
import { isPacked } from "./own_command.ts";
import type { RawFunction, Runtime } from "./raw.ts";

const TYPES = { void: "void", i32: "int32", u64: "uint64", buffer: "void *" } as const;

/**
 * Calls on Windows are padded to this many arguments. koffi calls from the very top of its own stack, and Wine reads
 * six arguments for every system call, which could run past the end of that stack. Windows ignores extra arguments.
 */
const MIN_ARGUMENTS = platform === "win32" ? 6 : 0;

/** The part of koffi in use, so that programs without it still type-check. */
export interface Koffi {
  load(path: string): { func(name: string, result: string, parameters: string[]): RawFunction };
  proto(result: string, parameters: string[]): unknown;
  pointer(type: unknown): unknown;
  register(run: RawFunction, type: unknown): bigint;
  unregister(callback: bigint): void;
  address(bytes: ArrayBufferView): bigint;
  view(address: bigint, length: number): ArrayBuffer;
  decode: { string(address: bigint): string };
}

/** Bundlers take a plain `require` or `createRequire` for their own, and leave this one alone. */
export function requireFrom(file: string): NodeJS.Require {
  return process.getBuiltinModule("node:module").createRequire(file);
}

/**
 * The file that this code is in now. A bundler empties `import.meta.url`, or fixes it to where the source was, so the
 * answer comes from the stack.
 */
function ownFile(): string {
  if (isPacked() && !("pkg" in process)) return process.execPath;
  // A context of its own has an `Error` that the program has neither hooked nor frozen.
  const callersFile = `
    Error.prepareStackTrace = (_, sites) => sites[1].getFileName();
    Error.stackTraceLimit = 2;
    () => new Error().stack`;
  // Code that is evaluated, as by webpack's development mode, is in no file.
  return process.getBuiltinModule("node:vm").runInNewContext(callersFile)() ?? process.argv[1] ?? process.execPath;
}

/** The path of koffi's entry, as it is installed for this package, or for the bundle or executable that holds it. */
export function findKoffi(): string {
  return requireFrom(ownFile()).resolve("koffi");
}

function loadKoffi(): { koffi: Koffi; path: string } {
  try {
    const path = findKoffi();
    return { koffi: requireFrom(path)(path), path };
  } catch (cause) {
    const message =
      'native calls on Node need the optional package koffi, which did not load; run "npm install koffi"' +
      " in the program's folder";
    throw new SystemError("UNSUPPORTED", message, { cause });
  }
}

export function nodeRuntime(): Runtime {
  const { koffi, path } = loadKoffi();
  // koffi never frees a type, so callbacks of one signature share theirs.
  const callbackTypes = new Map<string, unknown>();
  return {
    bind(library, name, { parameters, result }) {
      const padding = Array<number>(Math.max(0, MIN_ARGUMENTS - parameters.length)).fill(0);
      const all = [...parameters.map((type) => TYPES[type]), ...padding.map(() => TYPES.i32)];
      const call = koffi.load(library).func(name, TYPES[result], all);
      return padding.length > 0 ? (...values) => call(...values, ...padding) : call;
    },
    get bindSource() {
      return guardedFromExit(`(library, name, { parameters, result }) => {
      const path = ${JSON.stringify(path)}, types = ${JSON.stringify(TYPES)};
      const koffi = process.getBuiltinModule("node:module").createRequire(path)(path);
      const padding = Array(Math.max(0, ${MIN_ARGUMENTS} - parameters.length)).fill(0);
      const all = [...parameters.map((type) => types[type]), ...padding.map(() => types.i32)];
      const call = koffi.load(library).func(name, types[result], all);
      return (...values) => call(...values, ...padding);
    }`);
    },
    callback({ parameters, result }, run) {
      const key = `${result}(${parameters})`;
      if (!callbackTypes.has(key)) {
        callbackTypes.set(key, koffi.pointer(koffi.proto(TYPES[result], parameters.map((type) => TYPES[type]))));
      }
      const address = koffi.register(run, callbackTypes.get(key));
      return { address, close: () => koffi.unregister(address) };
    },
    addressOf: (bytes) => koffi.address(bytes),
    view: (address, length) => koffi.view(address, length),
    readUtf8: (address) => koffi.decode.string(address),
  };
}
