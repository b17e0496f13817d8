// Installs the package in an empty folder and uses it as a consumer would: by import, by require, with types, and as
// a command. `node npm-build/verify.js SOURCE` takes a folder to pack, a tarball or a git URL.
import { deepStrictEqual, match, ok } from "node:assert";
import { execFileSync, execSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { installTools } from "../tests/tools/install.js";

const require = createRequire(import.meta.url);
const cwd = mkdtempSync(join(tmpdir(), "daemonry-consumer-"));
const node = (...args) => execFileSync(process.execPath, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", 2] });
const npm = (args) => execSync(`npm --silent ${args}`, { cwd, encoding: "utf8" }).trim();

const ENTRIES = Object.keys(require("../package.json").exports).filter((path) => !path.endsWith(".json"))
  .map((path) => `daemonry${path.slice(1)}`);

const JOB = `
async function main(): Promise<void> {
  const services = await daemonry.listServices();
  const status: daemonry.ServiceStatus | undefined = services[0] && await daemonry.getServiceStatus(services[0].name);
  const missing = await daemonry.getServiceStatus("no-such-service").catch((error: daemonry.SystemError) => error.code);
  console.log(JSON.stringify({ names: services.map(({ name }) => name), found: status?.name, missing }));
}
// @ts-expect-error: the types are real, and not "any".
const wrong = () => daemonry.getServiceStatus(7);
main();`;

const DOCUMENTS = ["LICENSE", "README.md", "package.json", "schema.json"];
const CODE =
  /^(dist|esm)\/((api|backends|cli|core|engine|ffi)\/.+|mod|acl|windows|checks|shared|_dnt\.\w+)\.(js|d\.ts)$|^esm\/package\.json$|^cli\/bin\.js$/;
/** Bun runs this, except in the release. */
const SOURCE = /^((api|backends|cli|core|engine|ffi)\/.+|mod|acl|windows)\.ts$/;

/** The package holds its code and a few documents: no tests, maps or build scripts. */
function checkContents(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  deepStrictEqual(
    files.filter((path) => ![CODE, SOURCE].some((kind) => kind.test(path.replaceAll("\\", "/")))).sort(),
    DOCUMENTS,
  );
  ok(createRequire(join(cwd, "package.json"))("daemonry/schema.json").definitions.service);
}

function checkTypes(...args) {
  try {
    node(require.resolve("typescript/bin/tsc"), "--strict", "--skipDefaultLibCheck", ...args);
  } catch (error) {
    throw new Error(`The types do not check:\n${error.stdout}`);
  }
}

/** Node takes `--env-file` for itself, unless it comes after `--`. */
function checkEnvFile() {
  const help = (...args) => execFileSync("node_modules/.bin/daemonry", [...args, "--help"], { cwd, encoding: "utf8" });
  writeFileSync(join(cwd, "mute.cjs"), "process.stdout.write = () => true;");
  writeFileSync(join(cwd, "app.env"), 'NODE_OPTIONS="--require ./mute.cjs"');
  match(help("install", "--env-file", "app.env"), /--env-file/);
  match(help("--", "install", "--env-file=missing.env"), /--env-file/);
}

function tarballOf(source) {
  if (source.startsWith("git+")) return source;
  const tarball = statSync(source).isDirectory()
    ? join(cwd, npm(`pack "${resolve(source)}"`).split("\n").at(-1))
    : resolve(source);
  node(fileURLToPath(new URL("../node_modules/publint/src/cli.js", import.meta.url)), "--strict", tarball);
  node(
    join(installTools(), "@arethetypeswrong/cli/dist/index.js"),
    "--profile",
    "esm-only",
    "--no-definitely-typed",
    tarball,
  );
  return tarball;
}

try {
  writeFileSync(join(cwd, "package.json"), "{}");
  npm(`install --prefer-offline "${tarballOf(process.argv[2] ?? ".")}"`);
  checkContents(join(cwd, "node_modules", "daemonry"));

  const others = ENTRIES.slice(1);
  writeFileSync(
    join(cwd, "import.mts"),
    `import * as daemonry from "daemonry";${others.map((e) => `import "${e}";`).join("")}${JOB}`,
  );
  writeFileSync(
    join(cwd, "require.cts"),
    `import daemonry = require("daemonry");${others.map((e) => `import "${e}";`).join("")}${JOB}`,
  );
  // Nothing else is installed. The first has not even the DOM's types, which is where `console` comes from.
  writeFileSync(join(cwd, "console.d.ts"), "declare const console: { log(text: string): void };");
  checkTypes("--module", "nodenext", "--lib", "es2022", "console.d.ts", "import.mts", "require.cts");
  checkTypes("--module", "esnext", "--moduleResolution", "bundler", "--target", "es2022", "--noEmit", "import.mts");
  if (process.platform !== "win32") checkEnvFile();

  const names = JSON.parse(npm("exec --no -- daemonry list --json")).map(({ name }) => name);
  for (const program of ["import.mjs", "require.cjs"]) {
    const { found, ...rest } = JSON.parse(node(program));
    deepStrictEqual(rest, { names, missing: "NOT_FOUND" });
    ok(found === names[0]);
  }
  console.log(`The package lists ${names.length} services by import, by require and as a command.`);
} finally {
  rmSync(cwd, { recursive: true, force: true });
}
