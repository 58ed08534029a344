// Runs the records of one file on a new database.
import { connect, type Connection, PleatError } from '../../index.js';
import { EXACT_VALUES } from '../cells.js';
import { describeError } from '../output.js';
import { visible } from '../../types/display.js';
import { parseRecords, type QueryRecord, SEPARATOR, type StatementRecord } from './records.js';
import { hashLine, linesLike, spellRows } from './results.js';

export interface RunOptions {
  /** SQL to run first. */
  readonly setUp: string;
  /** Take Pleat's results as the expected ones. */
  readonly complete: boolean;
}

export interface Failure {
  readonly line: number;
  readonly sql: string;
  readonly problem: string;
}

export interface FileOutcome {
  passed: number;
  skipped: number;
  readonly failures: Failure[];
  /** The file with Pleat's results, if that was asked for and differs. */
  completed?: string;
}

const LINES_OF_DIFFERENCE = 8;

function describeDifference(expected: readonly string[], actual: readonly string[]): string | undefined {
  let first = 0;
  while (first < expected.length && expected[first] === actual[first]) first++;
  if (first === expected.length && first === actual.length) return undefined;
  const excerpt = (lines: readonly string[], sign: string): string[] => {
    const part = lines
      .slice(first, first + LINES_OF_DIFFERENCE)
      .map((line) => line.split('\t').map(visible).join('\t'));
    const more = lines.length - first - part.length;
    return [...part, ...(more > 0 ? [`... ${more} more`] : [])].map((line) => `${sign} ${line}`);
  };
  const heading = `the result differs from its line ${first + 1} on (- expected, + actual)`;
  return [heading, ...excerpt(expected, '-'), ...excerpt(actual, '+')].join('\n');
}

async function checkStatement(db: Connection, { sql, error: wanted }: StatementRecord): Promise<string | undefined> {
  try {
    await db.exec(sql);
    return wanted === undefined ? undefined : 'the statement succeeded, but should have failed';
  } catch (error) {
    // A fault of the engine is never the error that a test expects.
    if (wanted === undefined || !(error instanceof PleatError) || error.code === 'XX000') return describeError(error);
    const text = wanted.startsWith(error.code) ? wanted.slice(error.code.length).trimStart() : wanted;
    if (error.message.includes(text)) return undefined;
    return `expected an error with ${JSON.stringify(wanted)}, not:\n${describeError(error)}`;
  }
}

class QueryChecker {
  hashThreshold = 0;
  /** The lines to replace, in rising order. */
  readonly edits: { readonly at: readonly [number, number]; readonly lines: readonly string[] }[] = [];
  private readonly labels = new Map<string, { hash: string; line: number }>();

  constructor(
    private readonly db: Connection,
    private readonly complete: boolean,
  ) {}

  async check(record: QueryRecord): Promise<string | undefined> {
    const { types, label, expected, line } = record;
    const result = await this.db.query(record.sql);
    if (result.columns.length !== types.length)
      return `expected ${types.length} columns, but the query gives ${result.columns.length}`;
    const differenceOf = (spelled: string[][]): string | undefined =>
      describeDifference(expected ?? [], linesLike(spelled, expected ?? []));
    let rows = spellRows(result, record);
    let difference = differenceOf(rows);
    // DuckDB's files write I for any column, and SQLite's mean a number by it.
    if (difference && !differenceOf(spellRows(result, record, true)))
      [rows, difference] = [spellRows(result, record, true), undefined];
    if (label !== undefined) {
      const hash = hashLine(rows.flat());
      const first = this.labels.get(label) ?? { hash, line };
      this.labels.set(label, first);
      if (first.hash !== hash) return `the result differs from that of line ${first.line}, which has the same label`;
      if (!expected && !this.complete) return undefined;
    }

    if (!difference || !this.complete) return difference;
    const isLong = this.hashThreshold > 0 && rows.flat().length > this.hashThreshold;
    this.edits.push({ at: record.resultLines, lines: isLong ? [hashLine(rows.flat())] : linesLike(rows, []) });
    return undefined;
  }
}

export async function runTestFile(text: string, { setUp, complete }: RunOptions): Promise<FileOutcome> {
  const outcome: FileOutcome = { passed: 0, skipped: 0, failures: [] };
  const lines = text.split(/\r\n?|\n/);
  const db = await connect(undefined, EXACT_VALUES);
  const queries = new QueryChecker(db, complete);
  try {
    await db.exec(setUp);
    for (const record of parseRecords(lines)) {
      const { kind, line, skipped } = record;
      if (skipped) outcome.skipped += Number('sql' in record);
      else if (kind === 'halt') break;
      else if (kind === 'hash-threshold') queries.hashThreshold = record.values;
      else if (kind === 'malformed') outcome.failures.push({ line, sql: '', problem: record.problem });
      else {
        const problem = await (kind === 'query'
          ? queries.check(record).catch(describeError)
          : checkStatement(db, record));
        if (problem === undefined) outcome.passed++;
        else outcome.failures.push({ line, sql: record.sql, problem });
      }
    }
  } finally {
    await db.close();
  }
  if (queries.edits.length === 0) return outcome;
  const pieces = queries.edits.map(({ at, lines: result }, i) => [
    ...lines.slice(queries.edits[i - 1]?.at[1], at[0]),
    SEPARATOR,
    ...result,
  ]);
  const completed = [...pieces.flat(), ...lines.slice(queries.edits.at(-1)?.at[1])];
  return { ...outcome, completed: completed.join(/\r\n?|\n/.exec(text)?.[0] ?? '\n') };
}
