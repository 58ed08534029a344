// What a statement may say about a file, and which format it means.
import { PleatError, type Position, quoted, SqlState, unsupported } from '../types/errors.js';
import { didYouMean, foldName } from '../types/names.js';
import type { Value } from '../types/value.js';

export type Format = 'csv' | 'json' | 'parquet' | 'arrow';
export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

export interface FileOptions {
  readonly delimiter?: string;
  readonly quote?: string;
  readonly escape?: string;
  readonly nullText?: string;
  readonly header?: boolean;
  readonly skippedLines?: number;
  readonly padsRows?: boolean;
  readonly encoding?: Encoding;
  readonly decimalSeparator?: '.' | ',';
  readonly dateOrder?: 'dmy' | 'mdy';
  readonly dateFormat?: string;
  readonly allText?: boolean;
  /** How many rows decide the types. */
  readonly sampleSize?: number;
  readonly ignoresErrors?: boolean;
  readonly rejectsTable?: string;
  readonly unionByName?: boolean;
  readonly addsFilename?: boolean;
  readonly escapesFormulas?: boolean;
  /** JSON is written as one array. */
  readonly asArray?: boolean;
  /** Arrow is written in its streaming format. */
  readonly asStream?: boolean;
  readonly codec?: 'snappy' | 'uncompressed';
  readonly rowGroupSize?: number;
}

export interface GivenOption {
  readonly name: string;
  readonly value: Value;
  readonly at: Position;
}

export interface FileFormat {
  readonly format: Format;
  readonly options: FileOptions;
}

interface OptionParser {
  readonly expected: string;
  parse(value: Value): FileOptions | undefined;
}

type Key = keyof FileOptions;
type Direction = 'read' | 'write';

function character(key: Key): OptionParser {
  return {
    expected: 'one ASCII character, other than a line end',
    parse(value) {
      const text = value === '\\t' ? '\t' : value;
      return typeof text === 'string' && /^[^\r\n\u0080-\uffff]$/.test(text) ? { [key]: text } : undefined;
    },
  };
}

function flag(key: Key): OptionParser {
  return { expected: 'true or false', parse: (value) => (typeof value === 'boolean' ? { [key]: value } : undefined) };
}

function text(key: Key): OptionParser {
  return { expected: 'a string', parse: (value) => (typeof value === 'string' ? { [key]: value } : undefined) };
}

function count(key: Key, least: bigint): OptionParser {
  return {
    expected: `a whole number from ${least}`,
    parse: (value) => (typeof value === 'bigint' && value >= least ? { [key]: Number(value) } : undefined),
  };
}

function choice(key: Key, choices: readonly string[], aliases: Readonly<Record<string, string>> = {}): OptionParser {
  const meanings = new Map([...choices.map((name) => [name, name] as const), ...Object.entries(aliases)]);
  return {
    expected: choices.map((name) => `'${name}'`).join(' or '),
    parse(value) {
      const meaning = typeof value === 'string' ? meanings.get(foldName(value)) : undefined;
      return meaning === undefined ? undefined : { [key]: meaning };
    },
  };
}

const sampleSize: OptionParser = {
  expected: 'a number of rows, or -1 for all',
  parse: (value) => (value === -1n ? { sampleSize: Number.MAX_VALUE } : count('sampleSize', 1n).parse(value)),
};

const DIALECT = {
  delimiter: character('delimiter'),
  delim: character('delimiter'),
  sep: character('delimiter'),
  quote: character('quote'),
  escape: character('escape'),
  header: flag('header'),
  null: text('nullText'),
  nullstr: text('nullText'),
};
const READING = { union_by_name: flag('unionByName'), filename: flag('addsFilename') };
const READING_TEXT = {
  ...READING,
  encoding: choice('encoding', ['utf-8', 'utf-16le', 'utf-16be', 'windows-1252'], {
    ...{ utf8: 'utf-8', 'utf-16': 'utf-16le' },
    ...{ cp1252: 'windows-1252', latin1: 'windows-1252', 'latin-1': 'windows-1252', 'iso-8859-1': 'windows-1252' },
  }),
  all_varchar: flag('allText'),
  sample_size: sampleSize,
  ignore_errors: flag('ignoresErrors'),
  rejects_table: text('rejectsTable'),
  date_order: choice('dateOrder', ['dmy', 'mdy']),
  dateformat: text('dateFormat'),
};

const OPTIONS: Record<Direction, Record<Format, Readonly<Record<string, OptionParser>>>> = {
  read: {
    csv: {
      ...DIALECT,
      ...READING_TEXT,
      skip: count('skippedLines', 0n),
      null_padding: flag('padsRows'),
      decimal_separator: choice('decimalSeparator', ['.', ',']),
    },
    json: READING_TEXT,
    parquet: READING,
    arrow: READING,
  },
  write: {
    csv: { ...DIALECT, escape_formulas: flag('escapesFormulas') },
    json: { array: flag('asArray') },
    parquet: {
      compression: choice('codec', ['snappy', 'uncompressed'], { none: 'uncompressed' }),
      row_group_size: count('rowGroupSize', 1n),
    },
    arrow: {},
  },
};

export const FORMAT_TITLES: Record<Format, string> = { csv: 'CSV', json: 'JSON', parquet: 'Parquet', arrow: 'Arrow' };

/** By extension or by the FORMAT option, with the options that the name implies for writing. */
const FORMAT_NAMES = new Map<string, readonly [Format, FileOptions?]>([
  ['csv', ['csv']],
  ['tsv', ['csv', { delimiter: '\t' }]],
  ['json', ['json', { asArray: true }]],
  ['jsonl', ['json']],
  ['ndjson', ['json']],
  ['parquet', ['parquet']],
  ['arrow', ['arrow']],
  ['feather', ['arrow']],
  ['ipc', ['arrow']],
  ['arrows', ['arrow', { asStream: true }]],
]);

function formatNameOf(path: string, option: GivenOption | undefined): string {
  const extension = foldName(/\.(\w+?)(\.gz)?$/i.exec(path)?.[1] ?? '');
  if (!option && /^(xlsx?|ods)$/.test(extension)) throw unsupported(`the file format .${extension}`);
  if (!option) return extension;
  const name = typeof option.value === 'string' ? foldName(option.value) : '';
  // FORMAT json does not make an array of a file that is named for lines.
  if (FORMAT_NAMES.has(name)) return FORMAT_NAMES.get(extension)?.[0] === name ? extension : name;
  const expected = [...FORMAT_NAMES.keys()].join(', ');
  throw new PleatError(SqlState.invalidParameterValue, `${option.name} must be one of ${expected}`, option.at);
}

function parseOption(format: Format, direction: Direction, { name, value, at }: GivenOption): FileOptions {
  const parsers = new Map(Object.entries(OPTIONS[direction][format]));
  const parser = parsers.get(foldName(name));
  if (!parser) {
    const what = `${FORMAT_TITLES[format]} option ${quoted(name)}${direction === 'write' ? ' for writing' : ''}`;
    throw new PleatError(SqlState.syntaxError, `there is no ${what}${didYouMean(name, parsers.keys())}`, at);
  }
  const option = parser.parse(value);
  if (!option) throw new PleatError(SqlState.invalidParameterValue, `${name} must be ${parser.expected}`, at);
  return option;
}

/** The format is `fixed`, or else named by an option, or else by the extension, or else CSV. */
export function chooseFormat(
  path: string,
  given: readonly GivenOption[],
  direction: Direction,
  fixed?: Format,
): FileFormat {
  const named = given.filter(({ name }) => foldName(name) === 'format');
  const [format, implied = {}] = FORMAT_NAMES.get(formatNameOf(fixed ? `.${fixed}` : path, named.at(-1))) ?? ['csv'];
  if (fixed && format !== fixed)
    throw new PleatError(SqlState.invalidParameterValue, `format must be ${fixed}`, named.at(-1)?.at);
  const options = given
    .filter((option) => !named.includes(option))
    .reduce(
      (all, option) => ({ ...all, ...parseOption(format, direction, option) }),
      direction === 'write' ? implied : {},
    );
  return { format, options };
}
