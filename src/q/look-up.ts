import type { Field } from './field-types.js';
import { POSITION, type Table } from './table.js';

/** A query with a value for each row of a table, in order: the `v` of the one row of `pairs` whose `k` is the row's key. */
export function lookUp(table: Table, key: Field | string, pairs: string, value = 'p.v'): string {
  return `SELECT ${value} FROM ${table.select({ i: POSITION, k: key })} t LEFT JOIN (${pairs}) p ON p.k = t.k ORDER BY t.i`;
}
