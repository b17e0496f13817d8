/** Sets the variables that `shellWord` uses. */
export const LINE_BREAKS: readonly string[] = ["lf='", "'", "cr=$(printf '\\r')"];

/**
 * One shell word, on one line, so that no tool that reads a script by lines can be misled. Line breaks come from the
 * variables `lf` and `cr`, which the script has to set.
 */
export function shellWord(text: string): string {
  const quoted = text.replaceAll("'", "'\\''").replaceAll("\n", () => `'"$lf"'`).replaceAll("\r", () => `'"$cr"'`);
  return `'${quoted}'`;
}

/** Words for a shell to split again. Those that need no quotes have none. */
export function shellWords(words: readonly string[]): string {
  return words.map((word) => /^[\w./=:,@+-]+$/.test(word) ? word : shellWord(word)).join(" ");
}
