// The release build: `deno task build:npm` writes the package to npm/. Check it with `node npm-build/verify.js npm`.
import { build, emptyDir } from "@deno/dnt";
import { fromFileUrl } from "@std/path";
import manifest from "../package.json" with { type: "json" };

Deno.chdir(fromFileUrl(new URL("..", import.meta.url)));

const { name, version, description, keywords, license, type, sideEffects, engines, optionalDependencies } = manifest;
const sourceOf = (built: string): string => built.replace(/^(\.\/)?dist\//, "./").replace(/\.js$/, ".ts");

await emptyDir("npm");
await build({
  outDir: "npm",
  entryPoints: [
    ...Object.entries(manifest.exports).flatMap(([name, to]) =>
      typeof to === "string" ? [] : { name, path: sourceOf(to.default) }
    ),
    ...Object.entries(manifest.bin).map(([name, path]) => ({ kind: "bin" as const, name, path: sourceOf(path) })),
  ],
  // ESM alone serves `require` too, and two copies would mean two SystemError classes.
  scriptModule: false,
  shims: {},
  polyfills: false,
  // The source is checked by the project's own TypeScript, and the declarations by verify.js.
  typeCheck: false,
  test: false,
  skipSourceOutput: true,
  compilerOptions: { target: "ES2022", lib: ["ES2023", "ESNext.Disposable"] },
  package: {
    name,
    version,
    description,
    keywords,
    license,
    type,
    sideEffects,
    engines,
    optionalDependencies,
    // dnt's own map would serve `import` alone.
    exports: JSON.parse(JSON.stringify(manifest.exports).replaceAll("./dist/", "./esm/")),
    devDependencies: { "@types/node": manifest.devDependencies["@types/node"] },
  },
});
const bundling = new Deno.Command("node", { args: ["npm-build/bundle.js", "npm/esm"], stderr: "inherit" });
if (!bundling.outputSync().success) throw new Error('The modules could not be merged; run "npm install" first');
for (const file of ["README.md", "LICENSE", "schema.json"]) await Deno.copyFile(file, `npm/${file}`);
