// Enforces constraints after a write, by queries over the rows that it changed. So they hold at the end of each
// statement, and the optimizer decides between an index and a join.
import { quoteName } from '../parser/quote.js';
import type { Write } from '../planner/write.js';
import { rowCount } from '../storage/statistics.js';
import {
  type Check,
  type ForeignKey,
  type Index,
  plainTable,
  type RowGroup,
  type Table,
  uniqueIndexes,
} from '../storage/table.js';
import { defined, PleatError, quoted, SqlState } from '../types/errors.js';
import type { Runner } from './runner.js';

/** No table of a user has this name, and no column starts like this. */
const CHANGES = '\0changes';
const OLD = '\0old ';
const MOST_LOOKED_UP = 8;

/** The changed rows: their new values under the columns' own names, and old ones beside them. */
export function changesTable({ table, adds, old }: Write, rowGroups: readonly RowGroup[]): Table {
  const before = old.map((name) => ({
    ...defined(table.columns.find((column) => column.name === name)),
    name: OLD + name,
  }));
  return plainTable(CHANGES, [...(adds ? table.columns : []), ...before], rowGroups);
}

/** What RETURNING reads: the new rows, or the deleted ones. */
export function returnedRows({ table }: Write, { rowGroups }: Table): Table {
  return plainTable(CHANGES, table.columns, rowGroups);
}

function names(columns: readonly string[], prefix = ''): string {
  return columns.map((name) => prefix + quoteName(name)).join();
}

/** The columns' values in the first row of `from` that meets the condition, as `(a, b) = (1, "x")`. */
async function findRow(
  runner: Runner,
  columns: readonly string[],
  from: string,
  changes: Table,
): Promise<string | undefined> {
  const sql = `SELECT ${columns.map((name) => `r.${quoteName(name)}::TEXT`).join()} FROM ${from} LIMIT 1`;
  const [row] = (await runner.query(sql, changes)).arrays();
  const show = (value: unknown): string =>
    typeof value !== 'string' ? 'NULL' : /^[\w.:-]{1,40}$/.test(value) ? value : quoted(value);
  return row && `(${columns.join(', ')}) = (${row.map(show).join(', ')})`;
}

async function checkCondition(runner: Runner, table: Table, { name, source }: Check, changes: Table): Promise<void> {
  const shown = table.columns.slice(0, 8).map((column) => column.name);
  const row = await findRow(runner, shown, `${quoteName(CHANGES)} r WHERE NOT (${source})`, changes);
  if (row)
    throw new PleatError(
      SqlState.checkViolation,
      `the row ${row} of ${quoted(table.name)} fails the check ${quoted(name)}: ${source}`,
    );
}

/** Looking a few rows up one by one is quicker than planning a join. False also if the rows are many. */
async function eachHasOneMatch(
  runner: Runner,
  changes: Table,
  columns: readonly string[],
  table: string,
  key: readonly string[],
): Promise<boolean> {
  if (rowCount(changes) > MOST_LOOKED_UP || changes.rowGroups.some(({ deleted }) => deleted)) return false;
  const sql = `SELECT 1 FROM ${quoteName(table)} WHERE ${key.map((name) => `${quoteName(name)} = ?`).join(' AND ')}`;
  for (const values of runner.read(changes, columns))
    if (values.every(({ value }) => value !== null) && (await runner.query(sql, undefined, values)).rowCount !== 1)
      return false;
  return true;
}

async function checkUnique(runner: Runner, table: Table, { name, columns }: Index, changes: Table): Promise<void> {
  if (await eachHasOneMatch(runner, changes, columns, table.name, columns)) return;
  const key = names(columns);
  const suspects =
    rowCount(changes) === rowCount(table)
      ? `(${key}) = (${key})`
      : `(${key}) IN (SELECT ${key} FROM ${quoteName(CHANGES)})`;
  const row = await findRow(
    runner,
    columns,
    `${quoteName(table.name)} r WHERE ${suspects} GROUP BY ${key} HAVING count(*) > 1`,
    changes,
  );
  if (row)
    throw new PleatError(
      SqlState.uniqueViolation,
      `the key ${row} would occur twice in ${quoted(table.name)}, against ${quoted(name)}`,
    );
}

function lacksParent({ columns, parent, references }: ForeignKey): string {
  const own = names(columns, 'r.');
  return `(${own}) = (${own}) AND NOT EXISTS (FROM ${quoteName(parent)} p WHERE (${names(references, 'p.')}) = (${own}))`;
}

async function checkParentExists(runner: Runner, table: Table, key: ForeignKey, changes: Table): Promise<void> {
  if (await eachHasOneMatch(runner, changes, key.columns, key.parent, key.references)) return;
  const row = await findRow(runner, key.columns, `${quoteName(CHANGES)} r WHERE ${lacksParent(key)}`, changes);
  if (!row) return;
  throw new PleatError(
    SqlState.foreignKeyViolation,
    `the key ${row} of ${quoted(table.name)} is not in ${quoted(key.parent)}, against ${quoted(key.name)}`,
  );
}

/** The rows `r` of the child that referred to a row `x` of the changes, whose key is gone or has changed. */
function wasReferring({ columns, references }: ForeignKey, isUpdate: boolean): string {
  const old = names(
    references.map((name) => OLD + name),
    'x.',
  );
  return `(${names(columns, 'r.')}) = (${old})${isUpdate ? ` AND (${old}) IS DISTINCT FROM (${names(references, 'x.')})` : ''}`;
}

async function followParent(
  runner: Runner,
  child: Table,
  key: ForeignKey,
  isUpdate: boolean,
  changes: Table,
): Promise<void> {
  const action = isUpdate ? key.onUpdate : key.onDelete;
  if (action === 'no action' || action === 'restrict') return;
  const [target, rest] = [`${quoteName(child.name)} r`, `${quoteName(CHANGES)} x WHERE ${wasReferring(key, isUpdate)}`];
  const valueOf = (i: number): string =>
    action === 'cascade' ? `x.${quoteName(defined(key.references[i]))}` : action.slice('set '.length);
  const assignments = key.columns.map((name, i) => `${quoteName(name)} = ${valueOf(i)}`).join();
  const sql =
    action === 'cascade' && !isUpdate
      ? `DELETE FROM ${target} WHERE EXISTS (FROM ${rest})`
      : `UPDATE ${target} SET ${assignments} FROM ${rest}`;
  await runner.query(sql, changes);
}

async function checkNoOrphans(
  runner: Runner,
  child: Table,
  key: ForeignKey,
  isUpdate: boolean,
  changes: Table,
): Promise<void> {
  const action = isUpdate ? key.onUpdate : key.onDelete;
  if (action === 'cascade' || action === 'set null') return;
  const referred = `EXISTS (FROM ${quoteName(CHANGES)} x WHERE ${wasReferring(key, isUpdate)})`;
  const from = `${quoteName(child.name)} r WHERE ${referred}${action === 'restrict' ? '' : ` AND ${lacksParent(key)}`}`;
  const row = await findRow(runner, key.columns, from, changes);
  if (!row) return;
  throw new PleatError(
    SqlState.foreignKeyViolation,
    `the key ${row} of ${quoted(child.name)} still refers to ${quoted(key.parent)}, by ${quoted(key.name)}`,
  );
}

type Constraints = Pick<Table, 'checks' | 'indexes' | 'foreignKeys'>;

async function checkRows(
  runner: Runner,
  table: Table,
  { checks, indexes, foreignKeys }: Constraints,
  changes: Table,
): Promise<void> {
  for (const check of checks) await checkCondition(runner, table, check, changes);
  for (const key of uniqueIndexes({ ...table, indexes })) await checkUnique(runner, table, key, changes);
  for (const key of foreignKeys) await checkParentExists(runner, table, key, changes);
}

/** `table` is in the runner's catalog, with the changes made. */
export async function enforceConstraints(
  runner: Runner,
  table: Table,
  { adds, old, assigned }: Write,
  changes: Table,
): Promise<void> {
  const isConcerned = ({ columns }: Index | ForeignKey): boolean => columns.some((name) => assigned.includes(name));
  const concerned = {
    checks: table.checks,
    indexes: table.indexes.filter(isConcerned),
    foreignKeys: table.foreignKeys.filter(isConcerned),
  };
  if (adds) await checkRows(runner, table, concerned, changes);
  if (old.length === 0) return;
  const children = runner.catalog
    .referencesTo(table.name)
    .filter(({ key }) => key.references.every((name) => old.includes(name)));
  for (const { child, key } of children) await followParent(runner, child, key, adds, changes);
  for (const { child, key } of children) await checkNoOrphans(runner, child, key, adds, changes);
}

/** Checks every row against the constraints that `before` did not have. */
export async function checkNewConstraints(runner: Runner, before: Table, table: Table): Promise<void> {
  const rows = plainTable(CHANGES, table.columns, table.rowGroups);
  for (const { name } of table.columns.filter((column, i) => column.notNull && !before.columns[i]?.notNull)) {
    if (await findRow(runner, [name], `${quoteName(CHANGES)} r WHERE ${quoteName(name)} IS NULL`, rows))
      throw new PleatError(SqlState.notNullViolation, `the column ${quoted(name)} has NULLs`);
  }
  const added = <T>(now: readonly T[], then: readonly T[]): T[] =>
    now.filter((constraint) => !then.includes(constraint));
  const constraints = {
    checks: added(table.checks, before.checks),
    indexes: added(table.indexes, before.indexes),
    foreignKeys: added(table.foreignKeys, before.foreignKeys),
  };
  await checkRows(runner, table, constraints, rows);
}
