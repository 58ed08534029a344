// From a schema and a workload in any of its forms to an instance.
import { groupBy, sumOf } from '../../types/arrays.js';
import { defined, PleatError, quoted, SqlState } from '../../types/errors.js';
import { checkInstance } from '../check-instance.js';
import { type Attribute, idOf, type Instance, type Query } from '../instance.js';
import { AccessFinder, type Columns } from './accesses.js';
import { readAnnotatedScript } from './annotated-script.js';
import type { Entry } from './entry.js';
import { POSITION } from './outline-environment.js';
import type { Schema } from './schema.js';
import type { Source } from './split-script.js';
import { StatementKinds } from './statement-kinds.js';
import { isStatistics, readStatistics } from './statement-statistics.js';
import type { Token } from './tokens.js';

export interface Skipped {
  readonly file: string;
  readonly line: number;
  readonly reason: string;
  /** Of all the times that statements run. */
  readonly share: number;
  /** It may touch tables, so the advice misses its load. */
  readonly isUnread: boolean;
}

export interface Workload {
  readonly instance: Instance;
  readonly skipped: readonly Skipped[];
}

export interface WorkloadOptions {
  /** Skips the statements of a script that cannot be read. Those of pg_stat_statements always are. */
  readonly keepGoing?: boolean;
}

const MOST_PROBLEMS_SHOWN = 20;

function attributesOf({ tables }: Schema): Pick<Instance, 'attributes' | 'wholeTables'> {
  return {
    attributes: tables.flatMap(({ name: table, columns, key }) =>
      columns.map(({ name, width }): Attribute => ({ table, name, width, key: key.includes(name) })),
    ),
    // Without a key, fragments could not be joined again. With nothing else, there are none.
    wholeTables: tables
      .filter(({ key, columns }) => key.length === 0 || key.length === columns.length)
      .map(({ name }) => name),
  };
}

export function isInstance({ text, file }: Source): boolean {
  return /\.json(\.gz)?$/i.test(file) || text.trimStart().startsWith('{');
}

/** An instance as JSON. It may leave its attributes to a schema. */
export function readInstance({ text, file }: Source, schema?: Schema): Instance {
  try {
    const given: unknown = JSON.parse(text);
    return checkInstance(
      schema && typeof given === 'object' && given && !('attributes' in given)
        ? { ...given, ...attributesOf(schema) }
        : given,
    );
  } catch (error) {
    if (error instanceof PleatError) throw new PleatError(error.code as SqlState, `${file}: ${error.message}`);
    const { message } = error as SyntaxError;
    // Only some of the parser's messages have a position. The others quote the place.
    const offset = /position (\d+)/.exec(message)?.[1];
    const line = offset === undefined ? '' : `:${text.slice(0, Number(offset)).split('\n').length}`;
    throw new PleatError(SqlState.syntaxError, `${file}${line}: ${message.replace(/\s+/g, ' ')}`);
  }
}

function queriesOf(
  entry: Entry,
  work: readonly Token[],
  finder: AccessFinder,
  fallbacks: ReadonlyMap<string, string>,
): Query[] {
  const { frequency, rows, rowsByTable = [] } = entry;
  const { reads, writes } = finder.accessesOf(work);
  const counts = new Map<string, number>();
  for (const [name, count] of rowsByTable) {
    const table = finder.tableNamed(name) ?? '';
    if (!reads.has(table) && !writes.has(table))
      throw new PleatError(
        SqlState.undefinedTable,
        `rows are given for ${quoted(name)}, which the statement does not touch`,
      );
    counts.set(table, count);
  }
  const queryOf = (kind: Query['kind'], columns: Columns): Query => ({
    kind,
    frequency,
    rows: Object.fromEntries([...columns.keys()].map((table) => [table, counts.get(table) ?? rows])),
    attributes: [...columns].flatMap(([table, names]) =>
      (names.size > 0 ? [...names] : [defined(fallbacks.get(table))]).map((name) => idOf({ table, name })),
    ),
  });
  return [queryOf('read', reads), queryOf('write', writes)].filter(({ attributes }) => attributes.length > 0);
}

export async function readWorkload(
  source: Source,
  schema: Schema,
  { keepGoing }: WorkloadOptions = {},
): Promise<Workload> {
  if (isInstance(source)) return { instance: readInstance(source, schema), skipped: [] };
  const { file } = source;
  const isExport = isStatistics(source);
  const entries = (isExport ? readStatistics : readAnnotatedScript)(source, schema.dialect);
  const finder = await AccessFinder.of(schema);
  const kinds = new StatementKinds(schema);
  // Counting rows reads no column, but needs some fragment.
  const fallbacks = new Map(schema.tables.map(({ name, key, columns }) => [name, key[0] ?? defined(columns[0]).name]));
  const total = sumOf(entries, ({ frequency }) => frequency);
  const skipped: Skipped[] = [];
  const read = entries.flatMap((entry) => {
    const { line, tokens, problem } = entry.statement;
    let work: readonly Token[] | undefined;
    const share = entry.frequency && entry.frequency / total;
    try {
      if (problem) throw new PleatError(SqlState.syntaxError, problem);
      work = kinds.workOf(tokens);
      const queries = work ? queriesOf(entry, work, finder, fallbacks) : [];
      if (work && queries.length === 0) kinds.refuseOwnFunctions(work);
      if (queries.length === 0)
        skipped.push({ file, line, share, reason: 'it reads and writes no rows of the schema', isUnread: false });
      return queries.map((query) => ({ name: entry.transaction, query }));
    } catch (error) {
      if (!(error instanceof PleatError)) throw error;
      skipped.push({
        file,
        line: (work?.[0]?.line ?? line) + (error.line ?? 1) - 1,
        share,
        reason: error.message.replace(POSITION, ''),
        isUnread: true,
      });
      return [];
    }
  });

  const problems = skipped.filter(({ isUnread }) => isUnread).map(({ line, reason }) => `${file}:${line}: ${reason}`);
  if (read.length === 0 || (problems.length > 0 && !keepGoing && !isExport)) {
    const more = problems.length > MOST_PROBLEMS_SHOWN ? [`and ${problems.length - MOST_PROBLEMS_SHOWN} more`] : [];
    const ending =
      read.length === 0
        ? `${file} has no statement that reads or writes a table of ${schema.file}`
        : 'Mend them, or skip them with --keep-going.';
    throw new PleatError(SqlState.syntaxError, [...problems.slice(0, MOST_PROBLEMS_SHOWN), ...more, ending].join('\n'));
  }
  const transactions = [...groupBy(read, ({ name }) => name)].map(([name, own]) => ({
    name,
    queries: own.map(({ query }) => query),
  }));
  return { instance: { ...attributesOf(schema), transactions }, skipped };
}
