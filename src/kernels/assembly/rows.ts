// Between vectors and fixed-width rows, the form in which joins, groups and sorts hold their data.
import { Lane, NEVER_NULL } from './abi';
import { at, canonicalFloat, copyBytes, copyValue, keepText, laneWidth, selected } from './scalars';

// @inline
function storeLoop(width: usize, values: usize, selection: usize, count: usize, field: usize, stride: usize): void {
  for (let i: usize = 0; i < count; i++) copyValue(width, field + i * stride, values + selected(selection, i) * width);
}

/**
 * Writes the selected values into one field of consecutive zeroed rows. A NULL leaves zeros and
 * sets its flag, so equal keys have equal bytes. Long text is copied to `arena` unless that is 0.
 */
export function storeField(
  lane: i32,
  values: usize,
  validity: usize,
  selection: usize,
  count: usize,
  rows: usize,
  stride: usize,
  offset: usize,
  nullOffset: i32,
  arena: usize,
): void {
  const width = laneWidth(lane);
  const field = rows + offset;
  if (validity && nullOffset != NEVER_NULL) {
    for (let i: usize = 0; i < count; i++) {
      const row = selected(selection, i);
      if (load<u8>(validity + row)) copyValue(width, field + i * stride, values + row * width);
      else store<u8>(rows + i * stride + <usize>nullOffset, 1);
    }
  } else if (width == 8) storeLoop(8, values, selection, count, field, stride);
  else if (width == 16) storeLoop(16, values, selection, count, field, stride);
  else storeLoop(1, values, selection, count, field, stride);
  if (lane == Lane.Text && arena) for (let i: usize = 0; i < count; i++) keepText(field + i * stride, arena);
}

export function canonicalizeFloats(field: usize, stride: usize, count: usize): void {
  for (let i: usize = 0; i < count; i++) store<f64>(field + i * stride, canonicalFloat(load<f64>(field + i * stride)));
}

// @inline
function loadLoop(width: usize, rows: usize, offset: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) copyValue(width, out + i * width, at(rows, i) + offset);
}

/** Reads one field of the rows whose addresses `rows` lists. */
export function loadField(width: usize, rows: usize, offset: usize, count: usize, out: usize): void {
  if (width == 8) loadLoop(8, rows, offset, count, out);
  else if (width == 16) loadLoop(16, rows, offset, count, out);
  else if (width == 4) loadLoop(4, rows, offset, count, out);
  else loadLoop(1, rows, offset, count, out);
}

/** Turns a field's NULL flags into a validity vector. Returns whether any is set. */
export function loadValidity(rows: usize, nullOffset: usize, count: usize, out: usize): bool {
  let any: u8 = 0;
  for (let i: usize = 0; i < count; i++) {
    const flag = load<u8>(at(rows, i) + nullOffset);
    any |= flag;
    store<u8>(out + i, flag ^ 1);
  }
  return any != 0;
}

/** Fetches a word of the listed rows into the cache, in a loop whose misses overlap. The result means nothing. */
export function touchRows(rows: usize, count: usize, offset: usize): u32 {
  let sum: u32 = 0;
  for (let i: usize = 0; i < count; i++) sum += load<u32>(at(rows, i) + offset);
  return sum;
}

/** Copies the listed rows to `out`, one after another. */
export function copyRows(rows: usize, count: usize, stride: usize, out: usize): void {
  for (let start: usize = 0; start < count; start += 256) {
    const end = min(start + 256, count);
    store<u32>(out + start * stride, touchRows(rows + (start << 2), end - start, stride - 4));
    for (let i = start; i < end; i++) copyBytes(out + i * stride, at(rows, i), stride);
  }
}
