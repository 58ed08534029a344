// Sparse matrices over dense ids: from a list of entries to compressed rows, by counting sorts. An entry is two
// 32-bit ids followed by its weights.
import { Lane, LIGHT, RowsField } from './abi';
import { at, field, put } from './scalars';

/** Gives each listed row an id, in the order in which the rows first appear. A row holds its id plus 1. */
export function assignIds(rows: usize, count: usize, offset: usize, known: usize, out: usize): void {
  let next = known;
  for (let i: usize = 0; i < count; i++) {
    const cell = at(rows, i) + offset;
    if (!load<usize>(cell)) store<usize>(cell, ++next);
    put(out, i, load<usize>(cell) - 1);
  }
}

export function idsToInts(ids: usize, count: usize, lowest: i64, out: usize): void {
  const base = i64x2.splat(lowest);
  for (let i: usize = 0; i < count; i += 2)
    v128.store(out + (i << 3), i64x2.add(v128.load32x2_u(ids + (i << 2)), base));
}

export function idsOtherThan(ids: usize, count: usize, id: usize, mask: usize): void {
  for (let i: usize = 0; i < count; i++) store<u8>(mask + i, u8(at(ids, i) != id));
}

export function storeEntries(firsts: usize, seconds: usize, count: usize, entries: usize, stride: usize): void {
  for (let i: usize = 0; i < count; i++)
    store<u64>(entries + i * stride, ((<u64>at(seconds, i)) << 32) | (<u64>at(firsts, i)));
}

/** Counts the ids that stand `stride` bytes apart. */
export function countIds(ids: usize, count: usize, stride: usize, degrees: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const id = load<usize>(ids + i * stride);
    put(degrees, id, at(degrees, id) + 1);
  }
}

export function greatestWord(list: usize, count: usize): u32 {
  let greatest: usize = 0;
  for (let i: usize = 0; i < count; i++) greatest = max(greatest, at(list, i));
  return <u32>greatest;
}

/** Orders ids by falling degree. `starts` is zeroed, with a word for each degree up to `greatest`. Counts those above 0. */
export function rankByDegree(
  degrees: usize,
  count: usize,
  greatest: usize,
  starts: usize,
  ids: usize,
  ranks: usize,
): u32 {
  countIds(degrees, count, 4, starts);
  for (let degree = greatest + 1, before: usize = 0; degree > 0; degree--) {
    const size = at(starts, degree - 1);
    put(starts, degree - 1, before);
    before += size;
  }
  const used = at(starts, 0);
  for (let id: usize = 0; id < count; id++) {
    const rank = at(starts, at(degrees, id));
    put(starts, at(degrees, id), rank + 1);
    put(ids, rank, id);
    put(ranks, id, rank);
  }
  return <u32>used;
}

/** Lays rows out in the order of `ids`, or with 0 of their own, and replaces each degree by where its row starts. */
export function layOutByDegree(degrees: usize, ids: usize, count: usize, offsets: usize): void {
  let start: usize = 0;
  for (let row: usize = 0; row < count; row++) {
    const id = ids ? at(ids, row) : row;
    const degree = at(degrees, id);
    put(offsets, row, start);
    put(degrees, id, start);
    start += degree;
  }
  put(offsets, count, start);
}

/** Files each entry's other id under the id at byte `by`. Lists in `places` where each went. */
export function scatterEntries(
  entries: usize,
  count: usize,
  stride: usize,
  by: usize,
  cursors: usize,
  indexes: usize,
  places: usize,
): void {
  // In one loop, each load would wait to learn whether the store before it was to the same place.
  for (let i: usize = 0; i < count; i++) {
    const id = load<usize>(entries + i * stride + by);
    const place = at(cursors, id);
    put(cursors, id, place + 1);
    put(places, i, place);
  }
  for (let i: usize = 0; i < count; i++) put(indexes, at(places, i), load<usize>(entries + i * stride + (by ^ 4)));
}

export function scatterWeights(
  weights: usize,
  count: usize,
  stride: usize,
  intsToFloats: bool,
  places: usize,
  out: usize,
): void {
  for (let i: usize = 0; i < count; i++) {
    const word = load<i64>(weights + i * stride);
    store<i64>(out + (at(places, i) << 3), intsToFloats ? reinterpret<i64>(<f64>word) : word);
  }
}

/** The sum of the weights' magnitudes, or with `greatest` the greatest of them. */
export function measureWeights(lane: i32, weights: usize, count: usize, stride: usize, greatest: bool): f64 {
  let result: f64 = 0;
  for (let i: usize = 0; i < count; i++) {
    const size = abs(lane == Lane.Float ? load<f64>(weights + i * stride) : <f64>load<i64>(weights + i * stride));
    if (!greatest) result += size;
    else if (size > result) result = size;
  }
  return result;
}

/** Whether one of the rows lists an index twice. `stamps` has a word for each index, zeroed before row 0. */
export function hasRepeats(matrix: usize, first: usize, last: usize, stamps: usize): bool {
  const offsets = field(matrix, RowsField.Offsets);
  const indexes = field(matrix, RowsField.Indexes);
  for (let row = first; row < last; row++) {
    for (let i = at(offsets, row), end = at(offsets, row + 1); i < end; i++) {
      if (at(stamps, at(indexes, i)) == row + 1) return true;
      put(stamps, at(indexes, i), row + 1);
    }
  }
  return false;
}

/**
 * Makes one entry of those with one index, and adds up their weights: `weights` lists pairs of a lane and an address.
 * The rows move down to the offsets that this writes to `merged`. `seen` is zeroed before row 0.
 */
export function mergeRepeats(
  matrix: usize,
  first: usize,
  last: usize,
  seen: usize,
  merged: usize,
  weights: usize,
  weightCount: usize,
): void {
  const offsets = field(matrix, RowsField.Offsets);
  const indexes = field(matrix, RowsField.Indexes);
  let next = at(merged, first);
  for (let row = first; row < last; row++) {
    const start = next;
    for (let i = at(offsets, row), end = at(offsets, row + 1); i < end; i++) {
      const index = at(indexes, i);
      const repeats = at(seen, index) > start;
      if (!repeats) put(seen, index, ++next);
      const place = at(seen, index) - 1;
      put(indexes, place, index);
      for (let w: usize = 0; w < weightCount; w++) {
        const from = at(weights, 2 * w + 1) + (i << 3);
        const to = at(weights, 2 * w + 1) + (place << 3);
        if (!repeats) store<i64>(to, load<i64>(from));
        else if (<i32>at(weights, 2 * w) == Lane.Float) store<f64>(to, load<f64>(to) + load<f64>(from));
        else store<i64>(to, load<i64>(to) + load<i64>(from));
      }
    }
    put(merged, row + 1, next);
  }
}

/** Counts the indexes of the rows that `order` lists at [first, last), or with 0 of those very rows. */
export function countIndexes(matrix: usize, order: usize, first: usize, last: usize, degrees: usize): void {
  const offsets = field(matrix, RowsField.Offsets);
  for (let i = first; i < last; i++) {
    const row = order ? at(order, i) : i;
    countIds(
      field(matrix, RowsField.Indexes) + (at(offsets, row) << 2),
      at(offsets, row + 1) - at(offsets, row),
      4,
      degrees,
    );
  }
}

/** Files the position of each such row under each of its indexes. `origins`, unless 0, gets the entry that it was. */
export function transposeRows(
  matrix: usize,
  order: usize,
  first: usize,
  last: usize,
  cursors: usize,
  out: usize,
  origins: usize,
): void {
  const offsets = field(matrix, RowsField.Offsets);
  const indexes = field(matrix, RowsField.Indexes);
  for (let position = first; position < last; position++) {
    const row = order ? at(order, position) : position;
    for (let i = at(offsets, row), end = at(offsets, row + 1); i < end; i++) {
      const place = at(cursors, at(indexes, i));
      put(cursors, at(indexes, i), place + 1);
      put(out, place, position);
      if (origins) put(origins, place, i);
    }
  }
}

/** A key's degree is that on both sides together, or 0 if it joins nothing. */
export function addDegrees(left: usize, right: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) put(out, i, at(left, i) && at(right, i) ? at(left, i) + at(right, i) : 0);
}

/** Zeroes the degree of each index that has a weight other than 1 among the first entries. */
export function dropWeighted(indexes: usize, weights: usize, count: usize, degrees: usize): void {
  for (let i: usize = 0; i < count; i++) if (load<i64>(weights + (i << 3)) != 1) put(degrees, at(indexes, i), 0);
}

/** The number of paths through the keys that `keys` lists at [first, last), or with 0 through those very keys. */
export function countPaths(left: usize, right: usize, keys: usize, first: usize, last: usize): f64 {
  let paths: f64 = 0;
  for (let i = first; i < last; i++) {
    const key = keys ? at(keys, i) : i;
    paths += <f64>at(left, key) * <f64>at(right, key);
  }
  return paths;
}

export function dropRanksFrom(ranks: usize, count: usize, limit: usize): void {
  for (let i: usize = 0; i < count; i++) if (at(ranks, i) >= limit) put(ranks, i, LIGHT);
}

/** How many rows there are up to the last whose weights add up to `least`. */
export function rowsReaching(offsets: usize, weights: usize, rows: usize, least: f64): u32 {
  let count = rows;
  for (; count > 0; count--) {
    const start = at(offsets, count - 1);
    const size = at(offsets, count) - start;
    if ((weights ? measureWeights(Lane.Int, weights + (start << 3), size, 8, false) : <f64>size) >= least) break;
  }
  return <u32>count;
}

/** Exact 128-bit values, from their low words and from doubles that are within 2^62 of them. */
export function restoreWides(lows: usize, approximations: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const low = load<i64>(lows + (i << 3));
    const wraps = nearest((load<f64>(approximations + (i << 3)) - <f64>low) / 18446744073709551616.0);
    store<i64>(out + (i << 4), low);
    store<i64>(out + (i << 4), <i64>wraps + (low >> 63), 8);
  }
}
