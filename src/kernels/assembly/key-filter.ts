// The set of a join's build keys, for the probe side's scan. With `shift` 0 it is exact: one bit for
// each of the `span` values from `lowest`, and a clear bit after them. Otherwise it is a Bloom filter
// that sets two bits of one word.
import { SegmentField } from './abi';
import { isNullField } from './join';
import { at, bitAt, put } from './scalars';
import { segmentValues, segmentWidth } from './segment';

// @inline
function bloomHash(key: i64): u64 {
  return <u64>key * 0x9e3779b97f4a7c15;
}

// @inline
function bloomWord(bits: usize, hash: u64, shift: u32): usize {
  return bits + ((<usize>((<u32>(hash >> 32)) >> shift)) << 2);
}

// @inline
function bloomBits(hash: u64): u32 {
  return (1 << u32(hash >> 27)) | (1 << u32(hash >> 22));
}

export function addToKeyFilter(
  rows: usize,
  stride: usize,
  count: usize,
  offset: usize,
  nullOffset: i32,
  lowest: i64,
  shift: u32,
  bits: usize,
): void {
  for (let row = rows; row < rows + count * stride; row += stride) {
    if (isNullField(row, nullOffset)) continue;
    const key = load<i64>(row + offset);
    const index = <u32>(key - lowest);
    const word = shift ? bloomWord(bits, bloomHash(key), shift) : bits + ((<usize>(index >> 5)) << 2);
    const wanted: u32 = shift ? bloomBits(bloomHash(key)) : 1 << index;
    if ((load<u32>(word) & wanted) != wanted) atomic.or<u32>(word, wanted);
  }
}

// @inline
function keepIfExact<T>(values: usize, row: usize, bias: i64, span: u64, bits: usize, cursor: usize): usize {
  store<usize>(cursor, row);
  const index = <u64>(<i64>load<T>(values + row * sizeof<T>()) + bias);
  return cursor + ((<usize>bitAt(bits, <usize>min<u64>(index, span))) << 2);
}

function filterExact<T>(
  values: usize,
  selection: usize,
  count: usize,
  bias: i64,
  span: u64,
  bits: usize,
  out: usize,
): usize {
  let cursor = out;
  let i: usize = 0;
  if (selection) {
    for (; i < count; i++) cursor = keepIfExact<T>(values, at(selection, i), bias, span, bits, cursor);
  } else {
    for (; i + 4 <= count; i += 4) {
      cursor = keepIfExact<T>(values, i, bias, span, bits, cursor);
      cursor = keepIfExact<T>(values, i + 1, bias, span, bits, cursor);
      cursor = keepIfExact<T>(values, i + 2, bias, span, bits, cursor);
      cursor = keepIfExact<T>(values, i + 3, bias, span, bits, cursor);
    }
    for (; i < count; i++) cursor = keepIfExact<T>(values, i, bias, span, bits, cursor);
  }
  return (cursor - out) >> 2;
}

function filterOf<T>(
  segment: usize,
  start: usize,
  selection: usize,
  count: usize,
  lowest: i64,
  span: usize,
  shift: u32,
  bits: usize,
  out: usize,
): usize {
  const values = segmentValues(segment, start);
  const base = load<i64>(segment + SegmentField.Base);
  if (!shift) return filterExact<T>(values, selection, count, base - lowest, <u64>span, bits, out);
  let kept: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const row = selection ? at(selection, i) : i;
    const hash = bloomHash(<i64>load<T>(values + row * sizeof<T>()) + base);
    put(out, kept, row);
    kept += usize((load<u32>(bloomWord(bits, hash, shift)) & bloomBits(hash)) == bloomBits(hash));
  }
  return kept;
}

/** Keeps the selected rows of a packed segment that may be in the filter. Returns how many. */
export function filterByKeys(
  segment: usize,
  start: usize,
  selection: usize,
  count: usize,
  lowest: i64,
  span: usize,
  shift: u32,
  bits: usize,
  out: usize,
): i32 {
  const width = segmentWidth(segment);
  if (width == 1) return <i32>filterOf<u8>(segment, start, selection, count, lowest, span, shift, bits, out);
  if (width == 2) return <i32>filterOf<u16>(segment, start, selection, count, lowest, span, shift, bits, out);
  if (width == 4) return <i32>filterOf<u32>(segment, start, selection, count, lowest, span, shift, bits, out);
  return <i32>filterOf<u64>(segment, start, selection, count, lowest, span, shift, bits, out);
}
