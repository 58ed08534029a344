// A result in a box. To fit a terminal it shortens wide text, and then leaves out the columns and rows in the middle.
import type { JsValue, ResultColumn } from '../../index.js';
import { sumOf } from '../../types/arrays.js';
import { plural, visible } from '../../types/display.js';
import { cellText, isNumberColumn, isTextColumn } from '../cells.js';
import type { Format, Rows } from './printer.js';
import { RowSample } from './row-sample.js';
import type { Style } from './style.js';
import { cut, pad, widest, widthOf, wrap } from './text-width.js';

interface Column {
  readonly name: string;
  readonly type: string;
  /** Null for NULL. */
  readonly cells: readonly (string | null)[];
  readonly onRight: boolean;
  readonly width: number;
  /** The least width at which it is still worth showing. */
  readonly least: number;
}

/** A rule and two spaces. */
const FRAME = 3;
const LEAST_TEXT_WIDTH = 12;

/** Fills up the fractions with spaces, so that the decimal points stand under each other. */
function alignPoints(cells: readonly (string | null)[]): (string | null)[] {
  const fraction = (cell: string | null): number => /\.\d+$/.exec(cell ?? '')?.[0].length ?? 0;
  const longest = cells.reduce((most, cell) => Math.max(most, fraction(cell)), 0);
  return cells.map((cell) => (cell && /^-?[\d.]+$/.test(cell) ? cell + ' '.repeat(longest - fraction(cell)) : cell));
}

function measure(column: ResultColumn, values: readonly JsValue[], room: number): Column {
  const shown = (text: string): string => (room === Infinity ? visible(text) : cut(visible(text), room));
  const texts = values.map((value) => (value === null ? null : shown(cellText(value, column))));
  const cells = /^(REAL|DOUBLE)/.test(column.type) ? alignPoints(texts) : texts;
  const [name, type] = [shown(column.name), column.type.toLowerCase()];
  const content = widest(cells.map((cell) => cell ?? 'NULL'));
  const width = Math.max(content, widthOf(name), type.length);
  // Part of a number or of a date would mislead.
  const mayCut = isTextColumn(column) || column.type === 'BLOB';
  const least = Math.min(width, Math.max(LEAST_TEXT_WIDTH, mayCut ? 0 : content));
  return { name, type, cells, onRight: isNumberColumn(column), width, least };
}

/** Takes columns from both ends in turn while they fit, and gives what room is left to the narrowest first. */
function fitColumns(all: readonly Column[], room: number, gap: Column): Column[] {
  const needed = (columns: readonly Column[]): number => 1 + sumOf(columns, ({ least }) => least + FRAME);
  let kept = all;
  if (needed(all) > room && all.length > 1) {
    const ends = (count: number): Column[] => [
      ...all.slice(0, Math.ceil(count / 2)),
      gap,
      ...all.slice(all.length - Math.floor(count / 2)),
    ];
    let count = 1;
    while (needed(ends(count + 1)) <= room) count++;
    kept = ends(count);
  }
  const fitted = kept.map((column) => ({ ...column, width: column.least, wanted: column.width }));
  let spare = room - needed(kept);
  if (spare < 0 && fitted[0]) fitted[0].width = Math.max(1, fitted[0].width + spare);
  for (; spare > 0; spare--) {
    const [narrowest] = fitted.filter(({ width, wanted }) => width < wanted).sort((a, b) => a.width - b.width);
    if (!narrowest) break;
    narrowest.width++;
  }
  return fitted;
}

export const boxTable: Format = (resultColumns, { fit, paint }) => {
  const sample = new RowSample(fit?.rows ?? Infinity);

  function* draw(rows: Rows, gapAt: number | undefined): Generator<string> {
    const all = resultColumns.map((column, i) =>
      measure(
        column,
        rows.map((row) => row[i] ?? null),
        fit?.width ?? Infinity,
      ),
    );
    const gap = { name: '…', type: '', cells: rows.map(() => '…'), onRight: false, width: 1, least: 1 };
    const columns = fit ? fitColumns(all, fit.width, gap) : all;
    const rule = (left: string, middle: string, right: string): string =>
      paint('dim', left + columns.map(({ width }) => '─'.repeat(width + 2)).join(middle) + right);
    const bar = paint('dim', '│');
    const line = (textOf: (column: Column) => string | null | undefined, style?: Style): string => {
      const cells = columns.map((column) => {
        const text = textOf(column) ?? null;
        const shown = fit ? cut(text ?? 'NULL', column.width) : (text ?? 'NULL');
        return paint(text === null ? 'dim' : style, pad(shown, column.width, column.onRight));
      });
      return `${bar} ${cells.join(` ${bar} `)} ${bar}`;
    };

    yield* [rule('┌', '┬', '┐'), line(({ name }) => name, 'bold'), line(({ type }) => type, 'dim')];
    if (rows.length > 0) yield rule('├', '┼', '┤');
    for (let row = 0; row < rows.length; row++) {
      yield line(({ cells }) => cells[row]);
      if (row + 1 === gapAt) yield line(() => '⋮', 'dim');
    }
    yield rule('└', '┴', '┘');

    const shownColumns = columns.filter(({ cells }) => cells !== gap.cells).length;
    const notes = [
      ...(gapAt === undefined ? [] : [`${rows.length} of ${plural(sample.total, 'row')} (.maxrows shows more)`]),
      ...(shownColumns < all.length
        ? [`${shownColumns} of ${plural(all.length, 'column')} (.mode line shows all)`]
        : []),
    ];
    if (fit && notes.length > 0) yield* wrap(notes.join(', '), fit.width).map((note) => paint('dim', note));
  }

  return {
    add(batch) {
      sample.add(batch);
      return [];
    },
    end() {
      const { head, tail } = sample.take();
      const rows = head.concat(tail);
      return draw(rows, rows.length < sample.total ? head.length : undefined);
    },
  };
};
