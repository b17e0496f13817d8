// The files that a page of the manual shows, written out as they are.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { join } from "@std/path";
import { projectPath } from "./system.ts";

/** Has a program import this checkout as daemonry. */
export const resolved = (source) =>
  source.replace('"daemonry"', JSON.stringify(pathToFileURL(projectPath("mod.ts")).href));

export const readGuide = (page) => readFileSync(projectPath("docs", page), "utf8");

/** The blocks of code that begin with a file's name, by that name. */
export function filesIn(guide) {
  return Object.fromEntries(
    [...guide.matchAll(/```\w+\n(?:\/\/|#) (\S+\.\w+)\n([^]*?)```/g)].map(([, ...file]) => file),
  );
}

export function writeOut(folder, files) {
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), resolved(text), { mode: file.endsWith(".env") ? 0o600 : 0o644 });
  }
}

/** The app of docs/serving.md, with a release "bad" that crashes. */
export function withBadRelease(source) {
  return source.replace("let isStopping", 'if (process.env.RELEASE === "bad") throw new Error("broken release");\n$&');
}
