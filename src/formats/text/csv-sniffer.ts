// Detects what a statement leaves unsaid about a CSV file: its dialect, its header and how its columns could be read.
import { heap, kernels } from '../../kernels/runtime.js';
import { PleatError, SqlState } from '../../types/errors.js';
import { distinctNames, foldName } from '../../types/names.js';
import { csvCutter, type CsvDialect, LINES } from './csv-chunks.js';
import { type Cells, detectHead, dialectOf } from './csv-head.js';
import { CsvRecords } from './csv-records.js';
import { fileError } from '../file-errors.js';
import { type FileColumn, MAX_COLUMNS, type TableRequest } from '../file-request.js';
import type { NamedColumns } from '../match-columns.js';
import type { GuessedFile } from './settle-readings.js';
import type { Sample, TextSampler } from './text-sample.js';
import { fitsType, TypeGuess } from './type-guess.js';

export interface SniffedCsv extends Sample, GuessedFile, NamedColumns {
  readonly format: 'csv';
  readonly dialect: CsvDialect;
  /** One more than there are names, if each line ends with a delimiter. */
  readonly fieldCount: number;
}

const [LF, CR] = [10, 13];

async function offsetAfterLines(sampler: TextSampler, lines: number): Promise<number> {
  const { arena } = sampler.workspace;
  let offset = 0;
  for (let left = lines, chunk; left > 0 && (chunk = await sampler.head(csvCutter(arena, LINES), offset));) {
    const bytes = heap.u8.subarray(chunk.start, chunk.end);
    let length = 0;
    for (; left > 0 && length < bytes.length; length++)
      if (bytes[length] === LF || (bytes[length] === CR && (length + 1 === bytes.length || bytes[length + 1] !== LF)))
        left--;
    offset += length;
    arena.free(chunk.block);
  }
  return offset;
}

/** For COPY, a first row is a header if it names the columns, or if every typed column has a word in it. */
function isHeaderOf(path: string, columns: readonly FileColumn[], first: Cells): boolean {
  const wanted = columns.map(({ name }) => foldName(name));
  const found = first.slice(0, wanted.length).map((text) => foldName(text?.trim() ?? ''));
  if (found.length < wanted.length) return false;
  if (found.every((name, i) => name === wanted[i])) return true;
  if (new Set(found).size === found.length && found.every((name) => wanted.includes(name))) {
    const problem = `the header has the columns in another order; load it with COPY t (${first.join(', ')}) FROM ...`;
    throw fileError(SqlState.badCopyFileFormat, path, 1, problem);
  }
  const isWord = (text = '', { type }: FileColumn): boolean =>
    /^\s*[\p{L}_]/u.test(text) &&
    !fitsType(text, type) &&
    !new TypeGuess({ format: 'csv', options: {} }, type).accepts(text);
  const typed = columns.flatMap((column, i) => (column.type.kind === 'text' ? [] : [isWord(first[i], column)]));
  return typed.length > 1 && !typed.includes(false);
}

/** Such a cell says nothing for a header: it is a code, or marks a missing value. */
function isNoName(cell: string | undefined): boolean {
  return cell === undefined || /^\s*([+-]?\d[\d.,]*|n\/?a|null|none|-+|\?|\\N)?\s*$/i.test(cell);
}

/** As in `country,2020,2021`. */
function namesYears(first: Cells): boolean {
  const years = first.filter(isNoName).map(Number);
  const isSeries = years.every((year, i) => year >= 1800 && year <= 2200 && year === (years[0] ?? 0) + i);
  return years.length > 1 && isSeries && !isNoName(first[0]);
}

/** Over a column of numbers or dates, a name stands out. With text alone, a header is the likelier. */
function looksLikeHeader(first: Cells, guesses: readonly TypeGuess[]): boolean {
  const typed = guesses.flatMap((guess, i) =>
    guess.isEmpty || guess.readings.length === 0 ? [] : [isNoName(first[i]) || guess.accepts(first[i] ?? '')],
  );
  return typed.length === 0 || typed.includes(false) || namesYears(first);
}

export async function sniffCsv(request: TableRequest, sampler: TextSampler): Promise<SniffedCsv> {
  const { options, columns } = request;
  const { path, workspace } = sampler;
  const skipped = await offsetAfterLines(sampler, options.skippedLines ?? 0);
  const chunk = await sampler.head(csvCutter(workspace.arena, dialectOf(options)), skipped);
  let head = chunk && detectHead(workspace, options, chunk, columns?.length);
  // COPY passes over nothing unless a header follows.
  if (chunk && columns && head?.hasTitle && !options.header && !isHeaderOf(path, columns, head.cells))
    head = detectHead(workspace, { ...options, header: false }, chunk, columns.length);
  const { dialect = dialectOf(options), first, cells = [], hasTitle = false } = head ?? {};
  if (dialect.delimiter === dialect.quote)
    throw new PleatError(SqlState.invalidParameterValue, 'the delimiter and the quote must differ');
  const width = columns?.length ?? (first ? Math.max(first.width, 1) : 0);
  if (width > MAX_COLUMNS)
    throw fileError(SqlState.programLimitExceeded, path, 1, `the row has more than ${MAX_COLUMNS} fields`);

  const offsetOf = (address?: number): number => skipped + (chunk && address ? address - chunk.start : 0);
  const [before, after] = [offsetOf(head?.start), offsetOf(first?.end)];
  const firstLine = chunk && first ? chunk.firstLine + kernels.countLineEnds(chunk.start, first.start) : 1;
  const known = options.header ?? (hasTitle || undefined) ?? (columns && isHeaderOf(path, columns, cells));
  // With all_varchar, the types still tell whether there is a header.
  const format = { ...request, options: { ...options, allText: false } };
  const guesses = Array.from({ length: width }, (_, i) => new TypeGuess(format, columns?.[i]?.type));
  const file = { path, delimiter: dialect.delimiter, guesses };
  const records = new CsvRecords(workspace, dialect, Math.max(width, 1), [...guesses.keys()], sampler.onBadRow);
  // A first record that cannot be split is left for the sample to report.
  const start = known === false || cells.length === 0 ? before : after;
  const sample = await sampler.sample(csvCutter(workspace.arena, dialect), start, records, file);

  const header = cells.length > 0 && (known ?? looksLikeHeader(cells, guesses));
  if (!header && start !== before)
    for (const [i, text] of cells.entries()) guesses[i]?.observe(text ?? '', () => firstLine);
  if (options.allText) for (const guess of guesses) guess.keepTypes(() => false);
  const hasTrailingDelimiter = !columns && width > 1 && cells.at(-1) === undefined && guesses.at(-1)?.isEmpty === true;
  const kept = hasTrailingDelimiter ? guesses.slice(0, -1) : guesses;
  const nameOf = (i: number): string => columns?.[i]?.name ?? ((header && cells[i]?.trim()) || `column${i}`);
  const names = distinctNames(kept.map((_, i) => nameOf(i)));
  return {
    ...sample,
    ...file,
    format: 'csv',
    dialect,
    guesses: kept,
    names,
    start: header ? after : before,
    fieldCount: width,
  };
}
