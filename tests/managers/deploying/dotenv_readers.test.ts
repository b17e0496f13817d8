// On Linux, an environment file is read by systemd or by an init script. Generated files show that each of them gives the
// values that the library's own parser does, or that the file is refused.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import fc from "fast-check";
import { LOAD_ENVIRONMENT } from "../../../backends/posix/scripts/dotenv.ts";
import { checkEnvironmentFile } from "../../../backends/systemd/environment_files.ts";
import { parseDotenv } from "../../../core/services/dotenv.ts";
import { dotenvFiles, MALFORMED, VARIANTS } from "../../support/dotenv.ts";
import { machine, must, onWindows, run, scratchFolder } from "../../support/system.ts";

const folder = scratchFolder();
const samples = [...Object.values({ ...VARIANTS, ...MALFORMED }).map(([content]) => content)];
const files = [...samples, ...fc.sample(dotenvFiles, { seed: 1, numRuns: 300 })].map((content, index) => {
  const path = join(folder, `${index}.env`);
  writeFileSync(path, content);
  return { path, bytes: readFileSync(path) };
});

function attempt(parse, { bytes, path }) {
  try {
    return { values: parse(bytes, path) };
  } catch (error) {
    if (error.code !== "INVALID_STATE") throw error;
    return { line: / line \d+ /.exec(error.message)[0] };
  }
}

/** The variables in the output of `env -0` that a file could have set. */
const variablesIn = (output, known) =>
  new Map(
    output.split("\0").map((line) => line.split(/=([^]*)/).slice(0, 2))
      .filter(([name]) => known.has(name) || /^(A|b_1|C|export)$/.test(name)),
  );

test("a script reads what the parser reads, and refuses the same line", {
  skip: (onWindows || machine === "systemd") && "only init scripts do this",
}, () => {
  let accepted = 0;
  for (const file of files) {
    const { values, line } = attempt(parseDotenv, file);
    const script = `${LOAD_ENVIRONMENT}\neval "$(load_environment "$1")"; exec /usr/bin/env -0`;
    const { code, stdout, stderr } = run(["sh", "-c", script, "sh", file.path]);
    const shown = JSON.stringify(file.bytes.toString("latin1")) + stderr;
    if (values) assertEquals([code, variablesIn(stdout, values)], [0, values], shown);
    else assert(code === 6 && stdout === "" && stderr.startsWith(`${file.path}:${line}`), `${line} of ${shown}`);
    if (values) accepted++;
  }
  assert(accepted > 100 && accepted < files.length - 50, `${accepted} were accepted`);
  assert(!existsSync("/srv/ran"));
});

test("systemd reads every file that is accepted for it as the parser does", {
  skip: machine !== "systemd" && "it needs systemd",
}, () => {
  const accepted = files.filter((file) => !attempt(checkEnvironmentFile, file).line && file.bytes.length > 0);
  assert(accepted.length > 40, `${accepted.length} were accepted`);
  for (const file of accepted) {
    const { values } = attempt(parseDotenv, file);
    const output = must(["systemd-run", "--quiet", "--pipe", "-p", `EnvironmentFile=${file.path}`, "env", "-0"]);
    assertEquals(variablesIn(output, values), values, JSON.stringify(file.bytes.toString()));
  }
});
