// The build that `npm install`, `npm pack` and an install from a git URL get: the source through tsc, into dist/.
import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const node = (...args) => execFileSync(process.execPath, args, { stdio: "inherit" });
const require = createRequire(import.meta.url);
const manifest = require("../package.json");

rmSync(here("../dist"), { recursive: true, force: true });
// `npm test` checks the types, and an install need not wait for that.
node(require.resolve("typescript/bin/tsc"), "--noCheck", "-p", here("tsconfig.json"));
node(here("bundle.js"), here("../dist"));

// Users need only the declarations that the entries lead to. A set's iterator goes on to what is added meanwhile.
const needed = new Set(Object.values(manifest.exports).flatMap(({ types }) => types ? here(`../${types}`) : []));
for (const file of needed) {
  for (const [, path] of readFileSync(file, "utf8").matchAll(/(?:from |import\()"(\.[^"]*)\.ts"/g)) {
    needed.add(join(dirname(file), `${path}.d.ts`));
  }
}
for (const file of readdirSync(here("../dist"), { recursive: true }).map((path) => join(here("../dist"), path))) {
  if (file.endsWith(".d.ts") && !needed.has(file)) rmSync(file);
}

for (const program of Object.values(manifest.bin).map((path) => here(`../${path}`))) {
  writeFileSync(program, `#!/usr/bin/env node\n${readFileSync(program, "utf8")}`);
  chmodSync(program, 0o755);
}
