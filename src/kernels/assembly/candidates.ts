// What the methods of the dynamic program share. A candidate is a possible start of the last merged row. It carries the
// running sums of the rows from there on: their duration, how far their mean lies above the latest row, and the total
// error. One more row of duration t, which lies d above that mean, adds d² · t · L / (L + t) to the error: constant time,
// as with prefix sums, but no difference of two large sums is ever taken.
import { arenaAllocate } from './arena';
import { field, setField } from './scalars';
import { PassField } from './temporal-abi';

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
