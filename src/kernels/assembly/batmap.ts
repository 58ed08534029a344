// BatMaps (Amossen and Pagh): a set keeps each element in two of three hash tables, so two sets that share it agree in
// some position, and comparing the tables byte by byte counts their intersection.
//
// Elements lie below 2^bits, and table t holds x at a permutation of x, modulo the table's size. Sizes are powers of two
// from 2^bits / 64 up, so the position and the permutation's top six bits, which the byte holds, tell x. The byte's top
// bit marks the copy that follows the other in the circular order of the tables; counting only matches in which a side
// has the mark counts each element once. `maps` lists, for each row, its address and the size of one table.
import { LIGHT, RowsField } from './abi';
import { sumBytes } from './bit-matrix';
import { at, field, put } from './scalars';

const EMPTY: u8 = 0x7f;
const MARK: u8 = 0x80;
const CODE_BITS: u32 = 6;
const MOST_MOVES = 60;

// @inline
function permute(element: usize, table: usize, bits: u32): usize {
  const mask: u32 = (1 << bits) - 1;
  let x = ((<u32>element + <u32>table * 0x632be5ab) * 0x9e3779b1) & mask;
  x = ((x ^ (x >> (bits >> 1))) * (0x85ebca6b + <u32>table * 0x1b873592)) & mask;
  return <usize>(x ^ (x >> (bits >> 1)));
}

// @inline
function positionOf(element: usize, table: usize, bits: u32, size: usize): usize {
  return table * size + (permute(element, table, bits) & (size - 1));
}

// @inline
function codeOf(element: usize, table: usize, bits: u32): u8 {
  return <u8>((<u32>permute(element, table, bits)) >> (bits - CODE_BITS));
}

/**
 * Lays the rows' maps out from address 0, the last first, and gives their bytes. Cuckoo insertion needs tables over twice
 * the set. No map is narrower than a later one, so that they are sorted by width as the rows are by length.
 */
export function sizeBatMaps(matrix: usize, rows: usize, places: usize, bits: u32, maps: usize): f64 {
  const offsets = field(matrix, RowsField.Offsets);
  let total: f64 = 0;
  let size = max<usize>(16, <usize>(1 << (bits - CODE_BITS)));
  for (let row = rows; row-- > 0;) {
    let elements: usize = 0;
    for (let i = at(offsets, row); i < at(offsets, row + 1); i++)
      elements += usize(at(places, at(field(matrix, RowsField.Indexes), i)) != LIGHT);
    while (size < 2 * elements + (elements >> 2) && size < <usize>(1 << bits)) size <<= 1;
    put(maps, 2 * row, <usize>(<u64>total));
    put(maps, 2 * row + 1, size);
    total += 3 * <f64>size;
  }
  return total;
}

/** Adds one copy. Gives the element that is left without a place, or LIGHT. */
function insert(nests: usize, size: usize, bits: u32, element: usize): usize {
  let nestless = element;
  for (let move = 0; move < 3 * MOST_MOVES && nestless != LIGHT; move++) {
    const position = positionOf(nestless, <usize>(move % 3), bits, size);
    const evicted = at(nests, position);
    put(nests, position, nestless);
    nestless = evicted;
  }
  return nestless;
}

/** Builds the rows' maps at `base`, and sets the byte in `failed` of each element that some map cannot hold. */
export function buildBatMaps(
  matrix: usize,
  first: usize,
  last: usize,
  places: usize,
  bits: u32,
  maps: usize,
  base: usize,
  nests: usize,
  failed: usize,
): void {
  const offsets = field(matrix, RowsField.Offsets);
  for (let row = first; row < last; row++) {
    const map = base + at(maps, 2 * row);
    const size = at(maps, 2 * row + 1);
    put(maps, 2 * row, map);
    memory.fill(nests, 0xff, size * 12);
    for (let i = at(offsets, row); i < at(offsets, row + 1); i++) {
      const element = at(places, at(field(matrix, RowsField.Indexes), i));
      for (let copy = 0; copy < 2 && element != LIGHT; copy++) {
        const nestless = insert(nests, size, bits, element);
        if (nestless != LIGHT) store<u8>(failed + nestless, 1);
      }
    }
    for (let position: usize = 0; position < 3 * size; position++) {
      const element = at(nests, position);
      const table = position / size;
      const follows = element != LIGHT && at(nests, positionOf(element, (table + 2) % 3, bits, size)) == element;
      store<u8>(map + position, element == LIGHT ? EMPTY : codeOf(element, table, bits) | (follows ? MARK : 0));
    }
  }
}

/** Takes the failed elements out of the rows' maps. */
export function eraseFromBatMaps(
  matrix: usize,
  first: usize,
  last: usize,
  places: usize,
  bits: u32,
  maps: usize,
  failed: usize,
): void {
  const offsets = field(matrix, RowsField.Offsets);
  for (let row = first; row < last; row++) {
    for (let i = at(offsets, row); i < at(offsets, row + 1); i++) {
      const element = at(places, at(field(matrix, RowsField.Indexes), i));
      if (element == LIGHT || !load<u8>(failed + element)) continue;
      for (let table: usize = 0; table < 3; table++) {
        const cell = at(maps, 2 * row) + positionOf(element, table, bits, at(maps, 2 * row + 1));
        if ((load<u8>(cell) & EMPTY) == codeOf(element, table, bits)) store<u8>(cell, EMPTY);
      }
    }
  }
}

/** Makes the keys of the failed elements light, and counts them. */
export function demoteKeys(places: usize, count: usize, failed: usize): u32 {
  let demoted: u32 = 0;
  for (let key: usize = 0; key < count; key++) {
    if (at(places, key) == LIGHT || !load<u8>(failed + at(places, key))) continue;
    put(places, key, LIGHT);
    demoted++;
  }
  return demoted;
}

/** The smaller map's tables repeat along those of the larger. */
function intersect(large: usize, size: usize, small: usize, smallSize: usize, anyWillDo: bool): u32 {
  const code = i8x16.splat(EMPTY);
  let total: u32 = 0;
  for (let table: usize = 0; table < 3; table++) {
    for (let start: usize = 0; start < size; start += 2048) {
      let matches = i8x16.splat(0);
      for (let i = start, end = min(start + 2048, size); i < end; i += 16) {
        const a = v128.load(large + table * size + i);
        const b = v128.load(small + table * smallSize + (i & (smallSize - 1)));
        const marked = i8x16.lt_s(v128.or(a, b), i8x16.splat(0));
        matches = i8x16.sub(matches, v128.and(i8x16.eq(v128.and(a, code), v128.and(b, code)), marked));
      }
      total += sumBytes(matches);
      if (anyWillDo && total) return 1;
    }
  }
  return total;
}

/** Fills a tile as `countTile` does. */
export function batMapTile(
  rowMaps: usize,
  rows: usize,
  columnMaps: usize,
  count: usize,
  anyWillDo: bool,
  tile: usize,
  width: usize,
): void {
  for (let column: usize = 0; column < count; column++) {
    const b = at(columnMaps, 2 * column);
    const bSize = at(columnMaps, 2 * column + 1);
    for (let row: usize = 0; row < rows; row++) {
      const a = at(rowMaps, 2 * row);
      const aSize = at(rowMaps, 2 * row + 1);
      const shared =
        aSize >= bSize ? intersect(a, aSize, b, bSize, anyWillDo) : intersect(b, bSize, a, aSize, anyWillDo);
      store<u32>(tile + (((row >> 2) * width + column) << 4) + ((row & 3) << 2), shared);
    }
  }
}
