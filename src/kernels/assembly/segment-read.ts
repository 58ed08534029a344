// Reading the selected rows of a segment, counted from row `start`: into vectors, or straight into a sum.
import { SegmentField } from './abi';
import { addToSum, at, bitAt, selected, writeView } from './scalars';
import { part, segmentValues, segmentWidth } from './segment';

/** Four stored values as 32-bit lanes. */
// @inline
function loadFour<T>(values: usize, i: usize): v128 {
  if (sizeof<T>() == 4) return v128.load(values + (i << 2));
  if (sizeof<T>() == 2) return v128.load16x4_u(values + (i << 1));
  return i32x4.extend_low_i16x8_u(v128.load8x8_u(values + i));
}

// @inline
function unpackOne<T>(values: usize, selection: usize, i: usize, base: i64, out: usize): void {
  store<i64>(out + (i << 3), <i64>load<T>(values + at(selection, i) * sizeof<T>()) + base);
}

function unpack<T>(values: usize, selection: usize, count: usize, base: i64, out: usize): void {
  let i: usize = 0;
  if (selection) {
    for (; i + 4 <= count; i += 4) {
      unpackOne<T>(values, selection, i, base, out);
      unpackOne<T>(values, selection, i + 1, base, out);
      unpackOne<T>(values, selection, i + 2, base, out);
      unpackOne<T>(values, selection, i + 3, base, out);
    }
    for (; i < count; i++) unpackOne<T>(values, selection, i, base, out);
  } else if (sizeof<T>() == 8) {
    memory.copy(out, values, count << 3);
  } else {
    const bases = i64x2.splat(base);
    for (; i < count; i += 4) {
      const four = loadFour<T>(values, i);
      v128.store(out + (i << 3), i64x2.add(i64x2.extend_low_i32x4_u(four), bases));
      v128.store(out + (i << 3), i64x2.add(i64x2.extend_high_i32x4_u(four), bases), 16);
    }
  }
}

export function readPacked(segment: usize, start: usize, selection: usize, count: usize, out: usize): void {
  const width = segmentWidth(segment);
  const values = segmentValues(segment, start);
  const base = load<i64>(segment + SegmentField.Base);
  if (width == 1) unpack<u8>(values, selection, count, base, out);
  else if (width == 2) unpack<u16>(values, selection, count, base, out);
  else if (width == 4) unpack<u32>(values, selection, count, base, out);
  else unpack<u64>(values, selection, count, base, out);
}

export function readSingles(segment: usize, start: usize, selection: usize, count: usize, out: usize): void {
  const values = segmentValues(segment, start);
  for (let i: usize = 0; i < count; i++)
    store<f64>(out + (i << 3), <f64>load<f32>(values + (selected(selection, i) << 2)));
}

function readCodesOf<T>(values: usize, selection: usize, count: usize, out: usize): void {
  if (selection)
    for (let i: usize = 0; i < count; i++) store<u32>(out + (i << 2), load<T>(values + at(selection, i) * sizeof<T>()));
  else for (let i: usize = 0; i < count; i += 4) v128.store(out + (i << 2), loadFour<T>(values, i));
}

export function readCodes(segment: usize, start: usize, selection: usize, count: usize, out: usize): void {
  if (segmentWidth(segment) == 1) readCodesOf<u8>(segmentValues(segment, start), selection, count, out);
  else readCodesOf<u16>(segmentValues(segment, start), selection, count, out);
}

/** Views of the strings of a segment, or of the entries of its dictionary. */
export function readStrings(segment: usize, start: usize, selection: usize, count: usize, out: usize): void {
  const offsets = part(segment, SegmentField.Offsets) + (start << 2);
  const bytes = part(segment, SegmentField.Bytes);
  for (let i: usize = 0; i < count; i++) {
    const row = selected(selection, i);
    writeView(out + (i << 4), bytes + at(offsets, row), at(offsets, row + 1) - at(offsets, row));
  }
}

export function readValidity(segment: usize, start: usize, selection: usize, count: usize, out: usize): void {
  const bits = part(segment, SegmentField.Validity);
  if (selection) {
    for (let i: usize = 0; i < count; i++) store<u8>(out + i, <u8>bitAt(bits, start + at(selection, i)));
    return;
  }
  const places = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128);
  for (let i: usize = 0; i < count; i += 16) {
    const pair = i16x8.splat(i16(load<u32>(bits + ((start + i) >> 3)) >> u32(start & 7)));
    const spread = v128.shuffle<i8>(pair, pair, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
    v128.store(out + i, i8x16.min_u(v128.and(spread, places), i8x16.splat(1)));
  }
}

function sumOfDistances<T>(values: usize, count: usize): i64 {
  // The high halves are added up apart, so that `both` may wrap.
  let both = i32x4.splat(0);
  let highs = i32x4.splat(0);
  let i: usize = 0;
  for (; i + 8 <= count; i += 8) {
    const a = loadFour<T>(values, i);
    const b = loadFour<T>(values, i + 4);
    both = i32x4.add(both, i32x4.add(a, b));
    if (sizeof<T>() == 4) highs = i32x4.add(highs, i32x4.add(i32x4.shr_u(a, 16), i32x4.shr_u(b, 16)));
  }
  let sum = sumOfLanes(i32x4.sub(both, i32x4.shl(highs, 16))) + (sumOfLanes(highs) << 16);
  for (; i < count; i++) sum += <i64>load<T>(values + i * sizeof<T>());
  return sum;
}

// @inline
function sumOfLanes(lanes: v128): i64 {
  const pair = i64x2.add(i64x2.extend_low_i32x4_u(lanes), i64x2.extend_high_i32x4_u(lanes));
  return i64x2.extract_lane(pair, 0) + i64x2.extract_lane(pair, 1);
}

/** Adds a vector's worth of a packed segment, of at most 4 bytes a value, to a sum. Their own sum must fit 64 bits. */
export function addPackedToSum(state: usize, segment: usize, start: usize, count: usize): void {
  const width = segmentWidth(segment);
  const values = segmentValues(segment, start);
  let sum = load<i64>(segment + SegmentField.Base) * <i64>count;
  if (width == 1) sum += sumOfDistances<u8>(values, count);
  else if (width == 2) sum += sumOfDistances<u16>(values, count);
  else sum += sumOfDistances<u32>(values, count);
  addToSum(state, sum);
}
