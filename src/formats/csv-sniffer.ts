// Detects what a statement leaves unsaid about a CSV file: its delimiter, header and column types.
import type { Arena } from '../kernels/arena.js';
import { readText } from '../kernels/lanes.js';
import { isNullAt, type Vector, Workspace } from '../kernels/vector.js';
import type { Platform } from '../platform/platform.js';
import { PleatError, SqlState } from '../types/errors.js';
import { distinctNames, foldName } from '../types/names.js';
import { type SqlType, TEXT } from '../types/sql-type.js';
import { type CsvChunk, CsvChunkReader } from './csv-chunks.js';
import { countFields, CsvRecords } from './csv-records.js';
import {
  type CsvColumn,
  type CsvDialect,
  type CsvOptions,
  type CsvRequest,
  type CsvSource,
  fileError,
} from './csv-source.js';
import { openTextFile } from './text-file.js';
import { fitsType, TypeGuess } from './type-guess.js';

const DELIMITERS = [',', '\t', '|', ';'];
const CHUNK_BYTES = 256 * 1024;
const DEFAULT_SAMPLE_SIZE = 20_480;
const BATCH_ROWS = 128;
const MAX_COLUMNS = 10_000;

type Row = readonly (string | undefined)[];

function textAt(fields: Vector, row: number): string | undefined {
  return isNullAt(fields, row) ? undefined : readText(fields.data + row * 16);
}

function dialectOf(
  { quote = '"', escape = quote, nullText = '', ...options }: CsvOptions,
  delimiter: string,
): CsvDialect {
  return { delimiter: options.delimiter ?? delimiter, quote, escape, nullText };
}

/** The delimiter that splits the most leading records alike, and among those into the most fields. */
function detectShape(
  workspace: Workspace,
  { path, options, columns }: CsvRequest,
  chunk: CsvChunk,
): { dialect: CsvDialect; width: number } {
  const shapes = DELIMITERS.map((delimiter) => {
    const dialect = dialectOf(options, delimiter);
    const found = Math.max(countFields(workspace, dialect, chunk), 1);
    const records = new CsvRecords(workspace, path, dialect, columns?.length ?? found, []);
    records.open(chunk);
    let alike = 0;
    try {
      alike = records.next()?.count ?? 0;
    } catch (error) {
      if (!(error instanceof PleatError)) throw error;
    }
    // A delimiter that is not in the first record splits every record alike, and so proves nothing.
    return { dialect, width: columns?.length ?? found, score: columns || found > 1 ? alike + 1 - 1 / found : 0 };
  });
  return shapes.reduce((best, shape) => (shape.score > best.score ? shape : best));
}

/** For COPY, a first row is a header if it names the columns, or if every typed column has a word in it. */
function isHeaderOf(path: string, columns: readonly CsvColumn[], first: Row): boolean {
  const [wanted, found] = [
    columns.map(({ name }) => foldName(name)),
    first.map((text) => foldName(text?.trim() ?? '')),
  ];
  if (found.every((name, i) => name === wanted[i])) return true;
  if (found.every((name) => wanted.includes(name))) {
    const problem = `the header has the columns in another order; list them, as in COPY t (${first.join(', ')}) FROM ...`;
    throw fileError(SqlState.badCopyFileFormat, path, 1, problem);
  }
  const isWord = (text: string | undefined, type: SqlType): boolean =>
    text !== undefined && /^\s*[\p{L}_]/u.test(text) && !fitsType(text, type);
  const typed = columns.flatMap(({ type }, i) => (type.kind === 'text' ? [] : [isWord(first[i], type)]));
  return typed.length > 1 && !typed.includes(false);
}

function detectedColumns(
  first: Row,
  guesses: readonly TypeGuess[],
  options: CsvOptions,
): Pick<CsvSource, 'header' | 'columns'> {
  // Over a column of numbers or dates, a name stands out. With text alone, a header is the likelier.
  const typed = guesses.flatMap((guess, i) =>
    guess.type.kind === 'text' ? [] : [first[i] === undefined || guess.accepts(first[i])],
  );
  const header = options.header ?? (typed.length === 0 || typed.includes(false));
  if (!header) for (const [i, text] of first.entries()) if (text !== undefined) guesses[i]?.observe(text);
  const names = distinctNames(first.map((text, i) => (header && text?.trim() ? text.trim() : `column${i}`)));
  const columns = names.map((name, i) => ({ name, type: options.allText ? TEXT : (guesses[i]?.type ?? TEXT) }));
  const trailingDelimiter = columns.length > 1 && first.at(-1) === undefined && guesses.at(-1)?.isEmpty && !header;
  return { header, columns: trailingDelimiter ? columns.slice(0, -1) : columns };
}

export async function sniffCsv(
  request: CsvRequest,
  platform: Platform,
  arena: Arena,
  checkCancelled: () => void,
): Promise<CsvSource> {
  const { path, options, columns } = request;
  const workspace = new Workspace(arena, BATCH_ROWS);
  const open = async <T>(
    dialect: CsvDialect,
    use: (reader: CsvChunkReader, bytes: number) => Promise<T>,
  ): Promise<T> => {
    const file = await openTextFile(path, platform);
    return use(new CsvChunkReader(file, path, dialect, arena), file.estimatedBytes).finally(() => file.close());
  };
  const { dialect, width } = await open(dialectOf(options, ','), async (reader) => {
    const chunk = await reader.next(CHUNK_BYTES);
    return chunk
      ? detectShape(workspace, request, chunk)
      : { dialect: dialectOf(options, ','), width: columns?.length ?? 1 };
  });
  if (width > MAX_COLUMNS)
    throw fileError(SqlState.programLimitExceeded, path, 1, `the row has more than ${MAX_COLUMNS} fields`);
  if (dialect.delimiter === dialect.quote)
    throw new PleatError(SqlState.invalidParameterValue, 'the delimiter and the quote must differ');

  return open(dialect, async (reader, fileBytes) => {
    const guesses = Array.from({ length: width }, () => new TypeGuess());
    const records = new CsvRecords(workspace, path, dialect, width, [...guesses.keys()]);
    const sampleSize = columns ? 1 : (options.sampleSize ?? DEFAULT_SAMPLE_SIZE) + 1;
    let first: Row | undefined;
    let [rows, bytes, lines] = [0, 0, 0];
    for (let chunk; rows < sampleSize && (chunk = await reader.next(CHUNK_BYTES));) {
      checkCancelled();
      records.open(chunk);
      for (
        let batch;
        rows < sampleSize && (batch = records.next(first ? Math.min(BATCH_ROWS, sampleSize - rows) : 1));
        rows += batch.count
      ) {
        if (first) for (const [i, fields] of batch.fields.entries()) guesses[i]?.observeAll(fields, batch.count);
        else first = batch.fields.map((fields) => textAt(fields, 0));
      }
      bytes += chunk.end - chunk.start;
      lines = reader.linesRead;
      arena.free(chunk.block);
    }
    const source = {
      path,
      dialect,
      estimatedRows: Math.ceil((Math.max(fileBytes, bytes) / Math.max(bytes, 1)) * lines),
    };
    if (columns)
      return {
        ...source,
        columns,
        typesDetected: false,
        header: options.header ?? (first !== undefined && isHeaderOf(path, columns, first)),
      };
    if (!first) throw fileError(SqlState.badCopyFileFormat, path, 1, 'the file is empty, so it has no columns');
    return { ...source, typesDetected: true, ...detectedColumns(first, guesses, options) };
  });
}
