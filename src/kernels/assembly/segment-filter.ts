// Filters that work on a segment as it is stored, without decoding it.
import { SegmentField } from './abi';
import { bitAt, put } from './scalars';
import { header, part, segmentValues, segmentWidth } from './segment';

/** Clears the bits of `bits` whose bit in `source`, counted from `start`, is not `wanted`. */
export function keepWhereBit(bits: usize, source: usize, start: usize, count: usize, wanted: bool): void {
  const flip: u32 = wanted ? 0 : u32.MAX_VALUE;
  for (let i: usize = 0; i < count; i += 32) {
    const word = <u32>(load<u64>(source + ((start + i) >> 3)) >> (<u64>(start & 7)));
    store<u32>(bits + (i >> 3), load<u32>(bits + (i >> 3)) & (word ^ flip));
  }
}

/** Which of 16 stored values lie in [low, low + spread], by one wrapping subtraction each. */
// @inline
function within<T>(values: usize, low: v128, spread: v128): i32 {
  if (sizeof<T>() == 1) return i8x16.bitmask(i8x16.le_u(i8x16.sub(v128.load(values), low), spread));
  if (sizeof<T>() == 2) {
    const first = i16x8.le_u(i16x8.sub(v128.load(values), low), spread);
    return i8x16.bitmask(i8x16.narrow_i16x8_s(first, i16x8.le_u(i16x8.sub(v128.load(values, 16), low), spread)));
  }
  const a = i32x4.le_u(i32x4.sub(v128.load(values), low), spread);
  const b = i32x4.le_u(i32x4.sub(v128.load(values, 16), low), spread);
  const c = i32x4.le_u(i32x4.sub(v128.load(values, 32), low), spread);
  const d = i32x4.le_u(i32x4.sub(v128.load(values, 48), low), spread);
  return i8x16.bitmask(i8x16.narrow_i16x8_s(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d)));
}

function keepWithin<T>(values: usize, count: usize, low: T, spread: T, bits: usize): void {
  const lows = v128.splat<T>(low);
  const spreads = v128.splat<T>(spread);
  for (let i: usize = 0; i < count; i += 32) {
    const first = values + i * sizeof<T>();
    const found = within<T>(first, lows, spreads) | (within<T>(first + 16 * sizeof<T>(), lows, spreads) << 16);
    store<i32>(bits + (i >> 3), load<i32>(bits + (i >> 3)) & found);
  }
}

/** Clears the bits of the rows of a packed segment that are NULL or outside [lowest, highest]. */
export function keepInRange(segment: usize, start: usize, count: usize, lowest: i64, highest: i64, bits: usize): void {
  if (header(segment, SegmentField.HasNulls))
    keepWhereBit(bits, part(segment, SegmentField.Validity), start, count, true);
  const zoneLow = load<i64>(segment + SegmentField.Min);
  const zoneHigh = load<i64>(segment + SegmentField.Max);
  if (lowest <= zoneLow && highest >= zoneHigh) return;
  const from = max(lowest, zoneLow);
  const to = min(highest, zoneHigh);
  const low = from - load<i64>(segment + SegmentField.Base);
  const width = segmentWidth(segment);
  const values = segmentValues(segment, start);
  if (from > to) memory.fill(bits, 0, (count + 7) >> 3);
  else if (width == 1) keepWithin<u8>(values, count, <u8>low, <u8>(to - from), bits);
  else if (width == 2) keepWithin<u16>(values, count, <u16>low, <u16>(to - from), bits);
  else if (width == 4) keepWithin<u32>(values, count, <u32>low, <u32>(to - from), bits);
  else {
    for (let i: usize = 0; i < count; i += 8) {
      let found: u32 = 0;
      for (let j: usize = 0; j < 8; j++)
        found |= u32(<u64>(load<i64>(values + ((i + j) << 3)) - low) <= <u64>(to - from)) << (<u32>j);
      store<u8>(bits + (i >> 3), load<u8>(bits + (i >> 3)) & (<u8>found));
    }
  }
}

/** Clears the bits of the rows whose code has a 0 in `verdicts`, for at most 16 entries. */
export function keepFewCodes(segment: usize, start: usize, count: usize, verdicts: usize, bits: usize): void {
  const table = i8x16.neg(v128.load(verdicts));
  const codes = segmentValues(segment, start);
  for (let i: usize = 0; i < count; i += 16) {
    const found = <u16>i8x16.bitmask(i8x16.swizzle(table, v128.load(codes + i)));
    store<u16>(bits + (i >> 3), load<u16>(bits + (i >> 3)) & found);
  }
}

function keepCodesOf<T>(codes: usize, count: usize, verdicts: usize, bits: usize): void {
  for (let i: usize = 0; i < count; i += 8) {
    const wanted = <u32>load<u8>(bits + (i >> 3));
    if (!wanted) continue;
    let found: u32 = 0;
    const end = min<usize>(count - i, 8);
    for (let j: usize = 0; j < end; j++)
      found |= (<u32>load<u8>(verdicts + <usize>load<T>(codes + (i + j) * sizeof<T>()))) << (<u32>j);
    store<u8>(bits + (i >> 3), <u8>(wanted & found));
  }
}

/** The same for a dictionary of any size. */
export function keepCodes(segment: usize, start: usize, count: usize, verdicts: usize, bits: usize): void {
  if (segmentWidth(segment) == 1) keepCodesOf<u8>(segmentValues(segment, start), count, verdicts, bits);
  else keepCodesOf<u16>(segmentValues(segment, start), count, verdicts, bits);
}

/** Lists the rows in [start, start + count) whose bit is clear, counted from `start`. */
export function selectClearBits(bits: usize, start: usize, count: usize, out: usize): i32 {
  let kept: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    put(out, kept, i);
    kept += <usize>(bitAt(bits, start + i) ^ 1);
  }
  return <i32>kept;
}
