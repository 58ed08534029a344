// The aggregates of a sweep, which rows join and leave. Sums are long sums. The least and the greatest value come from a
// heap of the rows that have arrived, from whose top those that have left are dropped.
import { Lane } from './abi';
import { isNullField } from './join';
import {
  addProduct,
  addToLong,
  clearLong,
  isLongFinite,
  longQuotient,
  longToWide,
  normalize,
  nthLong,
  setLong,
} from './long-sum';
import { at, canonicalFloat, copyValue, field, laneWidth, put, setField, valueLess, wideFitsInt } from './scalars';
import { Measure, MeasureField, NO_FIELD, SweepField } from './temporal-abi';
import { exceeds38Digits } from './wide';

// @inline
function countAddress(measure: usize): usize {
  return measure + ((<usize>MeasureField.Count) << 2);
}

// @inline
export function countOf(measure: usize): i64 {
  return load<i64>(countAddress(measure));
}

// @inline
function outranks(measure: usize, a: usize, b: usize): bool {
  const offset = field(measure, MeasureField.Offset);
  const isLeast = field(measure, MeasureField.Kind) == Measure.Least;
  return valueLess(
    <i32>field(measure, MeasureField.Lane),
    select(a, b, isLeast) + offset,
    select(b, a, isLeast) + offset,
  );
}

function pushRow(measure: usize, row: usize): void {
  const heap = field(measure, MeasureField.State);
  let place = field(measure, MeasureField.HeapSize);
  setField(measure, MeasureField.HeapSize, place + 1);
  for (; place > 0 && outranks(measure, row, at(heap, (place - 1) >> 1)); place = (place - 1) >> 1)
    put(heap, place, at(heap, (place - 1) >> 1));
  put(heap, place, row);
}

function dropTop(measure: usize): void {
  const heap = field(measure, MeasureField.State);
  const size = field(measure, MeasureField.HeapSize) - 1;
  const row = at(heap, size);
  let place: usize = 0;
  for (let child: usize = 1; child < size; child = 2 * place + 1) {
    if (child + 1 < size && outranks(measure, at(heap, child + 1), at(heap, child))) child++;
    if (!outranks(measure, at(heap, child), row)) break;
    put(heap, place, at(heap, child));
    place = child;
  }
  put(heap, place, row);
  setField(measure, MeasureField.HeapSize, size);
}

/** The state is the sums of x, of y and of their products. */
function addPair(measure: usize, event: usize, sign: i64, scratch: usize): void {
  const state = field(measure, MeasureField.State);
  for (let i = 0; i < 2; i++) {
    const lane = <i32>field(measure, i ? MeasureField.SecondLane : MeasureField.Lane);
    const value = event + field(measure, i ? MeasureField.SecondOffset : MeasureField.Offset);
    addToLong(nthLong(state, i), lane, value, sign);
    setLong(nthLong(scratch, i), lane, value);
  }
  addProduct(nthLong(state, 2), scratch, nthLong(scratch, 1), sign);
}

/** `sign` is 1 for a row that arrives and -1 for one that leaves. */
// @inline
export function applyEvent(measure: usize, event: usize, sign: i64, scratch: usize): void {
  if (isNullField(event, <i32>field(measure, MeasureField.NullOffset))) return;
  const counted = <i32>field(measure, MeasureField.Counted);
  const count = countOf(measure) + (counted == NO_FIELD ? sign : sign * load<i64>(event + <usize>counted));
  store<i64>(countAddress(measure), count);
  const kind = <i32>field(measure, MeasureField.Kind);
  if (kind == Measure.Count) return;
  if (kind <= Measure.Mean) {
    const value = event + field(measure, MeasureField.Offset);
    addToLong(field(measure, MeasureField.State), <i32>field(measure, MeasureField.Lane), value, sign);
  } else if (kind == Measure.Covariance) addPair(measure, event, sign, scratch);
  else if (sign > 0) pushRow(measure, event);
  else if (count == 0) setField(measure, MeasureField.HeapSize, 0);
}

export function clearMeasure(measure: usize): void {
  const kind = <i32>field(measure, MeasureField.Kind);
  const sums: usize = kind == Measure.Covariance ? 3 : usize(kind == Measure.Sum || kind == Measure.Mean);
  for (let i: usize = 0; i < sums; i++) clearLong(nthLong(field(measure, MeasureField.State), i));
  store<i64>(countAddress(measure), 0);
  setField(measure, MeasureField.HeapSize, 0);
}

/** (n·Σxy − Σx·Σy) / (n·(n − lost)), in which nothing is rounded before the end. */
function covariance(measure: usize, freedom: i64, scratch: usize): f64 {
  const state = field(measure, MeasureField.State);
  if (!isLongFinite(state) || !isLongFinite(nthLong(state, 1))) return NaN;
  for (let i: usize = 0; i < 3; i++) normalize(nthLong(state, i));
  const moment = nthLong(scratch, 1);
  setLong(scratch, Lane.Int, countAddress(measure));
  clearLong(moment);
  addProduct(moment, scratch, nthLong(state, 2), 1);
  addProduct(moment, state, nthLong(state, 1), -1);
  normalize(moment);
  return longQuotient(moment, countOf(measure), freedom, <i32>field(measure, MeasureField.Scale), nthLong(scratch, 2));
}

function writeExtreme(measure: usize, sweep: usize, now: i64, out: usize): void {
  const heap = field(measure, MeasureField.State);
  const other = field(sweep, SweepField.Other);
  const otherNull = <i32>field(sweep, SweepField.OtherNull);
  while (!isNullField(at(heap, 0), otherNull) && load<i64>(at(heap, 0) + other) <= now) dropTop(measure);
  const lane = <i32>field(measure, MeasureField.Lane);
  copyValue(laneWidth(lane), out, at(heap, 0) + field(measure, MeasureField.Offset));
  if (lane == Lane.Float) store<f64>(out, canonicalFloat(load<f64>(out)));
}

/** Returns false if the sum is out of range. */
// @inline
function writeSum(measure: usize, out: usize, scratch: usize): bool {
  const sum = field(measure, MeasureField.State);
  const lane = <i32>field(measure, MeasureField.OutLane);
  normalize(sum);
  if (lane == Lane.Float) {
    const count = field(measure, MeasureField.Kind) == Measure.Mean ? countOf(measure) : 1;
    const value = longQuotient(sum, count, 1, <i32>field(measure, MeasureField.Scale), scratch);
    store<f64>(out, canonicalFloat(value));
    return isFinite(value) || !isLongFinite(sum);
  }
  if (!longToWide(sum, scratch)) return false;
  copyValue(laneWidth(lane), out, scratch);
  return lane == Lane.Int ? wideFitsInt(scratch) : !exceeds38Digits(scratch);
}

/** Writes the value that holds from `now` on into a zeroed row. Returns false if it is out of range. */
// @inline
export function writeMeasure(measure: usize, sweep: usize, now: i64, row: usize): bool {
  const kind = <i32>field(measure, MeasureField.Kind);
  const out = row + field(measure, MeasureField.OutOffset);
  const freedom = countOf(measure) - <i64>field(measure, MeasureField.LostDegrees);
  const scratch = field(sweep, SweepField.Scratch);
  if (kind == Measure.Count) store<i64>(out, freedom);
  else if (freedom <= 0) store<u8>(row + field(measure, MeasureField.OutNullOffset), 1);
  else if (kind <= Measure.Mean) return writeSum(measure, out, nthLong(scratch, 2));
  else if (kind == Measure.Covariance) store<f64>(out, canonicalFloat(covariance(measure, freedom, scratch)));
  else writeExtreme(measure, sweep, now, out);
  return true;
}
