// Writes the Windows supervisor, with all that it imports, as one script into a string in the source. A string survives
// every bundler, and so any installer can write the script out.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { rollup } from "rollup";
import ts from "typescript";
import { literal, writeEmbedded } from "./embed.js";

const pathOf = (name) => fileURLToPath(new URL(`../backends/windows/supervisor/${name}`, import.meta.url));
const TARGET = pathOf("script.generated.ts");
const compilerOptions = { target: "es2022", module: "esnext", removeComments: true, newLine: "lf" };

const bundle = await rollup({
  input: pathOf("main.ts"),
  external: /^node:/,
  // Some statements are there only to keep native memory from being collected.
  treeshake: false,
  onwarn({ message }) {
    throw new Error(message);
  },
  plugins: [{
    name: "typescript",
    resolveId: (specifier) => specifier.endsWith("/script.generated.ts") ? TARGET : null,
    load: (path) =>
      // Within the script, its own text is that of the function which it is wrapped in.
      path === TARGET
        ? "export const SCRIPT = `(${supervisorScript})(process.getBuiltinModule);`;"
        : ts.transpileModule(readFileSync(path, "utf8"), { compilerOptions }).outputText,
  }],
});
const { output: [{ code }] } = await bundle.generate({
  format: "cjs",
  generatedCode: "es2015",
  inlineDynamicImports: true,
  dynamicImportInCjs: false,
});

const body = code.replace(/^(?: {4})+/gm, (indent) => " ".repeat(indent.length / 4)).replace(/\n+/g, "\n");
const script = `(function supervisorScript(require) {\n${body}})(process.getBuiltinModule);\n`;
writeEmbedded(TARGET, "main.ts", `export const SCRIPT: string = ${literal(script)};\n`);
