/**
 * One shell word, on one line, so that no tool that reads a script by lines can be misled. Line breaks come from the
 * variables `lf` and `cr`, which the script has to set.
 */
export function shellWord(text: string): string {
  const quoted = text.replaceAll("'", "'\\''").replaceAll("\n", () => `'"$lf"'`).replaceAll("\r", () => `'"$cr"'`);
  return `'${quoted}'`;
}
