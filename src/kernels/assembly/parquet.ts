// Parquet's encodings and Snappy. Each function that reads a page tells if that is malformed, and stays within its output.
import { arenaBytes } from './arena';
import { HybridField } from './format-abi';
import { at, copyBytes, put, textBytes, textLength, writeView } from './scalars';

/** Where the last `readVarint` stopped. */
let cursor: usize = 0;

/** It moves the cursor past `end` if the number does not end before that. */
function readVarint(end: usize): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; cursor < end; shift += 7) {
    const byte = <u64>load<u8>(cursor++);
    value |= (byte & 127) << shift;
    if (byte < 128) return value;
  }
  cursor = end + 1;
  return 0;
}

function readZigzag(end: usize): i64 {
  const value = readVarint(end);
  return (<i64>(value >> 1)) ^ -(<i64>(value & 1));
}

/** Up to 64 bits. */
// @inline
function bitsAt(start: usize, bit: u64, width: u64): u64 {
  const address = start + <usize>(bit >> 3);
  const shift = bit & 7;
  const word = (load<u64>(address) >> shift) | (((<u64>load<u8>(address, 8)) << 1) << (63 - shift));
  return width == 64 ? word : word & (((<u64>1) << width) - 1);
}

/** Begins the next run of the hybrid of repeated and bit-packed values. */
function startRun(state: usize): bool {
  const end = load<usize>(state + HybridField.End);
  const width = <u64>load<u32>(state + HybridField.Width);
  cursor = load<usize>(state + HybridField.Next);
  const header = readVarint(end);
  if (cursor > end || header >> 32) return false;
  const isPacked = <bool>(header & 1);
  // Some writers leave out the padding of the last group.
  const bytes = isPacked ? min((header >> 1) * width, <u64>(end - cursor)) : (width + 7) >> 3;
  if (bytes > <u64>(end - cursor)) return false;
  const count = !isPacked ? header >> 1 : width ? (bytes * 8) / width : (header >> 1) * 8;
  store<usize>(state + HybridField.Left, <usize>min<u64>(count, i32.MAX_VALUE));
  store<usize>(state + HybridField.Packed, isPacked ? cursor : 0);
  store<u64>(state + HybridField.Value, isPacked ? 0 : bitsAt(cursor, 0, width));
  store<usize>(state + HybridField.Next, cursor + <usize>bytes);
  return true;
}

/** Passes `count` values, but only if one run repeats `value` so often. */
export function skipHybridRun(state: usize, value: u32, count: usize): bool {
  if (!load<usize>(state + HybridField.Left) && !startRun(state)) return false;
  const left = load<usize>(state + HybridField.Left);
  if (load<usize>(state + HybridField.Packed) || left < count || load<u32>(state + HybridField.Value) != value)
    return false;
  store<usize>(state + HybridField.Left, left - count);
  return true;
}

/** The next values, in 32 bits each. */
export function readHybrid(state: usize, count: usize, out: usize): bool {
  const width = <u64>load<u32>(state + HybridField.Width);
  const mask = <u32>(((<u64>1) << width) - 1);
  for (let done: usize = 0; done < count;) {
    if (!load<usize>(state + HybridField.Left) && !startRun(state)) return false;
    const left = load<usize>(state + HybridField.Left);
    const packed = load<usize>(state + HybridField.Packed);
    const last = done + min(left, count - done);
    let value = load<u64>(state + HybridField.Value);
    store<usize>(state + HybridField.Left, left - (last - done));
    if (!packed) for (; done < last; done++) put(out, done, <usize>value);
    for (; done < last; done++) {
      put(out, done, (<u32>(load<u64>(packed + <usize>(value >> 3)) >> (value & 7))) & mask);
      value += width;
    }
    store<u64>(state + HybridField.Value, value);
  }
  return true;
}

/** Views of values that each follow their length. Returns the address after them, or 0. */
export function viewsOfPrefixed(start: usize, end: usize, count: usize, out: usize): usize {
  let next = start;
  for (let i: usize = 0; i < count; i++) {
    const length = load<usize>(next);
    if (end - next < 4 || length > end - next - 4) return 0;
    writeView(out + (i << 4), next + 4, length);
    next += length + 4;
  }
  return next;
}

/** DELTA_BINARY_PACKED, to integers of 4 or 8 bytes. Returns their number or -1, and leaves the cursor after them. */
export function readDeltas(start: usize, end: usize, width: usize, capacity: usize, out: usize): i32 {
  cursor = start;
  const blockSize = readVarint(end);
  const parts = readVarint(end);
  const total = readVarint(end);
  let value = readZigzag(end);
  if (cursor > end || total > <u64>capacity || parts == 0 || blockSize < parts || blockSize >> 31) return -1;
  const count = <usize>total;
  store<i64>(out, value);
  for (let done: usize = 1; done < count;) {
    const least = readZigzag(end);
    const widths = cursor;
    if (cursor > end || parts > <u64>(end - cursor)) return -1;
    cursor += <usize>parts;
    for (let part: usize = 0; part < <usize>parts && done < count; part++) {
      const bits = <u64>load<u8>(widths + part);
      const size = min(<usize>(blockSize / parts), count - done);
      if (bits > 64 || <u64>size * bits > <u64>(end - cursor) * 8) return -1;
      for (let i: usize = 0; i < size; i++) {
        value += least + <i64>bitsAt(cursor, <u64>i * bits, bits);
        store<i64>(out + done++ * width, value);
      }
      cursor += <usize>min(((blockSize / parts) * bits) >> 3, <u64>(end - cursor));
    }
  }
  return <i32>count;
}

/** DELTA_LENGTH_BYTE_ARRAY. `lengths` has room for the values' lengths. Returns their number, or -1. */
export function viewsOfLengths(start: usize, end: usize, capacity: usize, lengths: usize, out: usize): i32 {
  const count = readDeltas(start, end, 4, capacity, lengths);
  for (let i = 0; i < count; i++) {
    const length = at(lengths, i);
    if (length > end - cursor) return -1;
    writeView(out + ((<usize>i) << 4), cursor, length);
    cursor += length;
  }
  return count;
}

/** DELTA_BYTE_ARRAY, in which each value starts like the one before. */
export function viewsOfSuffixes(
  start: usize,
  end: usize,
  capacity: usize,
  shared: usize,
  lengths: usize,
  arena: usize,
  out: usize,
): i32 {
  const count = readDeltas(start, end, 4, capacity, shared);
  if (count < 0 || viewsOfLengths(cursor, end, capacity, lengths, out) != count) return -1;
  for (let i = 0; i < count; i++) {
    const view = out + ((<usize>i) << 4);
    const prefix = at(shared, i);
    if (prefix == 0) continue;
    if (i == 0 || prefix > textLength(view - 16)) return -1;
    const text = arenaBytes(arena, prefix + textLength(view));
    copyBytes(text, textBytes(view - 16), prefix);
    copyBytes(text + prefix, textBytes(view), textLength(view));
    writeView(view, text, prefix + textLength(view));
  }
  return count;
}

/** BYTE_STREAM_SPLIT, which has the first bytes of all values, then the second bytes, and so on. */
export function joinByteStreams(data: usize, width: usize, count: usize, out: usize): void {
  for (let byte: usize = 0; byte < width; byte++)
    for (let i: usize = 0; i < count; i++) store<u8>(out + i * width + byte, load<u8>(data + byte * count + i));
}

/** Whether the input gave exactly `length` bytes. It may write 16 bytes more. */
export function expandSnappy(input: usize, inputLength: usize, out: usize, length: usize): bool {
  const inputEnd = input + inputLength;
  const end = out + length;
  cursor = input;
  if (readVarint(inputEnd) != <u64>length) return false;
  let written = out;
  let next = cursor;
  while (next < inputEnd) {
    const tag = <usize>load<u8>(next++);
    const word = load<usize>(next);
    let size = (tag >> 2) + 1;
    let from = next;
    if ((tag & 3) == 0) {
      if (size > 60) {
        from += size - 60;
        size = (word & (u32.MAX_VALUE >> (8 * (64 - <u32>size)))) + 1;
      }
      if (from > inputEnd || size > inputEnd - from || size > end - written) return false;
      next = from + size;
    } else {
      const isShort = (tag & 3) == 1;
      const distance = isShort ? ((tag >> 5) << 8) | (word & 0xff) : (tag & 3) == 2 ? word & 0xffff : word;
      if (isShort) size = ((tag >> 2) & 7) + 4;
      next += (tag & 3) == 3 ? 4 : tag & 3;
      if (distance - 1 >= written - out || size > end - written) return false;
      from = written - distance;
      if (distance < 16 && distance < size) {
        for (const last = written + size; written < last;) store<u8>(written++, load<u8>(from++));
        continue;
      }
    }
    v128.store(written, v128.load(from));
    for (let i: usize = 16; i < size; i += 16) v128.store(written + i, v128.load(from + i));
    written += size;
  }
  return written == end && next == inputEnd;
}
