// What the methods of the dynamic program share. A candidate is a possible start of the last merged row. It carries the
// running sums of the rows from there on: their duration, how far their mean lies above the latest row, and the total
// error. One more row of duration t, which lies d above that mean, adds d² · t · L / (L + t) to the error: constant time,
// as with prefix sums, but no difference of two large sums is ever taken.
import { arenaAllocate } from './arena';
import { field, floatField, put, setField } from './scalars';
import { NO_SPLIT, PassField } from './temporal-abi';

/** Makes room for `count` items of `bytes` each, and keeps those that there are. */
export function growItems(pass: usize, count: usize, bytes: usize): void {
  const capacity = max<usize>(2 * count, 64) * bytes;
  const items = arenaAllocate(field(pass, PassField.Arena), capacity);
  memory.copy(items, field(pass, PassField.Items), field(pass, PassField.Capacity));
  setField(pass, PassField.Items, items);
  setField(pass, PassField.Spare, 0);
  setField(pass, PassField.Capacity, capacity);
}

// @inline
export function reserveItems(pass: usize, count: usize, bytes: usize): usize {
  if (count * bytes > field(pass, PassField.Capacity)) growItems(pass, count, bytes);
  return field(pass, PassField.Items);
}

/** As much room as the items have. */
// @inline
export function spareItems(pass: usize): usize {
  if (!field(pass, PassField.Spare))
    setField(pass, PassField.Spare, arenaAllocate(field(pass, PassField.Arena), field(pass, PassField.Capacity)));
  return field(pass, PassField.Spare);
}

/** The error of the candidate that starts at a cell. */
// @inline
export function freshError(pass: usize, before: usize, cell: usize): f64 {
  return load<f64>(before + (cell << 3)) + floatField(pass, PassField.Price);
}

/** A candidate with a greater error at this cell is no part of the optimum. */
// @inline
export function errorLimit(pass: usize, cell: usize): f64 {
  const rooms = field(pass, PassField.Rooms);
  return rooms ? load<f64>(rooms + (cell << 3)) + floatField(pass, PassField.Allowance) : f64.MAX_VALUE;
}

// @inline
export function setCell(pass: usize, after: usize, cell: usize, error: f64, split: usize): void {
  store<f64>(after + (cell << 3), error);
  put(field(pass, PassField.Splits), cell, error < Infinity ? split : <usize>NO_SPLIT);
}

/** Goes past the cells at which no candidate can start, while there is none. */
export function skipCells(pass: usize, before: usize, after: usize, from: usize, limit: usize): usize {
  let cell = from;
  for (; cell < limit && freshError(pass, before, cell) > errorLimit(pass, cell); cell++)
    setCell(pass, after, cell, Infinity, 0);
  return cell;
}
