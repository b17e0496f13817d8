// One installer in each packaging, away from where it was built. tests/tools/bundles.js has made the bundles.
import { cpSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { copiesNotIn } from "../../../backends/windows/supervisor/copies.ts";
import { getServiceStatus, startService, uninstallService } from "../../../mod.ts";
import { manager, uniqueName } from "../../support/managers.ts";
import { assertRestartFinishes } from "../../support/slow_stop.ts";
import { subject } from "../../support/subject.ts";
import * as system from "../../support/system.ts";

const { evaluate, must, native, onWindows, projectPath, run, scratchFolder, writeProgram } = system;
const bundles = native("bundles");
const EXECUTABLE = onWindows ? "setup.exe" : "setup";

function addKoffi(folder) {
  for (const name of ["koffi", `@koromix/koffi-${process.platform}-${process.arch}`]) {
    cpSync(projectPath("node_modules", name), join(folder, "node_modules", name), { recursive: true });
  }
}

const nodeBundle = (name, file) => (folder) => {
  cpSync(join(bundles, name), folder, { recursive: true });
  addKoffi(folder);
  return ["node", file];
};

const INSTALLER = writeProgram(
  readFileSync(projectPath("tests", "tools", "installer.js"), "utf8").replace('"daemonry"', '"#/mod.ts"'),
  "",
);

function bunBundle(folder) {
  // Under Wine, Bun cannot write a bundle to a file.
  writeFileSync(join(folder, "index.mjs"), must(["bun", "build", "--target=bun", INSTALLER], { maxBuffer: 1 << 26 }));
  return ["bun", "index.mjs"];
}

function bunExecutable(folder) {
  must(["bun", "build", "--compile", "--minify", `--outfile=${join(folder, EXECUTABLE)}`, INSTALLER]);
  return [EXECUTABLE];
}

async function singleExecutable(folder) {
  const [cwd, path] = [scratchFolder(), join(folder, EXECUTABLE)];
  const main = join(bundles, "esbuild-cjs", "index.cjs");
  writeFileSync(join(cwd, "sea.json"), JSON.stringify({ main, output: "blob", disableExperimentalSEAWarning: true }));
  must(["node", "--experimental-sea-config", "sea.json"], { cwd });
  cpSync(process.execPath, path);
  const { inject } = createRequire(import.meta.url)(join(bundles, "postject.cjs"));
  const sentinelFuse = "NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2";
  await inject(path, "NODE_SEA_BLOB", readFileSync(join(cwd, "blob")), { sentinelFuse });
  addKoffi(folder);
  return [EXECUTABLE];
}

/** Each fills a folder, and gives the command, whose last word is a file in that folder. */
const PACKAGINGS = {
  "esbuild's CommonJS": nodeBundle("esbuild-cjs", "index.cjs"),
  "esbuild's minified ESM": nodeBundle("esbuild-esm", "index.mjs"),
  "webpack's bundle": nodeBundle("webpack", "index.cjs"),
  "ncc's bundle": nodeBundle("ncc", "index.mjs"),
  "Bun's bundle": bunBundle,
  "Bun's executable": bunExecutable,
  "Node's single executable": singleExecutable,
};

async function checkStatus(command) {
  const name = onWindows ? "EventLog" : "cron";
  const options = { cwd: scratchFolder(), env: { ...process.env, NODE_DEBUG: "daemonry" } };
  const { stdout, stderr } = run([...command, "status", name], options);
  assertMatch(stderr, onWindows ? /OpenServiceW/ : /sd_bus_/);
  const answer = JSON.parse(stdout);
  assertEquals(answer.status, await getServiceStatus(name));
  assertEquals(answer.command.slice(command.length - 1), [command.at(-1), "status", name]);
  assertEquals(JSON.parse(must(answer.command)), answer);
}

async function checkRestartHelper(command) {
  const name = uniqueName("shipped-restart");
  await assertRestartFinishes(name, () => {
    const { code, stderr } = run([...command, "abandonRestart", name]);
    assertEquals(code, 9, stderr);
  });
  await uninstallService(name);
  assertEquals(await copiesNotIn([]), []);
}

for (const [form, build] of Object.entries(PACKAGINGS)) {
  test(`${form} makes native calls, knows its command, and installs a service that outlasts it`, async () => {
    const built = scratchFolder(), folder = `${built} moved`;
    const words = await build(built);
    renameSync(built, folder);
    const command = words.with(-1, join(folder, words.at(-1)));
    await checkStatus(command);
    if (onWindows) await checkRestartHelper(command);

    const { name, spec, report } = subject("shipped", ["argument"]);
    must([...command, "install", JSON.stringify(spec)]);
    rmSync(folder, { recursive: true, maxRetries: 20 });
    await startService(name);
    assertEquals([(await report()).args.at(-1), manager.isRunning(name)], ["argument", true]);
    await uninstallService(name);
  });
}

test("Electron is not installed as if it were a runtime", () => {
  const setup = 'process.versions.electron = "40.0.0";';
  const { name, spec } = subject("electron");
  for (const call of ["currentCommand()", ...onWindows ? [`installService(${JSON.stringify(spec)})`] : []]) {
    const { code, message } = evaluate(`daemonry.${call}`, { setup });
    assertEquals([code, /Electron/.test(message), manager.traces(name)], ["UNSUPPORTED", true, ""]);
  }
});
