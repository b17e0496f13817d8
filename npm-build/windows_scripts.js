// Writes the Windows supervisor and the helper of a restart, each with what it runs of its imports, as one script into a
// string in the source. A string survives every bundler, and so any installer can write the script out.
import { compile, projectPath } from "./compile.js";
import { literal, writeEmbedded } from "./embed.js";

async function embed(folder, kind) {
  const code = await compile(`${folder}/main.ts`, "cjs");
  const body = code.replace(/^(?: {4})+/gm, (indent) => " ".repeat(indent.length / 4)).replace(/\n+/g, "\n");
  const script = `(function (require) {\n${body}})(process.getBuiltinModule);\n`;
  const exported = `export const SCRIPT: string = ${literal(script)};\n`;
  writeEmbedded(projectPath(`${folder}/script.generated.ts`), "main.ts", { [kind]: exported });
}

await embed("backends/windows/supervisor", "installed");
await embed("backends/windows/control", "transient");
