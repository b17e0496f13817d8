// A step of both builds: merges a folder's modules in place, since a runtime takes longer to find and open a
// small module than to run it. What is loaded lazily stays so. Usage: `node npm-build/bundle.js FOLDER`.
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import process from "node:process";
import { rollup } from "rollup";
import { COMMAND_ENTRY, LIBRARY_ENTRIES } from "./entries.js";

const folder = resolve(process.argv[2]);
const pathOf = (name) => join(folder, `${name}.js`);

/** Each of these files gets the modules listed, and their imports. */
const SHARED_FILES = {
  // daemonry/acl imports this one, and must not load the other.
  checks: ["core/check"],
  // What a first query on systemd runs. As separate files, it would take Node 20 ms longer.
  shared: ["mod", "backends/systemd/status", "backends/systemd/client/bus_client"],
};

const bundle = await rollup({
  input: Object.fromEntries([...LIBRARY_ENTRIES, COMMAND_ENTRY].map((name) => [name, pathOf(name)])),
  external: /^node:/,
  // Some statements are there only to keep native memory from being collected.
  treeshake: false,
  onwarn(warning) {
    // Only TypeScript's helpers use `this` at the top level, and they allow for its being undefined.
    if (warning.code !== "THIS_IS_UNDEFINED") throw new Error(warning.message);
  },
});

const { output } = await bundle.generate({
  manualChunks: Object.fromEntries(Object.entries(SHARED_FILES).map(([file, names]) => [file, names.map(pathOf)])),
  // Any other file is named after its last module, the one that imports the rest.
  chunkFileNames: ({ name, facadeModuleId, moduleIds }) =>
    name in SHARED_FILES ? `${name}.js` : relative(folder, facadeModuleId ?? moduleIds.at(-1)).replaceAll("\\", "/"),
  generatedCode: "es2015",
  minifyInternalExports: false,
  hoistTransitiveImports: false,
});

for (const path of readdirSync(folder, { recursive: true })) if (path.endsWith(".js")) rmSync(join(folder, path));
for (const { fileName, code } of output) writeFileSync(join(folder, fileName), code);
