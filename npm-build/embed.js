// Writes a generated module that holds programs as strings, which survive every bundler.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";

/** A template literal with exactly this text. */
export const literal = (text) => `\`${text.replace(/[\\`]|\$(?=\{)/g, "\\$&")}\``;

/**
 * Brings the module at `path` up to date, or with --check throws if it is not. The module also exports a revision, which
 * grows whenever `body` changes. Installers compare revisions, so that an older one never undoes a fix.
 */
export function writeEmbedded(path, origin, body) {
  const moduleWith = (revision) =>
    `// Generated from ${origin}. Do not edit it: run \`npm run generate\`.
// In a merge conflict, take the side with the higher revision, and run that again.
export const REVISION: number = ${revision};
${body}`;
  const present = existsSync(path) ? readFileSync(path, "utf8") : "";
  const revision = Number(/^export const REVISION: number = (\d+);$/m.exec(present)?.[1] ?? 0);
  if (present === moduleWith(revision)) return;
  if (process.argv.includes("--check")) throw new Error(`${path} is out of date; run "npm run generate"`);
  writeFileSync(path, moduleWith(revision + 1));
  console.error(`Updated ${path}; commit it with your change`);
}
