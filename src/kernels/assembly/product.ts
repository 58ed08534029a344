// The rows of a product of sparse matrices. A path (row, key, column) is heavy if all three are, and then the tile has
// counted it; every other path is walked here. So the parts are disjoint, and each row is finished on its own.
import { ChannelField, Lane, LIGHT, ProductField, RowsField, Symmetry, TILE_ROWS } from './abi';
import { addListedRow } from './listed-pairs';
import { at, field, put, setField, weightAt } from './scalars';

/** A call returns after about so many paths, so that it can be interrupted. */
const MOST_PATHS: usize = 1 << 20;

// @inline
function lastColumnOf(product: usize, row: usize): usize {
  return field(product, ProductField.Symmetry) == Symmetry.None ? <usize>u32.MAX_VALUE : row;
}

/** Where the light paths through a key start in its list. The heavy columns come first there. */
// @inline
function firstLight(product: usize, row: usize, key: usize, columns: usize, start: usize, end: usize): usize {
  if (row >= field(product, ProductField.HeavyRows) || at(field(product, ProductField.KeyPlaces), key) == LIGHT)
    return start;
  if (field(product, ProductField.Symmetry) != Symmetry.None) return end;
  const heavyColumns = field(product, ProductField.HeavyColumns);
  let first = end;
  while (first > start && at(columns, first - 1) >= heavyColumns) first--;
  return first;
}

/** Keys are taken so many at a time. */
const KEY_BLOCK: usize = 64;

/** Reads the start of each key's list. No load waits for another here, so their cache misses overlap. */
// @inline
function touchLists(keys: usize, from: usize, to: usize, starts: usize, columns: usize, weights: usize): usize {
  let sum: usize = 0;
  for (let i = from; i < to; i++) {
    const start = at(starts, at(keys, i));
    sum += at(columns, start) + weightAt<usize>(weights, start);
  }
  return sum;
}

/**
 * Counts the row's light paths by column. With a `channel`, a path counts for its weight there. Unless `lists` is
 * false, it lists the columns that the paths reach.
 */
// @inline
function walkRow(product: usize, row: usize, reached: usize, channel: usize, lists: bool): usize {
  const left = field(product, ProductField.Left);
  const keys = field(left, RowsField.Indexes);
  const starts = field(field(product, ProductField.Right), RowsField.Offsets);
  const columns = field(field(product, ProductField.Right), RowsField.Indexes);
  const counters = field(product, ProductField.Counters);
  const weights = channel ? field(channel, ChannelField.Right) : 0;
  const lastColumn = lastColumnOf(product, row);
  const offsets = field(left, RowsField.Offsets);
  let next = reached;
  let paths: usize = 0;
  for (let start = at(offsets, row), last = at(offsets, row + 1); start < last; start += KEY_BLOCK) {
    const stop = min(start + KEY_BLOCK, last);
    store<usize>(next, touchLists(keys, start, stop, starts, columns, weights));
    for (let i = start; i < stop; i++) {
      const key = at(keys, i);
      const weight = channel ? weightAt<usize>(field(channel, ChannelField.Left), i) : 1;
      const end = at(starts, key + 1);
      const first = firstLight(product, row, key, columns, at(starts, key), end);
      let j = first;
      for (; j < end; j++) {
        const column = at(columns, j);
        if (column > lastColumn) break;
        const count = at(counters, column);
        put(counters, column, count + (channel ? weight * weightAt<usize>(weights, j) : 1));
        if (!lists) continue;
        store<usize>(next, column);
        next += usize(count == 0) << 2;
      }
      paths += j - first;
    }
  }
  setField(product, ProductField.Paths, field(product, ProductField.Paths) + paths);
  return (next - reached) >> 2;
}

/** Whether the row has so many paths that looking at every counter is quicker than listing those in use. */
function isDense(product: usize, row: usize, columns: usize): bool {
  const hasTile = row < field(product, ProductField.HeavyRows) && !field(product, ProductField.Lists);
  if (hasTile && field(product, ProductField.HeavyColumns) > columns >> 2) return true;
  const left = field(product, ProductField.Left);
  const starts = field(field(product, ProductField.Right), RowsField.Offsets);
  const offsets = field(left, RowsField.Offsets);
  let paths: usize = 0;
  for (let i = at(offsets, row), last = at(offsets, row + 1); i < last && paths < columns; i++) {
    const key = at(field(left, RowsField.Indexes), i);
    paths += at(starts, key + 1) - at(starts, key);
  }
  return paths >= columns >> 1;
}

/** Lists the counters that reach `least`. They are zero for a whole register past the columns. */
function listCounters(counters: usize, columns: usize, least: usize, out: usize): usize {
  const bound = i32x4.splat(<i32>least);
  let size: usize = 0;
  for (let start: usize = 0; start < columns; start += 16) {
    const words = counters + (start << 2);
    const low = i16x8.narrow_i32x4_s(i32x4.ge_u(v128.load(words), bound), i32x4.ge_u(v128.load(words, 16), bound));
    const high = i16x8.narrow_i32x4_s(i32x4.ge_u(v128.load(words, 32), bound), i32x4.ge_u(v128.load(words, 48), bound));
    for (let found = i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)); found; found &= found - 1)
      put(out, size++, start + <usize>ctz(found));
  }
  return size;
}

function weighRow<T>(product: usize, row: usize, channel: usize): void {
  const left = field(product, ProductField.Left);
  const starts = field(field(product, ProductField.Right), RowsField.Offsets);
  const columns = field(field(product, ProductField.Right), RowsField.Indexes);
  const weights = field(channel, ChannelField.Right);
  const sums = field(channel, ChannelField.Sums);
  const lastColumn = lastColumnOf(product, row);
  const offsets = field(left, RowsField.Offsets);
  for (let i = at(offsets, row), last = at(offsets, row + 1); i < last; i++) {
    const key = at(field(left, RowsField.Indexes), i);
    const weight = weightAt<T>(field(channel, ChannelField.Left), i);
    const end = at(starts, key + 1);
    for (let j = firstLight(product, row, key, columns, at(starts, key), end); j < end; j++) {
      const column = at(columns, j);
      if (column > lastColumn) break;
      store<T>(sums + (column << 3), <T>(load<T>(sums + (column << 3)) + weight * weightAt<T>(weights, j)));
    }
  }
}

// @inline
function channelAt(product: usize, index: usize): usize {
  return field(product, ProductField.Channels) + index * ChannelField.Size * 4;
}

/** Adds the row's heavy counts. Heavy paths weigh 1 in every channel. Extends the list of columns, unless that is 0. */
function addTileRow(product: usize, row: usize, reached: usize, before: usize): usize {
  const width = field(product, ProductField.HeavyColumns);
  const inTile = row % TILE_ROWS;
  const counts = field(product, ProductField.Tile) + (((inTile >> 2) * width) << 4) + ((inTile & 3) << 2);
  const counters = field(product, ProductField.Counters);
  const end = min(width - 1, lastColumnOf(product, row)) + 1;
  let size = before;
  for (let column: usize = 0; column < end; column++) {
    const heavy = load<usize>(counts + (column << 4));
    const light = at(counters, column);
    put(counters, column, light + heavy);
    if (!reached) continue;
    put(reached, size, column);
    size += usize(light == 0) & usize(heavy != 0);
  }
  for (let i: usize = 0; i < field(product, ProductField.ChannelCount); i++) {
    const sums = field(channelAt(product, i), ChannelField.Sums);
    for (let column: usize = 0; column < end; column++)
      store<i64>(sums + (column << 3), load<i64>(sums + (column << 3)) + <i64>load<u32>(counts + (column << 4)));
  }
  return size;
}

/** Keeps the columns whose count reaches the minimum, and clears the others. */
function keepFrequent(product: usize, reached: usize, size: usize): usize {
  const counters = field(product, ProductField.Counters);
  const minimum = field(product, ProductField.Minimum);
  const counted = field(product, ProductField.MinimumChannel);
  let kept: usize = 0;
  for (let i: usize = 0; i < size; i++) {
    const column = at(reached, i);
    const count = counted ? load<u64>(field(counted, ChannelField.Sums) + (column << 3)) : <u64>at(counters, column);
    if (count >= <u64>minimum) {
      put(reached, kept++, column);
      continue;
    }
    put(counters, column, 0);
    for (let j: usize = 0; j < field(product, ProductField.ChannelCount); j++)
      store<i64>(field(channelAt(product, j), ChannelField.Sums) + (column << 3), 0);
  }
  return kept;
}

/** Turns the columns at [start, end) of the output into whole pairs, and clears their sums. */
function stageRow(product: usize, id: usize, start: usize, end: usize): void {
  const rows = field(product, ProductField.OutRows);
  const columns = field(product, ProductField.OutColumns);
  const counts = field(product, ProductField.OutCounts);
  const counters = field(product, ProductField.Counters);
  const ids = field(product, ProductField.ColumnIds);
  for (let j: usize = 0; j < field(product, ProductField.ChannelCount); j++) {
    const sums = field(channelAt(product, j), ChannelField.Sums);
    const out = field(channelAt(product, j), ChannelField.Out);
    for (let i = start; i < end; i++) {
      store<i64>(out + (i << 3), load<i64>(sums + (at(columns, i) << 3)));
      store<i64>(sums + (at(columns, i) << 3), 0);
    }
  }
  for (let i = start; i < end; i++) {
    const column = at(columns, i);
    store<u64>(counts + (i << 3), <u64>at(counters, column));
    put(counters, column, 0);
    put(rows, i, id);
    put(columns, i, at(ids, column));
  }
}

function copyWords(values: usize, from: usize, to: usize, count: usize): void {
  memory.copy(values + (to << 3), values + (from << 3), count << 3);
}

/** Adds the mirror image of each pair in [start, end) but the one on the diagonal. Gives the new end. */
function mirrorRow(product: usize, id: usize, start: usize, end: usize): usize {
  const rows = field(product, ProductField.OutRows);
  const columns = field(product, ProductField.OutColumns);
  const size = end - start;
  let diagonal = size;
  for (let i: usize = 0; i < size; i++) {
    put(rows, end + i, at(columns, start + i));
    put(columns, end + i, id);
    if (at(columns, start + i) == id) diagonal = i;
  }
  // The last image takes the place of the diagonal's.
  const last = end + size - 1;
  if (diagonal < size) put(rows, end + diagonal, at(rows, last));
  for (let j: usize = 0, channels = field(product, ProductField.ChannelCount); j <= channels; j++) {
    const values =
      j < channels ? field(channelAt(product, j), ChannelField.Out) : field(product, ProductField.OutCounts);
    copyWords(values, start, end, size);
    if (diagonal < size) store<i64>(values + ((end + diagonal) << 3), load<i64>(values + (last << 3)));
  }
  return end + size - usize(diagonal < size);
}

function countLightPaths(product: usize, row: usize, reached: usize, dense: bool): usize {
  for (let i: usize = 0; i < field(product, ProductField.ChannelCount); i++) {
    const channel = channelAt(product, i);
    if (<i32>field(channel, ChannelField.Lane) == Lane.Float) weighRow<f64>(product, row, channel);
    else weighRow<i64>(product, row, channel);
  }
  const counted = field(product, ProductField.CountedChannel);
  if (dense) return counted ? walkRow(product, row, reached, counted, false) : walkRow(product, row, reached, 0, false);
  return counted ? walkRow(product, row, reached, counted, true) : walkRow(product, row, reached, 0, true);
}

/** Stages a row's pairs after the first `staged`, and gives their new number. */
function multiplyRow(product: usize, row: usize, staged: usize): usize {
  const reached = field(product, ProductField.OutColumns) + (staged << 2);
  const counters = field(product, ProductField.Counters);
  const minimum = field(product, ProductField.Minimum);
  const columns = min(field(product, ProductField.Columns) - 1, lastColumnOf(product, row)) + 1;
  const hasLightPaths = field(product, ProductField.Right) != 0;
  const isListed = field(product, ProductField.Lists) != 0;
  const dense = hasLightPaths ? isDense(product, row, columns) : !isListed;
  let size = hasLightPaths ? countLightPaths(product, row, reached, dense) : 0;
  if (isListed) size = addListedRow(product, row, dense ? 0 : reached, size);
  else if (row < field(product, ProductField.HeavyRows)) size = addTileRow(product, row, dense ? 0 : reached, size);
  const isTested = dense && !field(product, ProductField.ChannelCount);
  if (dense) size = listCounters(counters, columns, isTested ? minimum : 1, reached);
  if (minimum > 1 && !isTested) size = keepFrequent(product, reached, size);
  const id = at(field(field(product, ProductField.Left), RowsField.Ids), row);
  stageRow(product, id, staged, staged + size);
  if (isTested && minimum > 1) memory.fill(counters, 0, columns << 2);
  const mirrors = field(product, ProductField.Symmetry) == Symmetry.Mirrored;
  return mirrors ? mirrorRow(product, id, staged, staged + size) : staged + size;
}

/** Stages whole rows from `first` on, until there are `wanted` pairs. Gives the row to go on with. */
export function multiplyRows(product: usize, first: usize, last: usize, wanted: usize): u32 {
  let staged: usize = 0;
  let row = first;
  setField(product, ProductField.Paths, 0);
  while (row < last && staged < wanted && field(product, ProductField.Paths) < MOST_PATHS)
    staged = multiplyRow(product, row++, staged);
  setField(product, ProductField.Staged, staged);
  return <u32>row;
}
