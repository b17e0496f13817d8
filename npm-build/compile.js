// Merges a module of the source, with what it runs of its imports, into plain JavaScript.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { rollup } from "rollup";
import ts from "typescript";

const compilerOptions = { target: "es2022", module: "esnext", removeComments: true, newLine: "lf" };

export const projectPath = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** `format` is "cjs" or "es". */
export async function compile(entry, format) {
  const bundle = await rollup({
    input: projectPath(entry),
    external: /^node:/,
    // manualPureFunctions would also drop each call of a library's functions whose result is not used.
    treeshake: { moduleSideEffects: false },
    onwarn({ message }) {
      throw new Error(message);
    },
    plugins: [{
      name: "typescript",
      load: (path) => ts.transpileModule(readFileSync(path, "utf8"), { compilerOptions }).outputText,
    }],
  });
  const options = { format, generatedCode: "es2015", inlineDynamicImports: true, dynamicImportInCjs: false };
  const { output } = await bundle.generate(options);
  return output[0].code;
}
