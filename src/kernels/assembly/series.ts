// The rows of a reduction as a series of durations and steps, and back. A list of starts ends with the number of rows.
import { isNullField } from './join';
import { keysEqual } from './keys';
import { at, field, put } from './scalars';
import { DimensionField, ReducedField, SeriesField } from './temporal-abi';

// @inline
export function rowBytes(series: usize): usize {
  return (field(series, SeriesField.Dimensions) + 1) << 3;
}

// @inline
export function rowOf(series: usize, index: usize): usize {
  return field(series, SeriesField.Rows) + index * rowBytes(series);
}

// @inline
export function isGap(series: usize, index: usize): bool {
  return load<u8>(field(series, SeriesField.Gaps) + index) != 0;
}

// @inline
function dimensionOf(reduced: usize, index: usize): usize {
  return field(reduced, ReducedField.Dimensions) + index * DimensionField.Size;
}

// @inline
function valueAddress(dimension: usize, row: usize): usize {
  return row + load<usize>(dimension + DimensionField.Offset);
}

// @inline
function durationOf(reduced: usize, row: usize): f64 {
  return <f64>(load<u64>(row + field(reduced, ReducedField.End)) - load<u64>(row + field(reduced, ReducedField.Start)));
}

function hasMean(reduced: usize, row: usize): bool {
  for (let i: usize = 0; i < field(reduced, ReducedField.DimensionCount); i++) {
    const dimension = dimensionOf(reduced, i);
    if (isNullField(row, load<i32>(dimension + DimensionField.NullOffset))) return false;
    if (!isFinite(load<f64>(valueAddress(dimension, row)))) return false;
  }
  return !isNullField(row, <i32>field(reduced, ReducedField.EndNull));
}

/** Gives the longest step, and puts the shortest but 0 into `Scratch`. The first dimension has the greatest weight, and steps are halved, so that none overflows. */
export function loadSeries(reduced: usize, series: usize): f64 {
  const heaviest = load<f64>(dimensionOf(reduced, 0) + DimensionField.Weight);
  let longest: f64 = 0;
  let shortest: f64 = Infinity;
  let before: usize = 0;
  for (let i: usize = 0; i < field(reduced, ReducedField.Count); i++) {
    const row = at(field(reduced, ReducedField.List), i);
    const merges = hasMean(reduced, row);
    const follows =
      merges &&
      before != 0 &&
      load<i64>(before + field(reduced, ReducedField.End)) == load<i64>(row + field(reduced, ReducedField.Start)) &&
      keysEqual(before, row, field(reduced, ReducedField.Words), field(reduced, ReducedField.Texts));
    store<u8>(field(series, SeriesField.Gaps) + i, u8(!follows));
    store<f64>(rowOf(series, i), merges ? durationOf(reduced, row) : 1);
    for (let d: usize = 0; d < field(series, SeriesField.Dimensions); d++) {
      const dimension = dimensionOf(reduced, d);
      let step: f64 = 0;
      if (follows && heaviest > 0) {
        step = load<f64>(valueAddress(dimension, row)) * 0.5 - load<f64>(valueAddress(dimension, before)) * 0.5;
        step *= load<f64>(dimension + DimensionField.Weight) / heaviest;
      }
      store<f64>(rowOf(series, i) + (d << 3), step, 8);
      longest = max(longest, abs(step));
      if (step != 0) shortest = min(shortest, abs(step));
    }
    before = merges ? row : 0;
  }
  store<f64>(field(series, SeriesField.Scratch), shortest);
  return longest;
}

export function scaleSteps(series: usize, factor: f64, limit: f64): void {
  for (let i: usize = 0; i < field(series, SeriesField.Count); i++) {
    const row = rowOf(series, i);
    for (let d: usize = 8; d < rowBytes(series); d += 8)
      store<f64>(row + d, max(min(load<f64>(row + d) * factor, limit), -limit));
  }
}

/** Lists the rows whose byte is set, and gives their number. */
export function listStarts(mask: usize, count: usize, out: usize): i32 {
  let listed: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    put(out, listed, i);
    listed += <usize>load<u8>(mask + i);
  }
  put(out, listed, count);
  return <i32>listed;
}

// @inline
export function totalDuration(series: usize, from: usize, to: usize): f64 {
  let total: f64 = 0;
  const stride = rowBytes(series);
  for (let row = rowOf(series, from), end = rowOf(series, to); row < end; row += stride) total += load<f64>(row);
  return total;
}

/** How far the mean of some rows lies above the first of them, in the dimension at `offset`. */
// @inline
export function meanLevel(series: usize, from: usize, to: usize, offset: usize, duration: f64): f64 {
  const stride = rowBytes(series);
  let level: f64 = 0;
  let sum: f64 = 0;
  for (let row = rowOf(series, from + 1), end = rowOf(series, to); row < end; row += stride) {
    level += load<f64>(row + offset);
    sum += level * load<f64>(row);
  }
  return sum / duration;
}

/** Writes the series that merging from each start to the next gives, and the error of each of its rows. Gives their sum. */
export function mergeSeries(series: usize, starts: usize, out: usize, errors: usize): f64 {
  const stride = rowBytes(series);
  // For each dimension, how far the last row lay above its mean.
  const tails = field(series, SeriesField.Scratch) - 8;
  let total: f64 = 0;
  for (let i: usize = 0; i < field(out, SeriesField.Count); i++) {
    const from = at(starts, i);
    const to = at(starts, i + 1);
    const duration = totalDuration(series, from, to);
    let error: f64 = 0;
    for (let d: usize = 8; d < stride; d += 8) {
      const mean = meanLevel(series, from, to, d, duration);
      let deviation = -mean;
      error += load<f64>(rowOf(series, from)) * mean * mean;
      for (let row = rowOf(series, from + 1), end = rowOf(series, to); row < end; row += stride) {
        deviation += load<f64>(row + d);
        error += load<f64>(row) * deviation * deviation;
      }
      store<f64>(
        rowOf(out, i) + d,
        isGap(series, from) ? 0 : load<f64>(tails + d) + load<f64>(rowOf(series, from) + d) + mean,
      );
      store<f64>(tails + d, deviation);
    }
    store<f64>(rowOf(out, i), duration);
    store<u8>(field(out, SeriesField.Gaps) + i, u8(isGap(series, from)));
    store<f64>(errors + (i << 3), error);
    total += error;
  }
  return total;
}

/** Fills `out` with evenly spaced rows of a run, which has at least as many. */
export function sampleSeries(series: usize, first: usize, count: usize, out: usize): void {
  const size = field(out, SeriesField.Count);
  let next = first;
  for (let i: usize = 0; i < size; i++) {
    const picked = first + <usize>((<u64>i * count) / size);
    memory.copy(rowOf(out, i), rowOf(series, picked), rowBytes(series));
    for (; next < picked; next++) {
      for (let d: usize = 8; d < rowBytes(series); d += 8)
        store<f64>(rowOf(out, i) + d, load<f64>(rowOf(out, i) + d) + load<f64>(rowOf(series, next) + d));
    }
    next++;
  }
}

/** Puts the mean of one dimension into the first of some rows, and gives its error. */
function mergeValues(reduced: usize, dimension: usize, from: usize, to: usize, duration: f64): f64 {
  const list = field(reduced, ReducedField.List);
  const first = valueAddress(dimension, at(list, from));
  // Measured from the longest row, the mean loses least to cancellation.
  let longest = at(list, from);
  for (let i = from; i < to; i++)
    if (durationOf(reduced, at(list, i)) > durationOf(reduced, longest)) longest = at(list, i);
  const anchor = load<f64>(valueAddress(dimension, longest));
  // Near the greatest double, a power of two keeps the differences and their sum in range.
  let largest: f64 = 0;
  for (let i = from; i < to; i++) largest = max(largest, abs(load<f64>(valueAddress(dimension, at(list, i)))));
  const scale = largest > 1e280 ? NativeMath.scalbn(1, -80) : 1.0;
  let sum: f64 = 0;
  for (let i = from; i < to; i++)
    sum +=
      durationOf(reduced, at(list, i)) * (load<f64>(valueAddress(dimension, at(list, i))) * scale - anchor * scale);
  const weight = load<f64>(dimension + DimensionField.Weight);
  let error: f64 = 0;
  for (let i = from; i < to; i++) {
    const level = load<f64>(valueAddress(dimension, at(list, i))) * scale - anchor * scale;
    const deviation = ((level - sum / duration) * weight) / scale;
    error += durationOf(reduced, at(list, i)) * deviation * deviation;
  }
  // Whole numbers keep their sum exact, and then their mean is rounded only once.
  const isSmall = largest * duration < 4e15 && anchor == floor(anchor);
  store<f64>(first, isSmall ? (anchor * duration + sum) / duration : (anchor * scale + sum / duration) / scale);
  return error;
}

/** Merges the rows from each start to the next into the first of them, and lists those. Gives the total error. */
export function mergeRows(reduced: usize, starts: usize, count: usize, ticksPerUnit: f64, out: usize): f64 {
  const list = field(reduced, ReducedField.List);
  const end = field(reduced, ReducedField.End);
  let total: f64 = 0;
  for (let i: usize = 0; i < count; i++) {
    const from = at(starts, i);
    const to = at(starts, i + 1);
    const row = at(list, from);
    if (to - from > 1) {
      const last = load<u64>(at(list, to - 1) + end);
      const duration = <f64>(last - load<u64>(row + field(reduced, ReducedField.Start)));
      let error: f64 = 0;
      for (let d: usize = 0; d < field(reduced, ReducedField.DimensionCount); d++)
        error += mergeValues(reduced, dimensionOf(reduced, d), from, to, duration);
      store<u64>(row + end, last);
      store<f64>(row + field(reduced, ReducedField.Error), error / ticksPerUnit);
      total += error / ticksPerUnit;
    }
    put(out, i, row);
  }
  return total;
}
