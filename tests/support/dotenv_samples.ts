// Environment files to give to each reader, with what the library's own parser makes of them.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "@std/path";
import fc from "fast-check";
import { dotenvFiles, MALFORMED, VARIANTS } from "./dotenv.ts";
import { scratchFolder } from "./system.ts";

const folder = scratchFolder();
const samples = [...Object.values({ ...VARIANTS, ...MALFORMED }).map(([content]) => content)];
export const files = [...samples, ...fc.sample(dotenvFiles, { seed: 1, numRuns: 300 })].map((content, index) => {
  const path = join(folder, `${index}.env`);
  writeFileSync(path, content);
  return { path, bytes: readFileSync(path) };
});

export function attempt(parse, { bytes, path }) {
  try {
    return { values: parse(bytes, path) };
  } catch (error) {
    if (error.code !== "INVALID_STATE") throw error;
    return { line: / line \d+ /.exec(error.message)[0] };
  }
}

/** The variables in the output of `env -0` that a file could have set. */
export const variablesIn = (output, known) =>
  new Map(
    output.split("\0").map((line) => line.split(/=([^]*)/).slice(0, 2))
      .filter(([name]) => known.has(name) || /^(A|b_1|C|export)$/.test(name)),
  );
