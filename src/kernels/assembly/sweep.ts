// The sweep over sorted events, in O(1) for each, and O(log n) with a heap. Every row that arrives also leaves, an open
// one at the time NULL, which sorts last. So nothing holds between two partitions.
// A stretch belongs to the morsel in which its first event lies. Each thread has its own state, and brings it up to a
// morsel by applying the events before it in the partition, which is much less work than giving their rows.
import { isNullField } from './join';
import { keysEqual } from './keys';
import { at, field, put, setField } from './scalars';
import { applyEvent, clearMeasure, countOf, writeMeasure } from './sweep-measures';
import { MeasureField, StretchField, SweepField } from './temporal-abi';

const MEASURE_BYTES: usize = (<usize>MeasureField.Size) << 2;
const TOUCHED_EVENTS: usize = 256;

// @inline
function samePartition(sweep: usize, a: usize, b: usize): bool {
  return keysEqual(a, b, field(sweep, SweepField.Words), field(sweep, SweepField.Texts));
}

// @inline
function timeOf(sweep: usize, event: usize): i64 {
  return load<i64>(event + field(sweep, SweepField.Time));
}

// @inline
function isEndless(sweep: usize, event: usize): bool {
  return isNullField(event, <i32>field(sweep, SweepField.TimeNull));
}

// @inline
function sameMoment(sweep: usize, a: usize, b: usize): bool {
  return (
    timeOf(sweep, a) == timeOf(sweep, b) && isEndless(sweep, a) == isEndless(sweep, b) && samePartition(sweep, a, b)
  );
}

// @inline
function isLeaving(sweep: usize, event: usize): i64 {
  return load<i64>(event + field(sweep, SweepField.Leaving));
}

// @inline
function measuresEnd(sweep: usize): usize {
  return field(sweep, SweepField.Measures) + field(sweep, SweepField.MeasureCount) * MEASURE_BYTES;
}

// @inline
function apply(sweep: usize, event: usize): void {
  const sign = 1 - 2 * isLeaving(sweep, event);
  const scratch = field(sweep, SweepField.Scratch);
  for (
    let measure = field(sweep, SweepField.Measures), end = measuresEnd(sweep);
    measure < end;
    measure += MEASURE_BYTES
  )
    applyEvent(measure, event, sign, scratch);
}

/** Skips the partitions that end before the event at `position`. */
export function skipPartitions(sweep: usize, position: usize): void {
  const events = field(sweep, SweepField.Events);
  let low = field(sweep, SweepField.Position);
  if (low >= position || samePartition(sweep, at(events, low), at(events, position))) return;
  for (let high = position; low < high;) {
    const middle = (low + high) >> 1;
    if (samePartition(sweep, at(events, middle), at(events, position))) high = middle;
    else low = middle + 1;
  }
  for (let measure = field(sweep, SweepField.Measures); measure < measuresEnd(sweep); measure += MEASURE_BYTES)
    clearMeasure(measure);
  setField(sweep, SweepField.Position, low);
  setField(sweep, SweepField.IsOpen, 0);
}

/** The events lie in the order of the input. Touching the next few all at once lets their cache misses overlap. */
function touchEvents(sweep: usize, from: usize): usize {
  const events = field(sweep, SweepField.Events);
  const to = min(from + TOUCHED_EVENTS, field(sweep, SweepField.EventCount));
  const last = field(sweep, SweepField.EventBytes) - 1;
  let bytes: u32 = 0;
  for (let i = from; i < to; i++) bytes += <u32>load<u8>(at(events, i)) + <u32>load<u8>(at(events, i) + last);
  // Stored where nothing reads it, so that the loads are not optimised away.
  store<u32>(field(sweep, SweepField.Open) + field(sweep, SweepField.Tail) + StretchField.End, bytes);
  return to;
}

// @inline
function copyRow(to: usize, from: usize, stride: usize): void {
  for (let i: usize = 0; i < stride; i += 8) store<u64>(to + i, load<u64>(from + i));
}

/** Writes the values that hold from an event on. Returns false if a sum is out of range. */
// @inline
function writeValues(sweep: usize, event: usize, row: usize): bool {
  const first = field(sweep, SweepField.Measures);
  for (let i: usize = 0; i < field(sweep, SweepField.Tail); i += 8) store<u64>(row + i, 0);
  for (let measure = first + MEASURE_BYTES, end = measuresEnd(sweep); measure < end; measure += MEASURE_BYTES) {
    if (writeMeasure(measure, sweep, timeOf(sweep, event), row)) continue;
    setField(sweep, SweepField.Overflow, (measure - first) / MEASURE_BYTES);
    return false;
  }
  return true;
}

/**
 * Writes up to `capacity` rows of the stretches that begin in [from, to), with room for one more at `out`. Returns false
 * once all are written, and true where it has stopped for room or after about `effort` events.
 */
export function sweepEvents(sweep: usize, from: usize, to: usize, out: usize, capacity: usize, effort: usize): bool {
  const events = field(sweep, SweepField.Events);
  const count = field(sweep, SweepField.EventCount);
  const open = field(sweep, SweepField.Open);
  const stride = field(sweep, SweepField.Stride);
  const tail = field(sweep, SweepField.Tail);
  let position = field(sweep, SweepField.Position);
  let isOpen = field(sweep, SweepField.IsOpen) != 0;
  let began = field(sweep, SweepField.Began);
  let given: usize = 0;
  let isDone = false;
  let touched = position;
  for (const stop = position + effort; given < capacity && position < stop;) {
    const isOwn = isOpen && began >= from && began < to;
    if ((isDone = position >= to && !isOwn)) break;
    if (position >= touched) touched = touchEvents(sweep, position);
    const first = position;
    const event = at(events, first);
    do apply(sweep, at(events, position++));
    while (position < count && sameMoment(sweep, event, at(events, position)));
    if (position < from) continue;

    const row = out + given * stride;
    const holds = countOf(field(sweep, SweepField.Measures)) > 0;
    if (holds && !writeValues(sweep, event, row)) break;
    const isSame =
      holds && isOpen && keysEqual(row, open, field(sweep, SweepField.OutWords), field(sweep, SweepField.OutTexts));
    // The last moment before the morsel only tells what holds as it begins.
    if (isSame && first >= from) continue;
    for (let i: usize = 0; i < tail; i += 8) {
      const value = load<u64>(row + i);
      store<u64>(row + i, load<u64>(open + i));
      store<u64>(open + i, value);
    }
    copyRow(row + tail, open + tail, StretchField.Size);
    store<i64>(row + tail + StretchField.End, timeOf(sweep, event));
    store<u8>(row + tail + StretchField.EndIsNull, u8(isEndless(sweep, event)));
    store<i64>(open + tail + StretchField.Start, timeOf(sweep, event));
    store<usize>(open + tail + StretchField.Event, event);
    given += usize(isOwn);
    isOpen = holds;
    began = first;
  }
  setField(sweep, SweepField.Position, position);
  setField(sweep, SweepField.IsOpen, usize(isOpen));
  setField(sweep, SweepField.Began, began);
  setField(sweep, SweepField.Given, given);
  return !isDone;
}

/** For each event, the position of the first at a later moment. */
export function linkMoments(sweep: usize, out: usize): void {
  const events = field(sweep, SweepField.Events);
  for (let i = field(sweep, SweepField.EventCount), next = i; i > 0; i--) {
    put(out, i - 1, next);
    if (i > 1 && !sameMoment(sweep, at(events, i - 2), at(events, i - 1))) next = i - 1;
  }
}

/**
 * Cuts the rows that arrive before position `to` at each moment that they cover, and lists for up to `capacity` pieces the
 * row and the events at the start and at the end. `Began` is where the next piece starts, if it is past `Position`.
 */
export function splitEvents(
  sweep: usize,
  links: usize,
  to: usize,
  capacity: usize,
  rows: usize,
  starts: usize,
  ends: usize,
): i32 {
  const events = field(sweep, SweepField.Events);
  let position = field(sweep, SweepField.Position);
  let piece = max(field(sweep, SweepField.Began), position);
  let given: usize = 0;
  while (position < to && given < capacity) {
    const row = at(events, position);
    if (!isLeaving(sweep, row)) {
      const end = at(events, at(links, piece));
      put(rows, given, row);
      put(starts, given, at(events, piece));
      put(ends, given++, end);
      piece = at(links, piece);
      const isOpen = isNullField(row, <i32>field(sweep, SweepField.OtherNull));
      if (isOpen ? !isEndless(sweep, end) : timeOf(sweep, end) < load<i64>(row + field(sweep, SweepField.Other)))
        continue;
    }
    piece = ++position;
  }
  setField(sweep, SweepField.Position, position);
  setField(sweep, SweepField.Began, piece);
  return <i32>given;
}
