import { quote } from "./text.ts";

/** How many letters must be added, dropped, changed or swapped with a neighbour. */
export function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const change = (above[j] ?? 0) + Number(a[i] !== b[j]);
      const swap = a[i] === b[j - 1] && a[i - 1] === b[j] ? (older[j - 1] ?? 0) + 1 : Infinity;
      row.push(Math.min(change, swap, (above[j + 1] ?? 0) + 1, (row[j] ?? 0) + 1));
    }
    older = above;
    above = row;
  }
  return above[b.length] ?? 0;
}

/** A sentence to append, with the nearest of the `known` words or one that begins with `typed`. Empty if there is none. */
export function didYouMean(typed: string, known: readonly string[]): string {
  const word = typed.toLowerCase();
  const [best] = known
    .map((name) => ({ name, distance: editDistance(word, name.toLowerCase()) }))
    .filter(({ name, distance }) =>
      distance <= Math.min(3, word.length / 3) || word.length > 2 && name.toLowerCase().startsWith(word)
    )
    .sort((a, b) => a.distance - b.distance);
  return best && best.name !== typed ? ` Did you mean ${quote(best.name)}?` : "";
}
