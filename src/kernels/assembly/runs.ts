// Runs of equal keys in a sorted list of rows, and searches within them. Keys are described as for sorting.
import { Lane, SortKeyField } from './abi';
import { isNullField } from './join';
import { at, put, textEqual, valueLess } from './scalars';

// @inline
function keyField(key: usize, field: i32): i32 {
  return load<i32>(key + <usize>field);
}

// @inline
function sameKeys(a: usize, b: usize, keys: usize, keyCount: usize): bool {
  for (let key = keys; key < keys + keyCount * SortKeyField.Size; key += SortKeyField.Size) {
    const nullOffset = keyField(key, SortKeyField.NullOffset);
    if (isNullField(a, nullOffset) != isNullField(b, nullOffset)) return false;
    const lane = keyField(key, SortKeyField.Lane);
    const x = a + <usize>keyField(key, SortKeyField.Offset);
    const y = b + <usize>keyField(key, SortKeyField.Offset);
    if (lane == Lane.Int) {
      if (load<u64>(x) != load<u64>(y)) return false;
    } else if (lane == Lane.Text ? !textEqual(x, y) : valueLess(lane, x, y) || valueLess(lane, y, x)) return false;
  }
  return true;
}

/** The first position in [from, to) at which a run starts, or `to`. */
export function nextRunStart(rows: usize, from: usize, to: usize, keys: usize, keyCount: usize): i32 {
  if (from == 0 || from >= to) return <i32>from;
  const member = at(rows, from - 1);
  // The steps grow while the run goes on, and start again from one when they overshoot.
  let position = from;
  for (let step: usize = 1, limit = to; position < limit;) {
    const probe = min(position + step, limit) - 1;
    if (sameKeys(member, at(rows, probe), keys, keyCount)) {
      position = probe + 1;
      step += (step >> 1) | usize(position - from > 3);
    } else {
      limit = probe;
      step = 1;
    }
  }
  return <i32>position;
}

/** For each position, where its run starts and where the next does. */
export function markRuns(rows: usize, count: usize, keys: usize, keyCount: usize, starts: usize, ends: usize): void {
  for (let start: usize = 0, end: usize = 0; start < count; start = end) {
    end = <usize>nextRunStart(rows, start + 1, count, keys, keyCount);
    for (let i = start; i < end; i++) {
      put(starts, i, start);
      put(ends, i, end);
    }
  }
}

/**
 * The first position in [from, to) whose key does not come before the value at `bound`, or with `after` the first
 * whose key comes after it. The rows are in the order of `key`.
 */
export function searchRows(rows: usize, from: usize, to: usize, key: usize, bound: usize, after: bool): i32 {
  const lane = keyField(key, SortKeyField.Lane);
  const descending = keyField(key, SortKeyField.Descending) != 0;
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >> 1;
    const row = at(rows, middle);
    const value = row + <usize>keyField(key, SortKeyField.Offset);
    let passed = descending == after ? valueLess(lane, value, bound) : valueLess(lane, bound, value);
    if (after) passed = !passed;
    if (isNullField(row, keyField(key, SortKeyField.NullOffset))) passed = keyField(key, SortKeyField.NullsFirst) != 0;
    if (passed) low = middle + 1;
    else high = middle;
  }
  return <i32>low;
}
