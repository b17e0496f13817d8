// What importing the installed package and making a first query add to a bare runtime.
import { execFileSync, execSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import process from "node:process";
import manifest from "../package.json" with { type: "json" };
import { median, report, runtimeCommand } from "./compare.js";

execSync(`set -e; mkdir -p /tmp/consumer/node_modules/daemonry; cd /tmp/consumer
  (cd /project; cp -r package.json ${
  manifest.files.filter((entry) => !entry.startsWith("!")).join(" ").replaceAll(" /", " ")
} /tmp/consumer/node_modules/daemonry)
  cp -r /project/node_modules/koffi /project/node_modules/@koromix node_modules
  echo {} >package.json`);

const options = {
  cwd: "/tmp/consumer",
  encoding: "utf8",
  timeout: 10_000,
  env: { HOME: "/root", PATH: "/opt/tools/linux", DENO_NO_UPDATE_CHECK: "1", NO_COLOR: "1" },
};

let programs = 0;
function commandFor(source) {
  const path = `/tmp/consumer/${programs++}.mjs`;
  // On Deno, `process` itself takes long to set up, so the bare program leaves it alone.
  writeFileSync(path, `${source}; console.log(${process.versions.deno ? "Deno" : "process"}.memoryUsage().rss);`);
  const [program, ...args] = runtimeCommand(path);
  return [program, args];
}

const [bare, ...others] = Object.entries({
  "The bare runtime": "",
  "Added by the import": `import "daemonry"`,
  "Added by the import and a first query":
    `import { getServiceStatus } from "daemonry"; await getServiceStatus("cron")`,
}).map(([name, source]) => ({ name, command: commandFor(source), ms: [], MB: [] }));

for (let round = 0; round < 21; round++) {
  // A program runs more slowly right after a larger one, so the order changes.
  for (const { command, ms, MB } of round % 2 ? [...others, bare] : [bare, ...others]) {
    const start = performance.now();
    MB.push(Number(execFileSync(...command, options)) / 1e6);
    ms.push(performance.now() - start);
  }
}
for (const [title, unit] of [["Time", "ms"], ["Resident memory", "MB"]]) {
  report(title, bare.name, median(bare[unit]), unit);
  for (const program of others) {
    report(title, program.name, median(program[unit].map((value, round) => value - bare[unit][round])), unit);
  }
}
