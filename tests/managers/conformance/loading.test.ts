// A program pays only for the system that it runs on.
import { cpSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { subject } from "../../support/subject.ts";
import {
  machine,
  onWindows,
  projectPath,
  run,
  runtime,
  scratchFolder,
  scriptCommand,
  writeProgram,
} from "../../support/system.ts";

test("only macOS loads launchd's code", {
  skip: runtime === "deno" && "Deno fetches a module's lazy imports without running them",
}, () => {
  const folder = scratchFolder();
  const filter = (path) => !/[\\/]backends[\\/]launchd$/.test(path);
  const entries = readdirSync(projectPath()).filter((file) => file.endsWith(".ts"));
  for (const part of [...entries, "package.json", "api", "backends", "core", "engine", "ffi"]) {
    cpSync(projectPath(part), join(folder, part), { recursive: true, filter });
  }
  cpSync(projectPath("node_modules", "koffi"), join(folder, "node_modules", "koffi"), { recursive: true });
  if (onWindows) {
    cpSync(projectPath("node_modules", "@koromix"), join(folder, "node_modules", "@koromix"), { recursive: true });
  }
  const { name, spec } = subject("loading", [], { ready: { log: "started" } });
  const program = writeProgram(
    `await daemonry.ensureService(${JSON.stringify(spec)}, { state: "RUNNING", timeout: 90_000 });
    await daemonry.listServices();
    await daemonry.uninstallService("${name}");`,
    pathToFileURL(join(folder, "mod.ts")).href,
  );
  const { code, stderr } = run(scriptCommand(program));
  if (machine === "launchd") assert(code !== 0 && stderr.includes("launchd"), stderr);
  else assertEquals(code, 0, stderr);
});
