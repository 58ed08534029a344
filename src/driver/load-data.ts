// The statements that put a program's data, and a file's bad rows, into tables.
import type { Table } from 'apache-arrow';
import type { PiecewiseFile } from '../formats/decoded-rows.js';
import { describeJsData } from '../formats/js-data.js';
import type { Statement } from '../parser/ast.js';
import { parseOne } from '../parser/parse.js';
import { quoteName } from '../parser/quote.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { typeName } from '../types/sql-type.js';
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

export function insertion({ path: name, columns, estimatedRows }: PiecewiseFile): Statement {
  if (columns.length === 0 && estimatedRows > 0)
    throw new PleatError(SqlState.invalidParameterValue, 'the data has no columns');
  if (columns.length === 0) return parseOne('delete', `DELETE FROM ${quoteName(name)} WHERE false`);
  const names = columns.map((column) => quoteName(column.name)).join();
  return parseOne('insert', `INSERT INTO ${quoteName(name)} (${names}) FROM '${GIVEN_DATA}'`);
}

const REJECT_COLUMNS = 'file TEXT, line BIGINT, column_name TEXT, error TEXT, text TEXT';

/** A statement that writes adds to a lasting table, and one that only reads makes a temporary one afresh. */
export async function keepRejects(
  runner: Runner,
  table: string,
  rejects: readonly Reject[],
  isTemporary: boolean,
): Promise<void> {
  const existing = runner.catalog.find(table);
  const refuse = (problem: string): never => {
    throw new PleatError(SqlState.duplicateTable, `${quoted(table)} ${problem}; name another rejects_table`);
  };
  const columns =
    existing?.kind === 'table' && existing.columns.map(({ name, type }) => `${name} ${typeName(type)}`).join(', ');
  if (existing && columns !== REJECT_COLUMNS) refuse(`exists, and does not have the columns (${REJECT_COLUMNS})`);
  if (existing && isTemporary && !existing.temporary) refuse('is a lasting table, to which a query cannot add');
  if (existing?.temporary) runner.catalog = runner.catalog.without(table);
  const creation = `CREATE ${isTemporary ? 'TEMP' : ''} TABLE IF NOT EXISTS ${quoteName(table)} (${REJECT_COLUMNS})`;
  await runner.run(parseOne('create table', creation));
  if (rejects.length === 0) return;
  const rows = rejects.map(({ path, line, column, problem, text }) => ({
    ...{ file: path, line, column_name: typeof column === 'string' ? column : null },
    ...{ error: problem.replace(/\p{Surrogate}/gu, '\ufffd'), text },
  }));
  const data = describeJsData(table, rows);
  await runner.load(insertion(data), data);
}
