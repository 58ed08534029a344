// What the first records of a CSV file show: its delimiter, its width, and any title above its header.
import { CsvField, CsvProblem } from '../../kernels/assembly/abi.js';
import { readText } from '../../kernels/lanes.js';
import { heap, kernels, readU32, writeU32 } from '../../kernels/runtime.js';
import { isNullAt, Workspace } from '../../kernels/vector.js';
import { groupBy } from '../../types/arrays.js';
import { aimParser, createParser, type CsvDialect } from './csv-chunks.js';
import { CsvRecords } from './csv-records.js';
import type { FileOptions } from '../file-options.js';
import { MAX_COLUMNS } from '../file-request.js';
import { decodeRange } from './records.js';
import type { TextChunk } from './text-chunks.js';
import { TypeGuess } from './type-guess.js';

const DELIMITERS = [',', '\t', '|', ';'];
const SURVEYED_RECORDS = 128;
const MOST_TITLE_RECORDS = 30;

export type Cells = readonly (string | undefined)[];

export interface HeadRecord {
  readonly start: number;
  readonly end: number;
  /** 0 if its quotes are wrong. */
  readonly width: number;
  readonly followsBlank: boolean;
}

export interface CsvHead {
  readonly dialect: CsvDialect;
  /** The header or the first row. */
  readonly first: HeadRecord | undefined;
  readonly cells: Cells;
  readonly hasTitle: boolean;
  /** The address after any title. */
  readonly start: number;
}

export function dialectOf(
  { quote = '"', escape = quote, nullText = '', ...options }: FileOptions,
  delimiter = ',',
): CsvDialect {
  return { delimiter: options.delimiter ?? delimiter, quote, escape, nullText, padsRows: options.padsRows };
}

/** The first records that are not blank. */
function survey({ arena }: Workspace, dialect: CsvDialect, { start, end }: TextChunk): HeadRecord[] {
  const parser = createParser(arena, dialect);
  const starts = arena.allocate(4);
  const records: HeadRecord[] = [];
  aimParser(parser, start, end);
  for (let followsBlank = false; records.length < SURVEYED_RECORDS;) {
    // Asked for no columns, the kernel passes blank lines and reports every other record.
    while (kernels.splitRecords(parser, 0, 1, starts, 0) > 0) followsBlank = true;
    const problem: CsvProblem = readU32(parser + CsvField.Problem);
    if (problem === CsvProblem.None) break;
    const [from, to] = [readU32(starts), readU32(parser + CsvField.Resume)];
    const width = problem === CsvProblem.FieldCount ? readU32(parser + CsvField.FieldsSeen) : 0;
    const isBlank = width === 1 && heap.u8.subarray(from, to).every((byte) => byte <= 32);
    if (!isBlank) records.push({ start: from, end: to, width, followsBlank });
    followsBlank = isBlank;
    writeU32(parser + CsvField.Position, to);
  }
  return records;
}

function isFilled(cell: string | undefined): cell is string {
  return cell !== undefined && cell.trim() !== '';
}

function isValue(cell: string | undefined): boolean {
  return isFilled(cell) && new TypeGuess({ format: 'csv', options: {} }).accepts(cell);
}

/** The file as one delimiter splits it. */
class Split {
  readonly records: readonly HeadRecord[];
  /** The commonest number of fields above one, and how many records have it. */
  readonly width: number;
  readonly alike: number;

  constructor(
    private readonly workspace: Workspace,
    readonly dialect: CsvDialect,
    private readonly chunk: TextChunk,
    expectedWidth?: number,
  ) {
    this.records = survey(workspace, dialect, chunk);
    const isPlausible = (width: number): boolean =>
      expectedWidth === undefined ? width > 1 : width === expectedWidth || (width === expectedWidth + 1 && width > 2);
    const groups = [...groupBy(this.records, ({ width }) => width)].filter(([width]) => isPlausible(width));
    const [width, group] = groups.reduce((a, b) => (b[1].length >= a[1].length ? b : a), [1, []]);
    [this.width, this.alike] = [width, group.length];
  }

  cellsOf(index: number): Cells {
    const record = this.records[index];
    if (!record?.width || record.width > MAX_COLUMNS) return [];
    const workspace = new Workspace(this.workspace.arena.child(), 1);
    const columns = Array.from({ length: record.width }, (_, i) => i);
    const records = new CsvRecords(workspace, this.dialect, record.width, columns, () => undefined);
    records.open({ ...this.chunk, start: record.start, end: record.end });
    const cells = records.next(1)?.fields.map((field) => (isNullAt(field, 0) ? undefined : readText(field.data)));
    workspace.arena.reset();
    return cells ?? [];
  }

  /** How many records stand above the header. Only a convincing header can make a title of them. */
  titleLength(): number {
    const { records, width } = this;
    if (width === 1) return 0;
    let isPadded = false;
    for (const [i, record] of records.slice(0, MOST_TITLE_RECORDS).entries()) {
      const cells = this.cellsOf(i);
      const filled = cells.filter(isFilled).length;
      const isFull =
        record.width === width || (record.width === width - 1 && i > 0 && filled > 1 && !this.isSetOff(i + 1));
      const isComment = cells[0]?.startsWith('#') === true && record.width !== width;
      const isSparse =
        filled <= 1 || (filled <= width / 2 && i > 0 && cells.slice(filled).every((cell) => !isFilled(cell)));
      if (isFull && !isSparse && !isComment && !this.isWideTitle(i)) return i > 0 && this.isHeader(i, isPadded) ? i : 0;
      if (isFull && !isSparse) continue;
      // A first record of nearly the right width is a faulty header rather than a title.
      if (!isSparse && !isComment && i === 0 && filled > width / 2 && filled > 2 && !this.isSetOff(1)) return 0;
      if (isFull && filled > 0 && (!isFilled(cells[0]) || isValue(cells[0])) && i === 0) return 0;
      isPadded ||= isFull && filled > 0;
    }
    return 0;
  }

  /** A title may have as many commas as the header. A blank line after it alone, and names over values, give it away. */
  private isWideTitle(index: number): boolean {
    const names = this.cellsOf(index + 1);
    const isAlone = this.records[index + 1]?.followsBlank === true && this.records[index + 2]?.followsBlank === false;
    return (
      isAlone &&
      names.length > 1 &&
      names.every((name) => isFilled(name) && !isValue(name)) &&
      this.cellsOf(index + 2).some(isValue)
    );
  }

  private isSetOff(index: number): boolean {
    return this.records[index]?.followsBlank === true || !this.cellsOf(index - 1).some(isFilled);
  }

  private isHeader(index: number, titleIsPadded: boolean): boolean {
    const names = this.cellsOf(index);
    const isSetOff = this.isSetOff(index);
    // Years may name columns, but not the first.
    if (names.some((name, i) => isValue(name) && !(i > 0 && isSetOff && /^\d{4}$/.test(name ?? '')))) return false;
    const standsOut = [1, 2, 3].some((below) => this.cellsOf(index + below).some(isValue));
    // Rows that end in empty fields look like padded titles, but a title of several lines has words in it.
    const isProse = (above: number): boolean => /\S\s+\S/.test(this.cellsOf(above).join(' ').trim());
    if (isSetOff || (standsOut && (!titleIsPadded || index === 1 || isProse(0)))) return true;
    // A comma with a space after it belongs to a sentence.
    return !titleIsPadded && this.alike > 2 * index && !names.some((name) => name?.startsWith(' '));
  }
}

/** The delimiter that splits the most records alike, and among those into the most fields. */
function bestSplit(splits: readonly Split[], text: string): { split: Split; title: number } {
  const commasAreDecimal = !/(?<!\d),|,(?!\d)/.test(text);
  const scored = splits.map((split) => {
    const { records, alike, width, dialect } = split;
    const title = split.titleLength();
    const tieBreak = dialect.delimiter === ',' && commasAreDecimal ? 0 : 1 - 1 / width;
    const firstWidth = records[title]?.width ?? 0;
    // A delimiter that is not in the first record proves nothing.
    const isInFirst = firstWidth > 1 || (firstWidth === width && alike > 0);
    return { split, title, score: isInFirst ? Math.max(alike, 1) + tieBreak : 0 };
  });
  const best = scored.reduce((a, b) => (b.score > a.score ? b : a));
  const isOneColumnOfNumbers = best.score === 0 && commasAreDecimal && !/,.*,/.test(text);
  return (isOneColumnOfNumbers ? scored.at(-1) : undefined) ?? best;
}

export function detectHead(
  workspace: Workspace,
  options: FileOptions,
  whole: TextChunk,
  expectedWidth?: number,
): CsvHead {
  // Excel's way to name the delimiter.
  const [declaration = '', declared] =
    /^"?sep=([\t -~])"?(?:\r\n?|\n)/i.exec(decodeRange(whole.start, Math.min(whole.start + 9, whole.end))) ?? [];
  const chunk = { ...whole, start: whole.start + declaration.length };
  const named = options.delimiter ?? declared;
  const splits = (named === undefined ? DELIMITERS : [named]).map(
    (delimiter) => new Split(workspace, dialectOf(options, delimiter), chunk, expectedWidth),
  );
  const best = bestSplit(splits, decodeRange(chunk.start, splits[0]?.records.at(-1)?.end ?? chunk.start));
  const { split } = best;
  const title = options.header === false || options.skippedLines !== undefined ? 0 : best.title;
  const first = split.records[title];
  const start = title > 0 && first ? first.start : chunk.start;
  return { dialect: split.dialect, first, cells: split.cellsOf(title), hasTitle: title > 0, start };
}
