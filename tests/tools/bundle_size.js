// The size of a program that calls one function of the npm build, once esbuild has bundled and minified it.
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** In bytes. `tools` is a folder in which esbuild is installed. */
export function bundleSize(name, tools) {
  const { buildSync } = createRequire(join(tools, "any.js"))("esbuild");
  const contents = `import { ${name} } from "daemonry"; await ${name}();`;
  // The package can import itself by its name.
  const resolveDir = fileURLToPath(new URL("../..", import.meta.url));
  const options = { bundle: true, minify: true, platform: "node", format: "esm", write: false };
  return buildSync({ stdin: { contents, resolveDir }, ...options }).outputFiles[0].contents.length;
}
