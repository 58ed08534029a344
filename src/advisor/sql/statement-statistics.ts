// A workload as a CSV export of pg_stat_statements. That view knows nothing of transactions, so each statement is one.
import { CsvError, parse } from 'csv-parse/browser/esm/sync';
import { quoted } from '../../types/errors.js';
import type { Dialect } from './dialects.js';
import { amountOf, type Entry } from './entry.js';
import { type Source, sourceError, splitScript } from './split-script.js';

const HEADER = /^(?=.*\bquery\b)(?=.*\bcalls\b)[\w" \t]*([,;\t|])[\w" \t,;|]*$/im;
const NAME_LENGTH = 48;

/** The header may follow a title. */
function headerOf(text: string): RegExpExecArray | undefined {
  return HEADER.exec(text.slice(0, 4096)) ?? undefined;
}

/** In 1.200, the point may as well stand between thousands. */
function countOf(text: string): number | undefined {
  return /\.\d{3}$/.test(text) ? undefined : amountOf(text);
}

export function isStatistics({ text, file }: Source): boolean {
  return /\.[ct]sv(\.gz)?$/i.test(file) || headerOf(text.trimStart())?.index === 0;
}

export function readStatistics({ text: given, file }: Source, dialect: Dialect): Entry[] {
  const text = given.replace(/\r\n?/g, '\n');
  const header = headerOf(text);
  if (!header)
    throw sourceError(
      file,
      1,
      'an export of pg_stat_statements needs a header with the columns query and calls, and rows if it has them',
    );
  const skipped = text.slice(0, header.index).split('\n').length - 1;
  const delimiter = /[,;\t|]/.exec(header[0])?.[0];
  const entries: Entry[] = [];
  const add = (
    { query = '', calls = '', rows = '' }: Partial<Record<string, string>>,
    lastLine: number,
    fields: readonly string[],
  ): void => {
    const line = lastLine - fields.join().split('\n').length + 1;
    const [frequency, total] = [countOf(calls), rows === '' ? 0 : countOf(rows)];
    if (frequency === undefined || total === undefined)
      throw sourceError(
        file,
        line,
        `calls and rows must be whole numbers without separators, not ${quoted(frequency === undefined ? calls : rows)}`,
      );
    const transaction = `line ${line}: ${query.trim().replace(/\s+/g, ' ').slice(0, NAME_LENGTH).trimEnd()}`;
    const statements = splitScript(query, dialect, line).filter(({ tokens }) => tokens.length > 0);
    // Even a statement that finds nothing looks at a row.
    for (const statement of statements.length > 0 ? statements : [{ line, tokens: [], problem: 'the query is empty' }])
      entries.push({ transaction, statement, frequency, rows: Math.max(total / Math.max(frequency, 1), 1) });
  };
  try {
    parse<Record<string, string>>(text.slice(header.index), {
      delimiter,
      columns: (names) => names.map((name) => name.toLowerCase()),
      skip_records_with_empty_values: true,
      skip_empty_lines: true,
      trim: true,
      on_record(record, { lines }) {
        add(record, skipped + lines, Object.values(record));
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw sourceError(file, skipped + Number(error.lines), error.message.replace(/ (on|at) line \d+/, ''));
  }
  return entries;
}
