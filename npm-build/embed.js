// Writes a generated module that holds programs as strings, which survive every bundler.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";

/** A template literal with exactly this text. */
export const literal = (text) => `\`${text.replace(/[\\`]|\$(?=\{)/g, "\\$&")}\``;

/** Brings a file up to date, or with --check throws if it is not. */
export function writeGenerated(path, text) {
  if (existsSync(path) && readFileSync(path, "utf8") === text) return;
  if (process.argv.includes("--check")) throw new Error(`${path} is out of date; run "npm run generate"`);
  writeFileSync(path, text);
  console.error(`Updated ${path}; commit it with your change`);
}

/**
 * Writes a module with the code `installed` and the code `transient`. The first is what stays on a machine, so the
 * module exports a revision that grows whenever that changes. Installers compare revisions, and never undo a fix.
 */
export function writeEmbedded(path, origin, { installed, transient = "" }) {
  const header = `// Generated from ${origin}. Do not edit it: run \`npm run generate\`.\n`;
  if (installed === undefined) return writeGenerated(path, header + transient);

  const revised = (revision) =>
    `${header}// In a merge conflict, take the side with the higher revision, and run that again.
export const REVISION: number = ${revision};
${installed}// The revision covers nothing below this line.
`;
  const present = existsSync(path) ? readFileSync(path, "utf8") : "";
  const revision = Number(/^export const REVISION: number = (\d+);$/m.exec(present)?.[1] ?? 0);
  const isSame = present.startsWith(revised(revision));
  writeGenerated(path, revised(isSame ? revision : revision + 1) + transient);
}
