// Moving values between vectors, and the byte masks and selections that say which.
import { at, copyValue, put, selected } from './scalars';

// @inline
function gatherOf(width: usize, values: usize, selection: usize, count: usize, out: usize): void {
  let i: usize = 0;
  for (; i + 4 <= count; i += 4) {
    copyValue(width, out + i * width, values + at(selection, i) * width);
    copyValue(width, out + (i + 1) * width, values + at(selection, i + 1) * width);
    copyValue(width, out + (i + 2) * width, values + at(selection, i + 2) * width);
    copyValue(width, out + (i + 3) * width, values + at(selection, i + 3) * width);
  }
  for (; i < count; i++) copyValue(width, out + i * width, values + at(selection, i) * width);
}

/** out[i] = values[selection[i]] */
export function gather(width: usize, values: usize, selection: usize, count: usize, out: usize): void {
  if (width == 8) gatherOf(8, values, selection, count, out);
  else if (width == 16) gatherOf(16, values, selection, count, out);
  else if (width == 4) gatherOf(4, values, selection, count, out);
  else gatherOf(1, values, selection, count, out);
}

/** out[selection[i]] = values[i] */
export function scatter(width: usize, values: usize, selection: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) copyValue(width, out + at(selection, i) * width, values + i * width);
}

/** Repeats the first value of `values` up to `count`. */
export function broadcast(width: usize, values: usize, count: usize): void {
  for (let i: usize = 1; i < count; i++) copyValue(width, values + i * width, values);
}

export function fillBytes(address: usize, byte: u8, count: usize): void {
  memory.fill(address, byte, count);
}

export function moveBytes(to: usize, from: usize, count: usize): void {
  memory.copy(to, from, count);
}

export function setSelected(mask: usize, selection: usize, count: usize, byte: u8): void {
  for (let i: usize = 0; i < count; i++) store<u8>(mask + at(selection, i), byte);
}

/** 32-bit `first`, `first + step`, ...: row numbers, or the addresses of consecutive rows. */
export function sequence(first: usize, step: usize, count: usize, out: usize): void {
  let values = i32x4.add(i32x4.splat(<i32>first), i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(<i32>step)));
  const stride = i32x4.splat((<i32>step) << 2);
  for (let i: usize = 0; i < count; i += 4) {
    v128.store(out + (i << 2), values);
    values = i32x4.add(values, stride);
  }
}

/** out[i] = first + step * selection[i] */
export function intSequence(first: i64, step: i64, selection: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) store<i64>(out + (i << 3), first + step * <i64>selected(selection, i));
}

export function maskAnd(a: usize, b: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i += 16) v128.store(out + i, v128.and(v128.load(a + i), v128.load(b + i)));
}

export function maskOr(a: usize, b: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i += 16) v128.store(out + i, v128.or(v128.load(a + i), v128.load(b + i)));
}

export function maskAndNot(a: usize, b: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i += 16) v128.store(out + i, v128.andnot(v128.load(a + i), v128.load(b + i)));
}

export function maskNot(mask: usize, count: usize, out: usize): void {
  const ones = i8x16.splat(1);
  for (let i: usize = 0; i < count; i += 16) v128.store(out + i, v128.xor(v128.load(mask + i), ones));
}

export function countSet(mask: usize, count: usize): i32 {
  let total = 0;
  let i: usize = 0;
  for (; i + 8 <= count; i += 8) total += <i32>popcnt<u64>(load<u64>(mask + i));
  for (; i < count; i++) total += <i32>load<u8>(mask + i);
  return total;
}

/** For each byte, the positions of its set bits. It lies beside the allocator's state. */
const BIT_POSITIONS: usize = 0x9000;

export function initializeBitPositions(): void {
  for (let byte: usize = 0; byte < 256; byte++) {
    let cursor = BIT_POSITIONS + (byte << 3);
    for (let bit: usize = 0; bit < 8; bit++) if ((byte >> bit) & 1) store<u8>(cursor++, <u8>bit);
  }
}

/** Appends `first` plus the position of each bit of `byte`, without a branch. */
// @inline
function appendPositions(byte: u32, first: usize, cursor: usize): usize {
  const places = v128.load8x8_u((<usize>byte) << 3, BIT_POSITIONS);
  const firsts = i32x4.splat(<i32>first);
  v128.store(cursor, i32x4.add(i32x4.extend_low_i16x8_u(places), firsts));
  v128.store(cursor, i32x4.add(i32x4.extend_high_i16x8_u(places), firsts), 16);
  return cursor + ((<usize>popcnt<u32>(byte)) << 2);
}

/** Lists the rows whose byte in `mask` is `wanted`, and returns how many there are. */
export function selectWhere(mask: usize, wanted: u8, count: usize, out: usize): i32 {
  let cursor = out;
  for (let i: usize = 0; i < count; i += 16) {
    let bits = <u32>i8x16.bitmask(i8x16.eq(v128.load(mask + i), i8x16.splat(wanted)));
    if (count - i < 16) bits &= (1 << u32(count - i)) - 1;
    cursor = appendPositions(bits >> 8, i + 8, appendPositions(bits & 255, i, cursor));
  }
  return <i32>((cursor - out) >> 2);
}

/** Lists the set bits among the first `count`, and returns how many there are. */
export function selectBits(bits: usize, count: usize, out: usize): i32 {
  let cursor = out;
  for (let i: usize = 0; i < count; i += 64) {
    let word = load<u64>(bits + (i >> 3));
    if (count - i < 64) word &= ((<u64>1) << u64(count - i)) - 1;
    const found = <usize>popcnt<u64>(word);
    if (found <= 4) {
      // Four blind writes beat a loop whose length the processor cannot predict.
      put(cursor, 0, i + <usize>ctz<u64>(word));
      word &= word - 1;
      put(cursor, 1, i + <usize>ctz<u64>(word));
      word &= word - 1;
      put(cursor, 2, i + <usize>ctz<u64>(word));
      word &= word - 1;
      put(cursor, 3, i + <usize>ctz<u64>(word));
      cursor += found << 2;
    } else {
      for (let bit: usize = 0; bit < 64; bit += 8)
        cursor = appendPositions((<u32>(word >> (<u64>bit))) & 255, i + bit, cursor);
    }
  }
  return <i32>((cursor - out) >> 2);
}

/**
 * Lists each row as many times as `times` says, until `capacity` is reached, and returns how many it listed. `cursor` has
 * the next row and the number of its next copy, in 64 bits each. Those numbers go to `ordinals`.
 */
export function selectRepeated(
  times: usize,
  count: usize,
  cursor: usize,
  capacity: usize,
  out: usize,
  ordinals: usize,
): i32 {
  let listed: usize = 0;
  let row = load<usize>(cursor);
  let copy = load<i64>(cursor, 8);
  while (row < count && listed < capacity) {
    if (copy < load<i64>(times + (row << 3))) {
      store<i64>(ordinals + (listed << 3), copy++);
      put(out, listed++, row);
    } else {
      row++;
      copy = 0;
    }
  }
  store<usize>(cursor, row);
  store<i64>(cursor, copy, 8);
  return <i32>listed;
}
