import { PleatError, type Position, quoted, SqlState } from '../types/errors.js';
import { didYouMean, foldName } from '../types/names.js';
import type { SqlType } from '../types/sql-type.js';
import type { Value } from '../types/value.js';

export interface CsvColumn {
  readonly name: string;
  readonly type: SqlType;
  readonly notNull?: boolean;
}

export interface CsvDialect {
  readonly delimiter: string;
  readonly quote: string;
  readonly escape: string;
  /** Text that stands for NULL, as an empty field without quotes always does. */
  readonly nullText: string;
}

export interface CsvOptions extends Partial<CsvDialect> {
  readonly header?: boolean;
  readonly allText?: boolean;
  /** How many rows decide the types. */
  readonly sampleSize?: number;
}

/** What a statement says about a file. The rest is detected. */
export interface CsvRequest {
  readonly path: string;
  readonly options: CsvOptions;
  /** The columns that COPY fills. */
  readonly columns?: readonly CsvColumn[];
}

/** Everything needed to read a file. */
export interface CsvSource {
  readonly path: string;
  readonly dialect: CsvDialect;
  readonly header: boolean;
  readonly columns: readonly CsvColumn[];
  readonly typesDetected: boolean;
  readonly estimatedRows: number;
}

interface OptionParser {
  readonly expected: string;
  parse(value: Value): CsvOptions | undefined;
}

function character(key: 'delimiter' | 'quote' | 'escape'): OptionParser {
  return {
    expected: 'one ASCII character, other than a line end',
    parse(value) {
      const text = value === '\\t' ? '\t' : value;
      return typeof text === 'string' && /^[^\r\n\u0080-\uffff]$/.test(text) ? { [key]: text } : undefined;
    },
  };
}

function flag(key: 'header' | 'allText'): OptionParser {
  return { expected: 'true or false', parse: (value) => (typeof value === 'boolean' ? { [key]: value } : undefined) };
}

const nullText: OptionParser = {
  expected: 'a string',
  parse: (value) => (typeof value === 'string' ? { nullText: value } : undefined),
};

const OPTIONS = new Map<string, OptionParser>([
  ['delimiter', character('delimiter')],
  ['delim', character('delimiter')],
  ['sep', character('delimiter')],
  ['quote', character('quote')],
  ['escape', character('escape')],
  ['header', flag('header')],
  ['all_varchar', flag('allText')],
  ['null', nullText],
  ['nullstr', nullText],
  [
    'format',
    { expected: 'csv', parse: (value) => (typeof value === 'string' && foldName(value) === 'csv' ? {} : undefined) },
  ],
  [
    'sample_size',
    {
      expected: 'a number of rows, or -1 for all',
      parse: (value) =>
        typeof value === 'bigint' && (value > 0n || value === -1n)
          ? { sampleSize: value < 0n ? Number.MAX_VALUE : Number(value) }
          : undefined,
    },
  ],
]);

export function csvOption(name: string, value: Value, at: Position): CsvOptions {
  const parser = OPTIONS.get(foldName(name));
  if (!parser)
    throw new PleatError(
      SqlState.syntaxError,
      `there is no CSV option ${quoted(name)}${didYouMean(name, OPTIONS.keys())}`,
      at,
    );
  const option = parser.parse(value);
  if (!option) throw new PleatError(SqlState.invalidParameterValue, `${name} must be ${parser.expected}`, at);
  return option;
}

/** An error that says where in a file it arose. */
export function fileError(code: SqlState, path: string, line: number, problem: string, column?: string): PleatError {
  return new PleatError(
    code,
    `${JSON.stringify(path)}, line ${line}${column === undefined ? '' : `, column ${column}`}: ${problem}`,
  );
}
