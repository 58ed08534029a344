// Building segments. An open segment holds full-width values and has room to append to; sealing
// copies it into the narrowest encoding that loses nothing.
import { Encoding, Lane, SegmentField, SKETCH_REGISTERS } from './abi';
import { arenaBlock, arenaFree } from './arena';
import {
  at,
  bytesEqual,
  copyBytes,
  finishHash,
  isValid,
  laneWidth,
  mix,
  mixBytes,
  mixText,
  orderWord,
  put,
  textBytes,
  textLength,
} from './scalars';
import { header, part, segmentValues, segmentWidth, setHeader } from './segment';

/** A dictionary pays when each entry serves at least this many rows. */
const ROWS_PER_ENTRY: usize = 4;

// @inline
function aligned(bytes: usize): usize {
  return (bytes + 15) & ~15;
}

/** Allocates a segment with the statistics of `model`, or with none if that is 0. */
function createSegment(
  arena: usize,
  model: usize,
  encoding: i32,
  width: usize,
  capacity: usize,
  nullable: bool,
  strings: usize,
  bytes: usize,
): usize {
  const validity = <usize>SegmentField.Data + aligned(capacity * width);
  const offsets = validity + (nullable ? aligned((capacity + 7) >> 3) : 0);
  const text = offsets + (encoding >= Encoding.Strings ? aligned((strings + 1) << 2) : 0);
  const segment = arenaBlock(arena, text + bytes);
  if (model) {
    memory.copy(segment, model, SegmentField.Data);
  } else {
    memory.fill(segment, 0, SegmentField.Data);
    store<i64>(segment + SegmentField.Min, i64.MAX_VALUE);
    store<i64>(segment + SegmentField.Max, i64.MIN_VALUE);
  }
  setHeader(segment, SegmentField.Encoding, encoding);
  setHeader(segment, SegmentField.Width, width);
  setHeader(segment, SegmentField.Capacity, capacity);
  setHeader(segment, SegmentField.Validity, validity);
  setHeader(segment, SegmentField.Offsets, offsets);
  setHeader(segment, SegmentField.Bytes, text);
  setHeader(segment, SegmentField.ByteCapacity, bytes);
  memory.fill(segment + validity, 0xff, offsets - validity);
  if (text > offsets) put(segment + offsets, 0, 0);
  if (model && nullable) {
    const rows = min(header(model, SegmentField.Rows), capacity);
    memory.copy(segment + validity, part(model, SegmentField.Validity), (rows + 7) >> 3);
  }
  return segment;
}

/** The bytes of text in the first `rows` rows of an open text segment. */
export function storedTextBytes(segment: usize, rows: usize): usize {
  return at(part(segment, SegmentField.Offsets), rows);
}

function copyOpenRows(to: usize, from: usize, rows: usize): void {
  setHeader(to, SegmentField.Rows, rows);
  memory.copy(segmentValues(to, 0), segmentValues(from, 0), rows * segmentWidth(from));
  if (header(from, SegmentField.Encoding) != Encoding.Strings) return;
  memory.copy(part(to, SegmentField.Offsets), part(from, SegmentField.Offsets), (rows + 1) << 2);
  memory.copy(part(to, SegmentField.Bytes), part(from, SegmentField.Bytes), storedTextBytes(from, rows));
}

/** A new open segment that starts with the first `rows` rows of `previous`, unless that is 0. */
export function openSegment(
  arena: usize,
  lane: i32,
  capacity: usize,
  byteCapacity: usize,
  previous: usize,
  rows: usize,
): usize {
  const encoding = lane == Lane.Text ? Encoding.Strings : lane <= Lane.Int ? Encoding.Packed : Encoding.Plain;
  const width: usize = lane == Lane.Text ? 0 : laneWidth(lane);
  const segment = createSegment(arena, previous, encoding, width, capacity, true, capacity, byteCapacity);
  if (!previous) return segment;
  copyOpenRows(segment, previous, rows);
  // Rows that were appended and then rolled back may have cleared their bits.
  const validity = part(segment, SegmentField.Validity);
  for (let row = rows; row < min(header(previous, SegmentField.Rows), capacity); row++) {
    store<u8>(validity + (row >> 3), load<u8>(validity + (row >> 3)) | (1 << u8(row & 7)));
  }
  return segment;
}

/** Updates the zone map, and the HyperLogLog sketch of distinct values. */
// @inline
function observe(lane: i32, segment: usize, values: usize, validity: usize, count: usize): void {
  let low = load<i64>(segment + SegmentField.Min);
  let high = load<i64>(segment + SegmentField.Max);
  for (let i: usize = 0; i < count; i++) {
    if (!isValid(validity, i)) continue;
    const value = values + i * laneWidth(lane);
    const word = orderWord(lane, value);
    low = min(low, word);
    high = max(high, word);
    const hash = finishHash(
      lane == Lane.Text
        ? mixText(0, value)
        : mix(1, lane == Lane.Wide ? mix(load<u64>(value), 0) + load<u64>(value, 8) : word),
    );
    const register = segment + SegmentField.Sketch + <usize>(hash & (SKETCH_REGISTERS - 1));
    const rank = <u8>clz<u32>(hash | (SKETCH_REGISTERS - 1)) + 1;
    if (rank > load<u8>(register)) store<u8>(register, rank);
  }
  store<i64>(segment + SegmentField.Min, low);
  store<i64>(segment + SegmentField.Max, high);
}

/** Appends a vector to an open segment that has room for it. */
export function appendToSegment(segment: usize, lane: i32, values: usize, validity: usize, count: usize): void {
  const first = header(segment, SegmentField.Rows);
  if (lane == Lane.Text) {
    const offsets = part(segment, SegmentField.Offsets);
    const bytes = part(segment, SegmentField.Bytes);
    let end = at(offsets, first);
    for (let i: usize = 0; i < count; i++) {
      const length = isValid(validity, i) ? textLength(values + (i << 4)) : 0;
      copyBytes(bytes + end, textBytes(values + (i << 4)), length);
      end += length;
      put(offsets, first + i + 1, end);
    }
  } else {
    memory.copy(segmentValues(segment, first), values, count * laneWidth(lane));
  }
  for (let i: usize = 0; validity && i < count; i++) {
    if (load<u8>(validity + i)) continue;
    const byte = part(segment, SegmentField.Validity) + ((first + i) >> 3);
    store<u8>(byte, load<u8>(byte) & ~(1 << u8((first + i) & 7)));
    memory.fill(segmentValues(segment, first + i), 0, segmentWidth(segment));
    setHeader(segment, SegmentField.HasNulls, 1);
  }
  if (lane == Lane.Int) observe(Lane.Int, segment, values, validity, count);
  else observe(lane, segment, values, validity, count);
  setHeader(segment, SegmentField.Rows, first + count);
}

function createSealed(
  arena: usize,
  open: usize,
  rows: usize,
  encoding: i32,
  width: usize,
  strings: usize,
  bytes: usize,
): usize {
  const segment = createSegment(
    arena,
    open,
    encoding,
    width,
    rows,
    header(open, SegmentField.HasNulls) != 0,
    strings,
    bytes,
  );
  setHeader(segment, SegmentField.Rows, rows);
  return segment;
}

function pack<T>(values: usize, stride: usize, rows: usize, base: i64, out: usize): void {
  for (let i: usize = 0; i < rows; i++) store<T>(out + i * sizeof<T>(), <T>(load<i64>(values + i * stride) - base));
}

function sealIntegers(arena: usize, open: usize, rows: usize): usize {
  const high = load<i64>(open + SegmentField.Max);
  const base = min(load<i64>(open + SegmentField.Min), high);
  const spread = <u64>(high - base);
  const width: usize = spread <= 0xff ? 1 : spread <= 0xffff ? 2 : spread <= 0xffffffff ? 4 : 8;
  const segment = createSealed(arena, open, rows, Encoding.Packed, width, 0, 0);
  const values = segmentValues(open, 0);
  const out = segmentValues(segment, 0);
  store<i64>(segment + SegmentField.Base, width == 8 ? 0 : base);
  if (width == 1) pack<u8>(values, segmentWidth(open), rows, base, out);
  else if (width == 2) pack<u16>(values, segmentWidth(open), rows, base, out);
  else if (width == 4) pack<u32>(values, segmentWidth(open), rows, base, out);
  else pack<u64>(values, segmentWidth(open), rows, 0, out);
  return segment;
}

/** Returns 0 if some double is no single. */
function sealSingles(arena: usize, open: usize, rows: usize): usize {
  const values = segmentValues(open, 0);
  for (let i: usize = 0; i < rows; i++) {
    const value = load<f64>(values + (i << 3));
    if (<f64>(<f32>value) != value) return 0;
  }
  const segment = createSealed(arena, open, rows, Encoding.Single, 4, 0, 0);
  for (let i: usize = 0; i < rows; i++) store<f32>(segmentValues(segment, i), <f32>load<f64>(values + (i << 3)));
  return segment;
}

/** Returns 0 if there are too many distinct strings. */
function sealDictionary(arena: usize, open: usize, rows: usize): usize {
  const limit = min<usize>(rows / ROWS_PER_ENTRY, 0xffff);
  const mask = <usize>(u32.MAX_VALUE >> clz<u32>(((<u32>limit) << 1) | 1));
  const slots = arenaBlock(arena, (mask + 1 + limit + rows) << 2);
  const firstRows = slots + ((mask + 1) << 2);
  const codes = firstRows + (limit << 2);
  memory.fill(slots, 0, (mask + 1) << 2);
  const offsets = part(open, SegmentField.Offsets);
  const bytes = part(open, SegmentField.Bytes);
  let entries: usize = 0;
  let entryBytes: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const text = bytes + at(offsets, row);
    const length = at(offsets, row + 1) - at(offsets, row);
    let index = (<usize>finishHash(mixBytes(0, text, length))) & mask;
    for (; at(slots, index); index = (index + 1) & mask) {
      const other = at(firstRows, at(slots, index) - 1);
      if (at(offsets, other + 1) - at(offsets, other) == length && bytesEqual(bytes + at(offsets, other), text, length))
        break;
    }
    if (!at(slots, index)) {
      if (entries == limit) {
        arenaFree(arena, slots);
        return 0;
      }
      put(firstRows, entries++, row);
      put(slots, index, entries);
      entryBytes += length;
    }
    put(codes, row, at(slots, index) - 1);
  }
  const segment = createSealed(arena, open, rows, Encoding.Dictionary, entries <= 256 ? 1 : 2, entries, entryBytes);
  setHeader(segment, SegmentField.Entries, entries);
  const out = segmentValues(segment, 0);
  if (entries <= 256) for (let row: usize = 0; row < rows; row++) store<u8>(out + row, <u8>at(codes, row));
  else for (let row: usize = 0; row < rows; row++) store<u16>(out + (row << 1), <u16>at(codes, row));
  for (let entry: usize = 0, end: usize = 0; entry < entries; entry++) {
    const row = at(firstRows, entry);
    const length = at(offsets, row + 1) - at(offsets, row);
    copyBytes(part(segment, SegmentField.Bytes) + end, bytes + at(offsets, row), length);
    end += length;
    put(part(segment, SegmentField.Offsets), entry + 1, end);
  }
  arenaFree(arena, slots);
  return segment;
}

/** A sealed copy of the first `rows` rows of an open segment. */
export function sealSegment(arena: usize, lane: i32, open: usize, rows: usize): usize {
  const fitsInt =
    load<i64>(open + SegmentField.Min) != i64.MIN_VALUE && load<i64>(open + SegmentField.Max) != i64.MAX_VALUE;
  if (lane == Lane.Int || (lane == Lane.Wide && fitsInt)) return sealIntegers(arena, open, rows);
  const narrowed =
    lane == Lane.Text ? sealDictionary(arena, open, rows) : lane == Lane.Float ? sealSingles(arena, open, rows) : 0;
  if (narrowed) return narrowed;
  const bytes = lane == Lane.Text ? storedTextBytes(open, rows) : 0;
  const segment = createSealed(
    arena,
    open,
    rows,
    <i32>header(open, SegmentField.Encoding),
    segmentWidth(open),
    rows,
    bytes,
  );
  copyOpenRows(segment, open, rows);
  return segment;
}
