// Values as Parquet and Arrow store them, turned into lanes. What comes from a file is checked against its bounds.
import { NO_ROW } from './abi';
import { at, copyValue, isValid, textBytes, textLength, wideLess, writeView } from './scalars';

/** Little-endian integers of 1, 2, 4 or 8 bytes. */
export function loadIntegers(data: usize, width: usize, signed: bool, count: usize, out: usize): void {
  if (width == 8) return memory.copy(out, data, count << 3);
  if (width == 4 && signed) {
    for (let i: usize = 0; i < count; i++) store<i64>(out + (i << 3), load<i32>(data + (i << 2)));
    return;
  }
  const unused = 64 - 8 * <i64>width;
  for (let i: usize = 0; i < count; i++) {
    const high = load<i64>(data + i * width) << unused;
    store<i64>(out + (i << 3), signed ? high >> unused : high >>> unused);
  }
}

export function loadSingles(data: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) store<f64>(out + (i << 3), load<f32>(data + (i << 2)));
}

export function multiplyIntegers(values: usize, factor: i64, count: usize): void {
  for (let i: usize = 0; i < count << 3; i += 8) store<i64>(values + i, load<i64>(values + i) * factor);
}

/** A byte for each bit from `first` on. */
export function unpackBits(bits: usize, first: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++)
    store<u8>(out + i, (load<u8>(bits + ((first + i) >> 3)) >> (<u8>((first + i) & 7))) & 1);
}

export function viewsOfFixed(data: usize, width: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) writeView(out + (i << 4), data + i * width, width);
}

/** Whether the offsets rise and stay within `size`. They count from the first of them. */
export function viewsOfOffsets(offsets: usize, bytes: usize, size: usize, count: usize, out: usize): bool {
  for (let i: usize = 0; i < count; i++) {
    const start = at(offsets, i) - at(offsets, 0);
    const end = at(offsets, i + 1) - at(offsets, 0);
    if (start > end || end > size) return false;
    writeView(out + (i << 4), bytes + start, end - start);
  }
  return true;
}

/** Reads two's-complement integers of any length, and returns the first row outside the two wide values at `limits`. */
export function viewsToWides(
  views: usize,
  bigEndian: bool,
  signed: bool,
  limits: usize,
  count: usize,
  out: usize,
): i32 {
  for (let i: usize = 0; i < count; i++) {
    const length = textLength(views + (i << 4));
    const step: usize = bigEndian ? 1 : -1;
    let cursor = textBytes(views + (i << 4)) + (bigEndian ? 0 : length - 1);
    let high: i64 = signed && length > 0 ? (<i64>load<i8>(cursor)) >> 63 : 0;
    let low: u64 = high;
    for (let left = length; left > 0; left--) {
      if (high >> 55 != high >> 63) return <i32>i;
      high = (high << 8) | (<i64>(low >> 56));
      low = (low << 8) | (<u64>load<u8>(cursor));
      cursor += step;
    }
    const value = out + (i << 4);
    store<u64>(value, low);
    store<i64>(value, high, 8);
    if (wideLess(value, limits) || wideLess(limits + 16, value)) return <i32>i;
  }
  return NO_ROW;
}

// @inline
function clearValue(width: usize, address: usize): void {
  if (width == 16) v128.store(address, i8x16.splat(0));
  else if (width == 8) store<u64>(address, 0);
  else if (width == 4) store<u32>(address, 0);
  else store<u8>(address, 0);
}

export function clearNulls(width: usize, values: usize, validity: usize, count: usize): void {
  for (let i: usize = 0; i < count; i++) if (!isValid(validity, i)) clearValue(width, values + i * width);
}

/** Moves the first `present` values to the rows that are not NULL. */
export function spreadValues(width: usize, values: usize, validity: usize, present: usize, count: usize): void {
  for (let row = count; row > present;) {
    if (load<bool>(validity + --row)) copyValue(width, values + row * width, values + --present * width);
    else clearValue(width, values + row * width);
  }
}

export function greatestCode(codes: usize, count: usize): u32 {
  let greatest: u32 = 0;
  for (let i: usize = 0; i < count; i++) greatest = max(greatest, load<u32>(codes + (i << 2)));
  return greatest;
}

/** A mask of the 32-bit codes that equal `code`. */
export function markCodes(codes: usize, code: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) store<bool>(out + i, at(codes, i) == code);
}

/** Whether every integer that is not NULL is below `size`. The code of a NULL is 0. */
export function integersToCodes(values: usize, validity: usize, size: usize, count: usize, out: usize): bool {
  for (let i: usize = 0; i < count; i++) {
    const code = isValid(validity, i) ? load<u64>(values + (i << 3)) : 0;
    if (code >= <u64>size && isValid(validity, i)) return false;
    store<u32>(out + (i << 2), <u32>code);
  }
  return true;
}
