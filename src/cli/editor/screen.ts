// Draws the input below the earlier output. It breaks long lines itself, so that it knows where the cursor is.
import { sumOf } from '../../types/arrays.js';
import { visible } from '../../types/display.js';
import { painterOf, sizeOf } from '../display/style.js';
import { cut, graphemesOf, pad, widest, widthOf } from '../display/text-width.js';
import { tokensOf } from '../shell/scan-input.js';
import { styleOf } from './highlight.js';

export const PROMPT = 'pleat> ';
export const CONTINUATION = '  ...> ';
const MOST_MENU_ROWS = 6;

interface Row {
  text: string;
  width: number;
}

export interface Menu {
  readonly candidates: readonly string[];
  /** -1 for none. */
  readonly chosen: number;
}

/** What stands under the input: the candidates of Tab, or a line of text. */
export type Footer = Menu | string;

const paint = painterOf(process.stderr);

function layOut(text: string, cursor: number, width: number): { rows: Row[]; y: number; x: number } {
  let row = { text: paint('bold', PROMPT), width: PROMPT.length };
  const rows = [row];
  let place: { y: number; x: number } | undefined;
  let offset = 0;
  for (const token of tokensOf(text)) {
    const style = styleOf(token, text);
    let run = '';
    const newRow = (prompt: string): void => {
      row.text += paint(style, run);
      run = '';
      rows.push((row = { text: paint('dim', prompt), width: prompt.length }));
    };
    for (const grapheme of graphemesOf(token.text)) {
      const shown = grapheme.endsWith('\n') ? '' : grapheme === '\t' ? '  ' : visible(grapheme);
      const cells = widthOf(shown);
      if (row.width + cells > width) newRow('');
      if (offset >= cursor) place ??= { y: rows.length - 1, x: row.width };
      offset += grapheme.length;
      run += shown;
      row.width += cells;
      if (shown === '') newRow(CONTINUATION);
    }
    row.text += paint(style, run);
  }
  return { rows, ...(place ?? { y: rows.length - 1, x: row.width }) };
}

/** The page of candidates that has the chosen one. Of a path, the last part is enough. */
function menuLines({ candidates, chosen }: Menu, width: number, height: number): string[] {
  const labels = candidates.map((text) => cut(visible(text.replace(/^.*\/(?=.)/, '')), width - 2));
  const cell = widest(labels) + 2;
  const across = Math.max(1, Math.floor(width / cell));
  const page = across * height;
  const first = Math.floor(Math.max(0, chosen) / page) * page;
  const cells = labels.slice(first, first + page).map((label, i) => {
    const isChosen = first + i === chosen;
    return paint(isChosen ? 'inverse' : 'dim', label) + pad('', cell - widthOf(label));
  });
  const lines = Array.from({ length: Math.ceil(cells.length / across) }, (_, row) =>
    cells
      .slice(row * across, (row + 1) * across)
      .join('')
      .trimEnd(),
  );
  const more = labels.length - first - cells.length;
  return more > 0 ? [...lines, paint('dim', `… ${more} more`)] : lines;
}

export class Screen {
  /** The widths of the rows as last drawn, up to the cursor. A narrower terminal has folded them since. */
  private drawn: number[] = [];
  /** The first row shown of an input that is taller than the terminal. */
  private top = 0;

  draw(text: string, cursor: number, footer?: Footer): void {
    const { width, height } = this.room;
    const below =
      typeof footer === 'object'
        ? menuLines(footer, width, Math.max(1, Math.min(MOST_MENU_ROWS, height - 3)))
        : footer === undefined
          ? []
          : [cut(visible(footer), width)];
    const { rows, y, x } = layOut(text, cursor, width);
    const fitting = Math.max(1, height - below.length);
    this.top = Math.max(0, y - fitting + 1, Math.min(this.top, y, rows.length - fitting));
    const lines = [...rows.slice(this.top, this.top + fitting).map((row) => row.text), ...below];
    const up = lines.length - 1 - (y - this.top);
    const toCursor = `${up > 0 ? `\x1b[${up}A` : ''}\x1b[${x + 1}G`;
    process.stderr.write(this.erasure + lines.join('\r\n') + toCursor);
    this.drawn = [...rows.slice(this.top, y).map((row) => row.width), x + 1];
  }

  /** Leaves all of the input on the screen, and the cursor under it. */
  finish(text: string, mark = ''): void {
    const { rows } = layOut(text, text.length, this.room.width);
    process.stderr.write(`${this.erasure}${rows.map((row) => row.text).join('\r\n')}${mark}\r\n`);
    [this.drawn, this.top] = [[], 0];
  }

  clear(): void {
    process.stderr.write('\x1b[H\x1b[2J');
    this.drawn = [];
  }

  /** The last column stays free, since terminals differ in when they wrap. */
  private get room(): { width: number; height: number } {
    const { width, height } = sizeOf(process.stderr);
    return { width: Math.max(PROMPT.length + 2, width - 1), height };
  }

  /** Erasing down from the screen's first cell would push a copy into the scrollback of tmux, so it starts at the second. */
  private get erasure(): string {
    const { width } = sizeOf(process.stderr);
    const up = sumOf(this.drawn, (cells) => Math.max(1, Math.ceil(cells / width))) - 1;
    return `${up > 0 ? `\x1b[${up}A` : ''}\r \x1b[J\r`;
  }
}
