// The statements that put a program's data, and a file's bad rows, into tables.
import type { Table } from 'apache-arrow';
import type { PiecewiseFile } from '../formats/decoded-rows.js';
import { describeJsData } from '../formats/js-data.js';
import type { Statement } from '../parser/ast.js';
import { parseOne } from '../parser/parse.js';
import { quoteName } from '../parser/quote.js';
import { PleatError, SqlState } from '../types/errors.js';
import type { Runner } from './runner.js';
import { GIVEN_DATA, type Reject } from './statement-files.js';

/** An array of objects, an object of arrays and typed arrays, or an Arrow table. */
export type TableData = readonly object[] | Readonly<Record<string, ArrayLike<unknown>>> | Table;

/** By its parts, since it may come from another copy of the library. */
function isArrowTable(data: unknown): data is Table {
  return (
    typeof data === 'object' &&
    data !== null &&
    'batches' in data &&
    'schema' in data &&
    'numRows' in data &&
    !Array.isArray(data.schema)
  );
}

export async function describeGiven(name: string, data: unknown): Promise<PiecewiseFile> {
  if (typeof name !== 'string' || name === '')
    throw new PleatError(SqlState.invalidParameterValue, 'the name of a table comes first');
  return isArrowTable(data)
    ? (await import('../formats/arrow/read-arrow.js')).describeArrowTable(name, data)
    : describeJsData(name, data);
}

export function registration({ path: name, columns }: PiecewiseFile): Statement {
  if (columns.length === 0) throw new PleatError(SqlState.invalidParameterValue, 'the data has no columns');
  return parseOne('create table as', `CREATE OR REPLACE TEMP TABLE ${quoteName(name)} AS FROM '${GIVEN_DATA}'`);
}

export function insertion({ path: name, columns }: PiecewiseFile): Statement {
  const names = columns.map((column) => quoteName(column.name)).join();
  return parseOne('insert', `INSERT INTO ${quoteName(name)} (${names}) FROM '${GIVEN_DATA}'`);
}

/** The table is created if need be. */
export async function keepRejects(
  runner: Runner,
  table: string,
  rejects: readonly Reject[],
  isTemporary: boolean,
): Promise<void> {
  const columns = 'file TEXT, line BIGINT, column_name TEXT, error TEXT, text TEXT';
  const existing = runner.catalog.find(table);
  const manner = isTemporary ? 'OR REPLACE TEMP TABLE' : 'TABLE';
  if (!existing || isTemporary)
    await runner.run(parseOne('create table', `CREATE ${manner} ${quoteName(table)} (${columns})`));
  if (rejects.length === 0) return;
  const rows = rejects.map(({ path, line, column, problem, text }) => ({
    ...{ file: path, line, column_name: typeof column === 'string' ? column : null },
    ...{ error: problem.replace(/\p{Surrogate}/gu, '\ufffd'), text },
  }));
  const data = describeJsData(table, rows);
  await runner.load(insertion(data), data);
}
