import { defined } from '../types/errors.js';
import { liveRows, type RowGroup, type Table } from './table.js';

const starts = new WeakMap<readonly RowGroup[], readonly number[]>();

/** The position of a group's first live row in its table. */
export function rowsBefore({ rowGroups }: Table, group: number): number {
  let known = starts.get(rowGroups);
  if (!known) {
    let total = 0;
    known = rowGroups.map((rowGroup) => (total += liveRows(rowGroup)) - liveRows(rowGroup));
    starts.set(rowGroups, known);
  }
  return defined(known[group]);
}
