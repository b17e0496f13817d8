// Seeded properties, and generators of text for them.
import process from "node:process";
import fc from "fast-check";

const SOAK_FACTOR = process.env.DAEMONRY_SOAK ? 100 : 1;

/** fast-check's settings. The seed is fixed, so a soak begins with the same cases and goes on. */
export const seeded = (seed, runs = 100) => ({ seed, numRuns: SOAK_FACTOR * runs });

export const textOf = (pieces, limits = {}) => fc.string({ unit: fc.constantFrom(...pieces), ...limits });

/** What trips parsers of any grammar: odd line ends, half a surrogate pair, huge numbers and an object's own keys. */
const TRAPS = [..." \t\n\r\0\u2028\ufeff-.09é😀\ud800", "1e999", "9".repeat(25), "constructor", "__proto__"];

/** Text of any kind, text made of a grammar's `pieces`, and good `samples` with some of those spliced in. */
export function inputsLike(samples, pieces) {
  const piece = fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 2 }, fc.constantFrom(...TRAPS));
  const run = (maxLength) => fc.array(piece, { maxLength, size: "max" }).map((parts) => parts.join(""));
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(3), run(2)), { maxLength: 3 });
  const damaged = fc.tuple(fc.constantFrom(...samples), edits).map(([sample, edits]) =>
    edits.reduce((text, [place, removed, added]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + added + text.slice(at + removed);
    }, sample)
  );
  const anyUnits = fc.array(fc.nat(0xffff)).map((units) => String.fromCharCode(...units));
  return fc.oneof(anyUnits, { arbitrary: run(20), weight: 2 }, { arbitrary: damaged, weight: 5 });
}
