// Embeds the files of backends/posix/scripts in one module.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { projectPath } from "./compile.js";
import { literal, writeEmbedded } from "./embed.js";

const FOLDER = projectPath("backends/posix/scripts");

/** For a script that goes into a unit. Each of its lines must be a whole command. */
function onOneLine(text) {
  return text.split("\n").filter((line) => line && !line.startsWith("#")).join("; ");
}

/** An export of each script of a subfolder, by its file's name. */
function table(name, subfolder, transform = (text) => text) {
  const files = readdirSync(join(FOLDER, subfolder)).filter((file) => /\.(sh|awk|pl)$/.test(file)).sort();
  const textOf = (file) => transform(readFileSync(join(FOLDER, subfolder, file), "utf8"));
  const type = `Readonly<Record<${files.map((file) => `"${file}"`).join(" | ")}, string>>`;
  const rows = files.map((file) => `"${file}": ${literal(textOf(file))},\n`);
  return `export const ${name}: ${type} = {\n${rows.join("")}};\n`;
}

writeEmbedded(join(FOLDER, "embedded.generated.ts"), "the scripts in this folder", {
  installed: table("INSTALLED", ".") + table("IN_UNITS", "in_units", onOneLine),
  transient: table("HELPERS", "helpers"),
});
