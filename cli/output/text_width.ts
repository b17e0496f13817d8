// How many of a terminal's columns some printable text takes.
const ASCII = /^[ -~]*$/;
const INVISIBLE = /^[\p{Mn}\p{Me}\p{Cf}]+$/u;
/** Emoji, and the blocks of Unicode's East Asian wide and full-width forms. */
const WIDE =
  /\p{Emoji_Presentation}|\p{Emoji}\ufe0f|[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]/u;

let segmenter: Intl.Segmenter | undefined;

function* graphemesOf(text: string): Generator<string> {
  segmenter ??= new Intl.Segmenter();
  for (const { segment } of segmenter.segment(text)) yield segment;
}

function graphemeWidth(grapheme: string): number {
  if (INVISIBLE.test(grapheme)) return 0;
  return WIDE.test(grapheme) ? 2 : 1;
}

export function textWidth(text: string): number {
  return ASCII.test(text)
    ? text.length
    : [...graphemesOf(text)].reduce((sum, grapheme) => sum + graphemeWidth(grapheme), 0);
}

/** The text, or as much of it as fits with an ellipsis. */
export function truncate(text: string, width: number): string {
  if (width === Infinity || textWidth(text) <= width) return text;
  let kept = "";
  let room = width - 1;
  for (const grapheme of graphemesOf(text)) {
    if ((room -= graphemeWidth(grapheme)) < 0) break;
    kept += grapheme;
  }
  return `${kept}…`;
}
