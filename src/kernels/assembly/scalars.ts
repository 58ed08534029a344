// Operations on single values, which the loops of the other files inline.
import { INLINE_TEXT_BYTES, Lane } from './abi';
import { arenaBytes } from './arena';

// @inline
export function laneWidth(lane: i32): usize {
  return lane == Lane.Bool ? 1 : lane <= Lane.Float ? 8 : 16;
}

/** A validity vector has a byte for each row; the address 0 means that no row is NULL. */
// @inline
export function isValid(validity: usize, row: usize): bool {
  return !validity || load<u8>(validity + row) != 0;
}

/** Element `i` of a list of 32-bit row numbers or addresses. */
// @inline
export function at(list: usize, i: usize): usize {
  return load<usize>(list + (i << 2));
}

// @inline
export function put(list: usize, i: usize, value: usize): void {
  store<usize>(list + (i << 2), value);
}

/** Row `i` of a selection; the address 0 selects every row. */
// @inline
export function selected(selection: usize, i: usize): usize {
  return selection ? at(selection, i) : i;
}

// @inline
export function bitAt(bits: usize, i: usize): u32 {
  return (load<u32>(bits + ((i >> 5) << 2)) >> (<u32>i)) & 1;
}

// @inline
export function textLength(view: usize): usize {
  return load<usize>(view);
}

// @inline
export function textBytes(view: usize): usize {
  return select<usize>(view + 4, load<usize>(view, 8), textLength(view) <= <usize>INLINE_TEXT_BYTES);
}

/** Writes a view of `bytes`. Unused inline bytes are zero, so short views compare as words. */
// @inline
export function writeView(view: usize, bytes: usize, length: usize): void {
  if (length <= <usize>INLINE_TEXT_BYTES) {
    const positions = i8x16(0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11);
    const kept = v128.and(v128.load(bytes - 4), i8x16.lt_s(positions, i8x16.splat(<i8>length)));
    v128.store(view, i32x4.replace_lane(kept, 0, <i32>length));
  } else {
    store<u64>(view, (<u64>length) | ((<u64>load<u32>(bytes)) << 32));
    store<u64>(view, <u64>bytes, 8);
  }
}

/** Faster than `memory.copy`, which leaves Wasm, for the short runs that text has. */
// @inline
export function copyBytes(to: usize, from: usize, length: usize): void {
  if (length >= 16) {
    for (let i: usize = 0; i + 16 < length; i += 16) v128.store(to + i, v128.load(from + i));
    v128.store(to + length - 16, v128.load(from + length - 16));
  } else if (length >= 8) {
    store<u64>(to, load<u64>(from));
    store<u64>(to + length - 8, load<u64>(from + length - 8));
  } else {
    for (let i: usize = 0; i < length; i++) store<u8>(to + i, load<u8>(from + i));
  }
}

/** Moves the bytes of a view into `arena`, so that it outlives the vector it came from. */
// @inline
export function keepText(view: usize, arena: usize): void {
  const length = textLength(view);
  if (length <= <usize>INLINE_TEXT_BYTES) return;
  const copy = arenaBytes(arena, length);
  copyBytes(copy, load<usize>(view, 8), length);
  store<usize>(view, copy, 8);
}

/** The position of the first byte that differs, or at least `length`. */
// @inline
export function firstDifference(a: usize, b: usize, length: usize): usize {
  let i: usize = 0;
  for (; i < length; i += 16) {
    const different = i8x16.bitmask(i8x16.ne(v128.load(a + i), v128.load(b + i)));
    if (different) {
      i += <usize>ctz(different);
      break;
    }
  }
  return i;
}

// @inline
export function bytesEqual(a: usize, b: usize, length: usize): bool {
  return firstDifference(a, b, length) >= length;
}

// @inline
export function textEqual(a: usize, b: usize): bool {
  if (load<u64>(a) != load<u64>(b)) return false;
  if (load<u64>(a, 8) == load<u64>(b, 8)) return true;
  const length = textLength(a);
  return length > <usize>INLINE_TEXT_BYTES && bytesEqual(load<usize>(a, 8), load<usize>(b, 8), length);
}

/** Byte order, which for UTF-8 is code point order. */
export function textLess(a: usize, b: usize): bool {
  const prefixA = load<u32>(a, 4);
  const prefixB = load<u32>(b, 4);
  if (prefixA != prefixB) return bswap<u32>(prefixA) < bswap<u32>(prefixB);
  const shared = min(textLength(a), textLength(b));
  const i = firstDifference(textBytes(a), textBytes(b), shared);
  if (i >= shared) return textLength(a) < textLength(b);
  return load<u8>(textBytes(a) + i) < load<u8>(textBytes(b) + i);
}

/** The first `length` bytes at `bytes`, at most 8, as a little-endian word. */
// @inline
export function leadingBytes(bytes: usize, length: usize): u64 {
  return length >= 8 ? load<u64>(bytes) : load<u64>(bytes) & (((<u64>1) << (<u64>length * 8)) - 1);
}

/** One zero and one NaN, so that equal doubles have equal bits. */
// @inline
export function canonicalFloat(value: f64): f64 {
  return value == value ? value + 0.0 : NaN;
}

/** An integer that orders as the double does, with NaN above everything. */
// @inline
export function floatOrder(value: f64): i64 {
  const bits = reinterpret<i64>(canonicalFloat(value));
  return bits ^ ((bits >> 63) >>> 1);
}

// @inline
export function wideLess(a: usize, b: usize): bool {
  const highA = load<i64>(a, 8);
  const highB = load<i64>(b, 8);
  return highA == highB ? load<u64>(a) < load<u64>(b) : highA < highB;
}

// @inline
export function wideFitsInt(value: usize): bool {
  return load<i64>(value, 8) == load<i64>(value) >> 63;
}

// @inline
export function valueLess(lane: i32, a: usize, b: usize): bool {
  if (lane == Lane.Int) return load<i64>(a) < load<i64>(b);
  if (lane == Lane.Float) return floatOrder(load<f64>(a)) < floatOrder(load<f64>(b));
  if (lane == Lane.Text) return textLess(a, b);
  return lane == Lane.Wide ? wideLess(a, b) : load<u8>(a) < load<u8>(b);
}

// @inline
export function copyValue(width: usize, to: usize, from: usize): void {
  if (width == 8) store<u64>(to, load<u64>(from));
  else if (width == 16) v128.store(to, v128.load(from));
  else if (width == 4) store<u32>(to, load<u32>(from));
  else store<u8>(to, load<u8>(from));
}

/** A summary of a value that never contradicts its order. Zone maps are ranges of these. */
// @inline
export function orderWord(lane: i32, value: usize): i64 {
  if (lane == Lane.Int) return load<i64>(value);
  if (lane == Lane.Float) return floatOrder(load<f64>(value));
  if (lane == Lane.Bool) return <i64>load<u8>(value);
  if (lane == Lane.Text) return (<i64>bswap<u64>(leadingBytes(textBytes(value), textLength(value)))) ^ i64.MIN_VALUE;
  if (wideFitsInt(value)) return load<i64>(value);
  return load<i64>(value, 8) < 0 ? i64.MIN_VALUE : i64.MAX_VALUE;
}

// @inline
export function mix(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * 0x9e3779b97f4a7c15;
  return product ^ (product >> 32);
}

// @inline
export function finishHash(hash: u64): u32 {
  return <u32>((hash * 0xd6e8feb86659fd93) >> 32);
}

// @inline
export function mixBytes(seed: u64, bytes: usize, length: usize): u64 {
  let hash = seed + <u64>length;
  let i: usize = 0;
  for (; i + 8 < length; i += 8) hash = mix(hash, load<u64>(bytes + i));
  return mix(hash, leadingBytes(bytes + i, length - i));
}

// @inline
export function mixText(seed: u64, view: usize): u64 {
  if (textLength(view) <= <usize>INLINE_TEXT_BYTES) return mix(mix(seed, load<u64>(view)), load<u64>(view, 8));
  return mixBytes(seed, load<usize>(view, 8), textLength(view));
}

/** A field of a record of 32-bit words. */
// @inline
export function field(record: usize, index: i32): usize {
  return at(record, <usize>index);
}

// @inline
export function setField(record: usize, index: i32, value: usize): void {
  put(record, <usize>index, value);
}

// @inline
export function weightAt<T>(weights: usize, entry: usize): T {
  return weights ? load<T>(weights + (entry << 3)) : <T>1;
}

// @inline
export function bitInByte(i: usize): u8 {
  const bit = (<usize>1) << (i & 7);
  return <u8>bit;
}

/** A double that takes two words of such a record. */
// @inline
export function floatField(record: usize, index: i32): f64 {
  return load<f64>(record + ((<usize>index) << 2));
}

// @inline
export function setFloatField(record: usize, index: i32, value: f64): void {
  store<f64>(record + ((<usize>index) << 2), value);
}

/** An exact sum is a signed low word and the net number of times that it has wrapped, so the usual update touches one word. */
// @inline
export function addToSum(state: usize, value: i64): void {
  const before = load<i64>(state);
  const after = before + value;
  store<i64>(state, after);
  if (((before ^ after) & (value ^ after)) < 0) store<i64>(state, load<i64>(state, 8) + ((value >> 63) | 1), 8);
}
