// Reads the records of a sqllogictest file: SQLite's format, and DuckDB's rows on one line.

export const ENGINE = 'pleat';
export const SEPARATOR = '----';

interface Located {
  /** Counted from 1. */
  readonly line: number;
  readonly skipped: boolean;
}

export interface StatementRecord extends Located {
  readonly kind: 'statement';
  readonly sql: string;
  /** The error's SQLSTATE, a part of its message, or both. Absent if it must succeed. */
  readonly error?: string;
}

export interface QueryRecord extends Located {
  readonly kind: 'query';
  readonly sql: string;
  /** A letter for each column: I, R or T. */
  readonly types: string;
  readonly sort: 'nosort' | 'rowsort' | 'valuesort';
  /** Queries with the same label must give the same result. */
  readonly label?: string;
  /** Absent if the record has no separator. */
  readonly expected?: readonly string[];
  /** The indexes of the lines from the separator to the end of the record. */
  readonly resultLines: readonly [start: number, end: number];
}

export type TestRecord =
  | StatementRecord
  | QueryRecord
  | (Located & { readonly kind: 'halt' })
  | (Located & { readonly kind: 'hash-threshold'; readonly values: number })
  | (Located & { readonly kind: 'malformed'; readonly problem: string });

const SORT_MODES = ['nosort', 'rowsort', 'valuesort'] as const;

/** `lines[start]` is the record's command, and `end` its first blank line. */
function parseRecord(lines: readonly string[], start: number, end: number, skipped: boolean): TestRecord {
  const place = { line: start + 1, skipped };
  const [command = '', first = '', ...rest] = (lines[start] ?? '').trim().split(/\s+/);
  let separator = start + 1;
  while (separator < end && lines[separator]?.trimEnd() !== SEPARATOR) separator++;
  const sql = lines.slice(start + 1, separator).join('\n');
  const expected = separator < end ? lines.slice(separator + 1, end) : undefined;
  const malformed = (problem: string): TestRecord => ({ ...place, kind: 'malformed', problem });

  if (command === 'halt') return { ...place, kind: 'halt' };
  if (command === 'hash-threshold')
    return /^\d+$/.test(first) ? { ...place, kind: command, values: Number(first) } : malformed('expected a number');
  if (command !== 'statement' && command !== 'query') return malformed(`unknown record ${JSON.stringify(command)}`);
  if (sql.trim() === '') return malformed('the record has no SQL');
  if (command === 'statement') {
    if (first === 'ok') return { ...place, kind: command, sql };
    if (first !== 'error') return malformed('expected "statement ok" or "statement error"');
    return { ...place, kind: command, sql, error: expected?.join('\n') ?? rest.join(' ') };
  }
  if (!/^[IRT]+$/.test(first)) return malformed('expected a letter I, R or T for each column');
  const sort = SORT_MODES.find((mode) => mode === rest[0]);
  const label = rest[sort ? 1 : 0];
  return {
    ...place,
    kind: command,
    sql,
    types: first,
    sort: sort ?? 'nosort',
    label,
    expected,
    resultLines: [separator, end],
  };
}

export function* parseRecords(lines: readonly string[]): Generator<TestRecord> {
  let skipped = false;
  for (let start = 0; start < lines.length; start++) {
    const [command = '', engine] = (lines[start] ?? '').trim().split(/\s+/, 2);
    if (command === 'skipif' || command === 'onlyif') {
      skipped ||= (engine === ENGINE) === (command === 'skipif');
    } else if (command !== '' && !command.startsWith('#')) {
      let end = start + 1;
      const hasBody = command !== 'halt' && command !== 'hash-threshold';
      while (hasBody && end < lines.length && lines[end]?.trim() !== '') end++;
      yield parseRecord(lines, start, end, skipped);
      [start, skipped] = [end - 1, false];
    }
  }
}
