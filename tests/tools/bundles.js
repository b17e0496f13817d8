// Bundles installer.js with the npm build, by each bundler, for tests/linux_and_windows/shipping. The folder in which that is done is
// then removed, so that no bundle can depend on it.
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { promisify } from "node:util";
import { PROJECT } from "../machines/machines.js";
import { installFrameworks, installTools } from "./install.js";

const OUTPUT = join(PROJECT, "tests", "native", "build", "bundles");

function requireNoWarnings(tool, warnings) {
  if (warnings.length > 0) throw new Error(`${tool} complains: ${JSON.stringify(warnings)}`);
}

// The machines see nothing outside the project.
const FRAMEWORKS = join(OUTPUT, "..", "frameworks");
rmSync(FRAMEWORKS, { recursive: true, force: true });
cpSync(installFrameworks(), FRAMEWORKS, { recursive: true, verbatimSymlinks: true });

const require = createRequire(join(installTools(), "any.js"));
const folder = mkdtempSync(join(tmpdir(), "daemonry-bundles-"));
const entry = join(folder, "installer.mjs");
try {
  rmSync(OUTPUT, { recursive: true, force: true });
  cpSync(new URL("installer.js", import.meta.url), entry);
  for (const part of ["dist", "package.json"]) {
    cpSync(join(PROJECT, part), join(folder, "node_modules", "daemonry", part), { recursive: true });
  }

  for (const [format, file] of [["cjs", "index.cjs"], ["esm", "index.mjs"]]) {
    const outfile = join(OUTPUT, `esbuild-${format}`, file);
    const options = { entryPoints: [entry], bundle: true, platform: "node", minify: format === "esm", format, outfile };
    requireNoWarnings("esbuild", require("esbuild").buildSync(options).warnings);
  }

  const output = { path: join(OUTPUT, "webpack"), filename: "index.cjs" };
  const { compilation } = await promisify(require("webpack"))({ mode: "production", target: "node", entry, output });
  requireNoWarnings("webpack", [...compilation.errors, ...compilation.warnings].map(String));

  const ncc = [require.resolve("@vercel/ncc/dist/ncc/cli.js"), "build", entry, "--no-cache", "--quiet"];
  execFileSync(process.execPath, [...ncc, "--out", join(OUTPUT, "ncc")], { cwd: folder, stdio: ["ignore", 2, 2] });

  // Executables are large, so each machine makes its own.
  cpSync(require.resolve("postject/dist/api.js"), join(OUTPUT, "postject.cjs"));
  writeFileSync(join(OUTPUT, "package.json"), "{}");
} finally {
  rmSync(folder, { recursive: true, force: true });
}
