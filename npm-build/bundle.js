// The last step of both builds: merges a folder's modules in place, since a runtime takes longer to find and open a
// small module than to run it. What is loaded lazily stays so. Usage: `node npm-build/bundle.js FOLDER`.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative, resolve } from "node:path";
import process from "node:process";
import { rollup } from "rollup";

const manifest = createRequire(import.meta.url)("../package.json");
const folder = resolve(process.argv[2]);
const pathOf = (name) => join(folder, `${name}.js`);

const ENTRIES = [
  ...[...Object.values(manifest.exports).flatMap((to) => to.default ?? []), ...Object.values(manifest.bin)]
    .map((path) => /dist\/(.*)\.js$/.exec(path)[1]),
  // Other processes run the first two, which are found by the place of the third.
  "backends/windows/services/config",
  "backends/windows/supervisor/main",
  "backends/windows/own_modules",
];

/** What a first query loads. These and their imports make one file. */
const FIRST_QUERY = ["mod", "backends/systemd/mod", "backends/systemd/bus_client"];

/** daemonry/acl runs anywhere, so it cannot import that file. It gets copies of the few checks that it needs. */
const COPY = "?acl";
const copiesForAcl = {
  resolveId(source, importer = "") {
    const [acl, path] = [join(folder, "core", "acl", "/"), resolve(importer, "..", source)];
    const inside = importer.startsWith(acl) || importer.endsWith(COPY);
    return inside && source.startsWith(".") && !path.startsWith(acl) ? path + COPY : null;
  },
  load: (id) => id.endsWith(COPY) ? readFileSync(id.slice(0, -COPY.length), "utf8") : null,
};

const bundle = await rollup({
  input: Object.fromEntries(ENTRIES.map((name) => [name, pathOf(name)])),
  external: /^node:/,
  // Some statements are there only to keep native memory from being collected.
  treeshake: false,
  // The declarations keep the documentation. Here comments would be much of what a runtime has to scan.
  plugins: [copiesForAcl, { transform: (code) => code.replace(/^ *(\/\*\*[^]*?\*\/|\/\/ .*)\n/gm, "") }],
  onwarn(warning) {
    // Only TypeScript's helpers use `this` at the top level, and they allow for its being undefined.
    if (warning.code !== "THIS_IS_UNDEFINED") throw new Error(warning.message);
  },
});

const { output } = await bundle.generate({
  manualChunks: { shared: FIRST_QUERY.map(pathOf) },
  // Any other file is named for its last module, the one that imports the rest.
  chunkFileNames: ({ name, facadeModuleId, moduleIds }) =>
    name === "shared"
      ? "shared.js"
      : relative(folder, facadeModuleId ?? moduleIds.at(-1)).replaceAll("\\", "/").replace(COPY, ""),
  generatedCode: "es2015",
  minifyInternalExports: false,
  hoistTransitiveImports: false,
});

for (const path of readdirSync(folder, { recursive: true })) if (path.endsWith(".js")) rmSync(join(folder, path));
for (const { fileName, code } of output) writeFileSync(join(folder, fileName), code);
