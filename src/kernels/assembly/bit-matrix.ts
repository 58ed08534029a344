// Products of bit matrices, a tile of rows at a time. A row is `vectors` 128-bit words. The tile holds, for each group
// of four rows and each of `width` columns, the four results side by side.
import { LIGHT, RowsField, TILE_ROWS } from './abi';
import { at, bitInByte, field } from './scalars';

/** A byte can count the bits of so many words. The tile's rows, over four such stretches, fill the first-level cache. */
const STRETCH: usize = 31 << 4;
const BLOCK: usize = 4 * STRETCH;
const GROUPS = (<usize>TILE_ROWS) >> 2;

// @inline
function placeOf(places: usize, index: usize): usize {
  return places ? at(places, index) : index;
}

// @inline
function setBit(bytes: usize, place: usize): void {
  if (place != LIGHT) store<u8>(bytes + (place >> 3), load<u8>(bytes + (place >> 3)) | bitInByte(place));
}

/** Sets the bit of each index of the rows: its place, if it has one, or with `places` 0 the index itself. */
export function setBitRows(matrix: usize, first: usize, last: usize, places: usize, vectors: usize, bits: usize): void {
  const offsets = field(matrix, RowsField.Offsets);
  const indexes = field(matrix, RowsField.Indexes);
  for (let row = first; row < last; row++) {
    const bytes = bits + ((row * vectors) << 4);
    const end = at(offsets, row + 1);
    let i = at(offsets, row);
    // Four places are fetched together, because a load may have to wait for the stores before it.
    for (; i + 4 <= end; i += 4) {
      const a = placeOf(places, at(indexes, i));
      const b = placeOf(places, at(indexes, i + 1));
      const c = placeOf(places, at(indexes, i + 2));
      const d = placeOf(places, at(indexes, i + 3));
      setBit(bytes, a);
      setBit(bytes, b);
      setBit(bytes, c);
      setBit(bytes, d);
    }
    for (; i < end; i++) setBit(bytes, placeOf(places, at(indexes, i)));
  }
}

// @inline
function widen(bytes: v128): v128 {
  return i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(bytes));
}

// @inline
function addPairs(a: v128, b: v128): v128 {
  return i32x4.add(v128.shuffle<i32>(a, b, 0, 2, 4, 6), v128.shuffle<i32>(a, b, 1, 3, 5, 7));
}

// @inline
export function sumBytes(bytes: v128): u32 {
  const pairs = addPairs(widen(bytes), bytes);
  return i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1);
}

/** How many bits each of four rows shares with a column, in the bytes [start, end). */
// @inline
function countShared(rows: usize, stride: usize, column: usize, start: usize, end: usize): v128 {
  let a = i32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (let i = start; i < end; i += 16) {
    const word = v128.load(column + i);
    a = i8x16.add(a, i8x16.popcnt(v128.and(word, v128.load(rows + i))));
    b = i8x16.add(b, i8x16.popcnt(v128.and(word, v128.load(rows + stride + i))));
    c = i8x16.add(c, i8x16.popcnt(v128.and(word, v128.load(rows + 2 * stride + i))));
    d = i8x16.add(d, i8x16.popcnt(v128.and(word, v128.load(rows + 3 * stride + i))));
  }
  return addPairs(addPairs(widen(a), widen(b)), addPairs(widen(c), widen(d)));
}

/** Counts the bits that each row of the tile shares with each of the first `count` columns. */
export function countTile(rows: usize, columns: usize, count: usize, vectors: usize, tile: usize, width: usize): void {
  const stride = vectors << 4;
  for (let block: usize = 0; block < stride; block += BLOCK) {
    const end = min(block + BLOCK, stride);
    for (let column: usize = 0; column < count; column++) {
      for (let group: usize = 0; group < GROUPS; group++) {
        const cell = tile + ((group * width + column) << 4);
        let total = block ? v128.load(cell) : i32x4.splat(0);
        for (let start = block; start < end; start += STRETCH) {
          const shared = countShared(
            rows + group * 4 * stride,
            stride,
            columns + column * stride,
            start,
            min(start + STRETCH, end),
          );
          total = i32x4.add(total, shared);
        }
        v128.store(cell, total);
      }
    }
  }
}

/** The same with 1 for any bit shared. Four rows stop together, once each has had its first hit. */
export function testTile(rows: usize, columns: usize, count: usize, vectors: usize, tile: usize, width: usize): void {
  const stride = vectors << 4;
  for (let column: usize = 0; column < count; column++) {
    const words = columns + column * stride;
    for (let group: usize = 0; group < GROUPS; group++) {
      const first = rows + group * 4 * stride;
      let a = i32x4.splat(0);
      let b = a;
      let c = a;
      let d = a;
      let hits = a;
      for (let start: usize = 0; start < stride && !i32x4.all_true(hits); start += 128) {
        for (let i = start, end = min(start + 128, stride); i < end; i += 16) {
          const word = v128.load(words + i);
          a = v128.or(a, v128.and(word, v128.load(first + i)));
          b = v128.or(b, v128.and(word, v128.load(first + stride + i)));
          c = v128.or(c, v128.and(word, v128.load(first + 2 * stride + i)));
          d = v128.or(d, v128.and(word, v128.load(first + 3 * stride + i)));
        }
        hits = orPairs(orPairs(a, b), orPairs(c, d));
      }
      v128.store(tile + ((group * width + column) << 4), i32x4.min_u(hits, i32x4.splat(1)));
    }
  }
}

// @inline
function orPairs(a: v128, b: v128): v128 {
  return v128.or(v128.shuffle<i32>(a, b, 0, 2, 4, 6), v128.shuffle<i32>(a, b, 1, 3, 5, 7));
}

/** The number of bits that two rows share. */
export function countSharedBits(a: usize, b: usize, vectors: usize): usize {
  let total: usize = 0;
  for (let i: usize = 0; i < vectors << 4; i += 8) total += <usize>popcnt(load<u64>(a + i) & load<u64>(b + i));
  return total;
}
