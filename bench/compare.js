import { execFileSync } from "node:child_process";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { measure } from "mitata";

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Nanoseconds for a call, once it is warm: the contender before it may have forked, and left every page to fault. */
async function time(run) {
  const settings = { min_cpu_time: 2.5e8, min_samples: 1, warmup_samples: 0, gc: false };
  const sample = async () => (await measure(async () => void await run(), settings)).p50;
  const first = await sample();
  return first > settings.min_cpu_time ? first : await sample();
}

/**
 * Times contenders in alternating rounds, so that a busy moment hits them all. Prints each one's median, and the median
 * of its ratios to the first in the same round. A contender is a function, or `{ timed }` for one that returns its own
 * nanoseconds.
 */
export async function compare(title, contenders, rounds = 15) {
  const times = new Map(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, run] of Object.entries(contenders)) times.get(name).push(await (run.timed?.() ?? time(run)));
  }
  const [first] = times.values();
  console.log(`  ${title}`);
  for (const [name, samples] of times) {
    const microseconds = Math.round(median(samples) / 1000).toLocaleString("en");
    const ratio = median(samples.map((sample, round) => sample / first[round]));
    const comparison = ratio < 1 ? `we take ${(1 / ratio).toFixed(2)}× as long` : `we are ${ratio.toFixed(2)}× as fast`;
    console.log(`    ${name.padEnd(44)}${microseconds.padStart(10)} µs  ${samples === first ? "" : comparison}`);
  }
}

/** The number that a program from tests/native prints. */
export function figureFrom(name) {
  return Number(execFileSync(fileURLToPath(new URL(`../tests/native/build/${name}`, import.meta.url))));
}

/** A contender from tests/native, which prints its own time. */
export const timedProgram = (name) => ({ timed: () => figureFrom(name) });

/** The command that runs a script on this runtime. */
export function runtimeCommand(path) {
  return process.versions.deno ? ["deno", "run", "--allow-all", path] : [process.execPath, path];
}
