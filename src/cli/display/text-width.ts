// Text measured in the cells of a terminal.
import stringWidth from 'string-width';

const ASCII = /^[ -~]*$/;
/** The segmenter slows down on long texts, so it is given pieces. */
const PIECE = 512;

let segmenter: Intl.Segmenter | undefined;

export function widthOf(text: string): number {
  return ASCII.test(text) ? text.length : stringWidth(text);
}

/** The characters as a reader counts them: an accent or a joined emoji is not split. */
export function* graphemesOf(text: string): Generator<string> {
  for (let start = 0; start < text.length;) {
    const piece = text.slice(start, start + PIECE);
    const parts = ASCII.test(piece)
      ? piece.split('')
      : Array.from((segmenter ??= new Intl.Segmenter()).segment(piece), ({ segment }) => segment);
    // The last may go on in the next piece.
    if (start + PIECE < text.length && parts.length > 1) parts.pop();
    for (const part of parts) {
      start += part.length;
      yield part;
    }
  }
}

/** At most `width` cells, of which the last is an ellipsis if anything is left out. */
export function cut(text: string, width: number): string {
  if (text.length <= width && ASCII.test(text)) return text;
  let [kept, used] = ['', 0];
  for (const grapheme of graphemesOf(text)) {
    used += widthOf(grapheme);
    if (used > width) return `${kept}…`;
    if (used < width) kept += grapheme;
  }
  return text;
}

export function pad(text: string, width: number, onRight = false): string {
  const space = ' '.repeat(Math.max(0, width - widthOf(text)));
  return onRight ? space + text : text + space;
}

export function widest(texts: readonly string[], least = 0): number {
  return texts.reduce((most, text) => Math.max(most, widthOf(text)), least);
}

/** Breaks at spaces. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && widthOf(`${last} ${word}`) <= width) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines;
}
