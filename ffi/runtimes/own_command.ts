// How this program was started, on each runtime.
import { runtimeName } from "./host.ts";

interface DenoProgram {
  build: { standalone?: boolean };
  mainModule: string;
  permissions: { querySync(descriptor: { name: string }): { state: string } };
}

const deno = (): DenoProgram => Reflect.get(globalThis, "Deno");

const DENO_PERMISSIONS = ["read", "write", "net", "env", "sys", "run", "ffi"];
/** Flags that are for a developer at a terminal. */
const DEVELOPMENT_FLAG = /^--(inspect|watch|hot$|no-clear-screen$)/;
const EVALUATION_FLAG = /^(-[ep]+|--(eval|print)(=[^]*)?)$/;

/** Whether the executable has a program packed into it, and so runs nothing else. */
export function isPacked(): boolean {
  if (runtimeName === "deno") return deno().build.standalone === true;
  if (runtimeName === "bun") return /^(\/\$bunfs|[A-Z]:[\\/]~BUN)[\\/]/.test(Reflect.get(globalThis, "Bun").main);
  const sea = process.getBuiltinModule("node:sea") as { isSea(): boolean } | undefined;
  return "pkg" in process || sea?.isSea() === true;
}

/** What goes between the runtime and the script. Deno's flags give the permissions that this process has in full. */
export function runtimeFlags(): string[] {
  if (runtimeName !== "deno") return process.execArgv.filter((flag) => !DEVELOPMENT_FLAG.test(flag));
  const granted = DENO_PERMISSIONS.filter((name) => deno().permissions.querySync({ name }).state === "granted");
  return ["run", ...(granted.length === DENO_PERMISSIONS.length ? ["all"] : granted).map((name) => `--allow-${name}`)];
}

/** The path of the main script, or on Deno perhaps a URL. Undefined if the code came from a flag or a prompt. */
export function mainScript(): string | undefined {
  if (runtimeName !== "deno") {
    return process.execArgv.some((flag) => EVALUATION_FLAG.test(flag)) ? undefined : process.argv[1];
  }
  const { mainModule } = deno();
  if (/\$deno\$\w+\.\w+$/.test(mainModule)) return undefined;
  return mainModule.startsWith("file:") ? process.getBuiltinModule("node:url").fileURLToPath(mainModule) : mainModule;
}
