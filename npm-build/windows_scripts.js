// Writes the Windows supervisor and the helper of a restart, each with what it runs of its imports, as one script into a
// string in the source. A string survives every bundler, and so any installer can write the script out.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { rollup } from "rollup";
import ts from "typescript";
import { literal, writeEmbedded } from "./embed.js";

const compilerOptions = { target: "es2022", module: "esnext", removeComments: true, newLine: "lf" };
/** Calls that only declare something, and so can go if nothing uses their result. */
const DECLARATIONS = ["library", "struct", "array", "characters", "lazy", "limiter"];

async function scriptFrom(entry) {
  const bundle = await rollup({
    input: entry,
    external: /^node:/,
    treeshake: { moduleSideEffects: false, propertyReadSideEffects: false, manualPureFunctions: DECLARATIONS },
    onwarn({ message }) {
      throw new Error(message);
    },
    plugins: [{
      name: "typescript",
      load: (path) => ts.transpileModule(readFileSync(path, "utf8"), { compilerOptions }).outputText,
    }],
  });
  const { output: [{ code }] } = await bundle.generate({
    format: "cjs",
    generatedCode: "es2015",
    inlineDynamicImports: true,
    dynamicImportInCjs: false,
  });
  const body = code.replace(/^(?: {4})+/gm, (indent) => " ".repeat(indent.length / 4)).replace(/\n+/g, "\n");
  return `(function (require) {\n${body}})(process.getBuiltinModule);\n`;
}

const pathOf = (name) => fileURLToPath(new URL(`../backends/windows/${name}`, import.meta.url));
const exportOf = async (entry) => `export const SCRIPT: string = ${literal(await scriptFrom(pathOf(entry)))};\n`;

writeEmbedded(pathOf("supervisor/script.generated.ts"), "main.ts", { installed: await exportOf("supervisor/main.ts") });
writeEmbedded(pathOf("control/script.generated.ts"), "main.ts", { transient: await exportOf("control/main.ts") });
