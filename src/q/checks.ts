// What operations require of their data. Each check is a query, so nothing that Q knows can go stale under SQL's writes.
import { quoted } from '../types/errors.js';
import { outOfBounds, unfit } from './errors.js';
import { commonType, type Field } from './field-types.js';
import { Reduction } from './operation.js';
import type { Store } from './store.js';
import { IN_ROW_ORDER, POSITION, type Table } from './table.js';

export type SortType = 'ascending' | 'descending' | 'unsorted' | 'unknown';

/** The position of the first row that meets a condition. */
async function firstRow(table: Table, condition: string): Promise<number | undefined> {
  const [row = null] = await table.aggregate([`min(${POSITION})`], condition);
  return row === null ? undefined : Number(row);
}

export async function hasNulls(table: Table, { sql }: Field): Promise<boolean> {
  return (await firstRow(table, `${sql} IS NULL`)) !== undefined;
}

/** `problem` completes "row 3 of the table ...". */
export async function checkNoRow(table: Table, condition: string, problem: string, fault = unfit): Promise<void> {
  const row = await firstRow(table, condition);
  if (row !== undefined) throw fault(`row ${row} of ${quoted(table.name)} ${problem}`);
}

export async function checkDefined(table: Table, ...fields: Field[]): Promise<void> {
  for (const { name, sql } of fields)
    await checkNoRow(table, `${sql} IS NULL`, `has NULL in ${quoted(name)}, which must have none`);
}

/** Every value that is selected and not NULL is a position in `target`. */
export async function checkIndexes(table: Table, { sql, label }: Field, target: Table, where = 'true'): Promise<void> {
  const rows = await target.rowCount();
  const problem = `has an index in ${label} that is out of range for the ${rows} rows of ${quoted(target.name)}`;
  await checkNoRow(table, `${where} AND (${sql} < 0 OR ${sql} >= ${rows})`, problem, outOfBounds);
}

/** Half-open ranges of positions in `target`. */
export async function checkRanges(ranges: Table, lower: Field, upper: Field, target: Table): Promise<void> {
  await checkDefined(ranges, lower, upper);
  const rows = await target.rowCount();
  const problem = `has a range that is empty, or out of range for the ${rows} rows of ${quoted(target.name)}`;
  await checkNoRow(
    ranges,
    `NOT (0 <= ${lower.sql} AND ${lower.sql} < ${upper.sql} AND ${upper.sql} <= ${rows})`,
    problem,
    outOfBounds,
  );
}

/** Closed ranges of values, in ascending order, that can be compared with `values`. */
export async function checkIntervals(
  store: Store,
  ranges: Table,
  lower: Field,
  upper: Field,
  values: Field,
): Promise<void> {
  for (const bound of [lower, upper]) {
    commonType(bound, values);
    await checkAscending(store, ranges, bound);
  }
  await checkNoRow(ranges, `${lower.sql} > ${upper.sql}`, 'has a lower bound above its upper bound');
}

export async function checkAscending(store: Store, table: Table, field: Field): Promise<void> {
  await checkDefined(table, field);
  const pairs = table.select({ i: POSITION, falls: `${field.sql} < lag(${field.sql}) OVER (${IN_ROW_ORDER})` });
  const row = (await store.rows(`SELECT min(i) FROM ${pairs} WHERE falls`))[0]?.[0] ?? null;
  if (row !== null) throw unfit(`${field.label} must be sorted in ascending order, but falls at row ${Number(row)}`);
}

export async function checkSameRowCount(a: Table, b: Table): Promise<void> {
  const [first, second] = [await a.rowCount(), await b.rowCount()];
  if (first !== second) throw unfit(`${quoted(a.name)} has ${first} rows, but ${quoted(b.name)} has ${second}`);
}

/** Equal values count as ascending, and NULLs leave the order unknown. */
export function sortTypeOf(table: Table, { sql, type }: Field): Reduction<SortType> {
  const before = table.derive("\0before'", type, `lag(${sql}) OVER (${IN_ROW_ORDER})`).sql;
  const counts = [`${sql} IS NULL`, `${sql} < ${before}`, `${sql} > ${before}`].map(
    (test) => `count(*) FILTER (WHERE ${test}) > 0`,
  );
  return new Reduction(table, counts, ([isUnknown, falls, rises]) =>
    isUnknown ? 'unknown' : !falls ? 'ascending' : rises ? 'unsorted' : 'descending',
  );
}

export async function evaluate<Value>({ table, aggregates, finish }: Reduction<Value>): Promise<Value> {
  return finish(await table.aggregate(aggregates));
}
