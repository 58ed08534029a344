// Local improvement of a reduction. The best way to cut some rows in two comes from their prefix sums, in one pass.
import { at, field, put } from './scalars';
import { isGap, meanLevel, rowBytes, rowOf, totalDuration } from './series';
import { SeriesField } from './temporal-abi';

/** Where the second part of rows [from, to) should start. They are at least two. */
function bestSplit(series: usize, from: usize, to: usize): usize {
  const stride = rowBytes(series);
  const duration = totalDuration(series, from, to);
  // For each dimension, the deviation of the next row from the mean, and the weighted sum of those before it.
  const deviations = field(series, SeriesField.Scratch) - 8;
  const sums = deviations + stride - 8;
  for (let d: usize = 8; d < stride; d += 8) {
    store<f64>(deviations + d, -meanLevel(series, from, to, d, duration));
    store<f64>(sums + d, 0);
  }
  let best = from + 1;
  let greatest: f64 = 0;
  let covered: f64 = 0;
  for (let split = from + 1, row = rowOf(series, from); split < to; split++, row += stride) {
    let squares: f64 = 0;
    for (let d: usize = 8; d < stride; d += 8) {
      const sum = load<f64>(sums + d) + load<f64>(row) * load<f64>(deviations + d);
      store<f64>(sums + d, sum);
      store<f64>(deviations + d, load<f64>(deviations + d) + load<f64>(row + stride + d));
      squares += sum * sum;
    }
    covered += load<f64>(row);
    const gain = squares / (covered * (duration - covered));
    if (gain <= greatest || covered >= duration) continue;
    greatest = gain;
    best = split;
  }
  return best;
}

/** Moves each start from number `from` on to its best place between its neighbours. Gives where it stopped, after about `effort` rows. */
export function shiftStarts(series: usize, starts: usize, count: usize, from: usize, effort: usize): i32 {
  let i = from;
  for (const stop = at(starts, from) + effort; i < count && at(starts, i) < stop; i++)
    if (!isGap(series, at(starts, i))) put(starts, i, bestSplit(series, at(starts, i - 1), at(starts, i + 1)));
  return <i32>i;
}

/** Marks each start from number `from` on, and the best place to cut its row in two. Gives where it stopped. */
export function markHalves(series: usize, starts: usize, count: usize, from: usize, effort: usize, mask: usize): i32 {
  let i = from;
  for (const stop = at(starts, from) + effort; i < count && at(starts, i) < stop; i++) {
    store<u8>(mask + at(starts, i), 1);
    if (at(starts, i + 1) - at(starts, i) > 1) store<u8>(mask + bestSplit(series, at(starts, i), at(starts, i + 1)), 1);
  }
  return <i32>i;
}

/** Replaces each of some starts by its place among `finer` ones. */
export function findStarts(finer: usize, starts: usize, count: usize): void {
  for (let i: usize = 0, place: usize = 0; i < count; i++) {
    while (at(finer, place) < at(starts, i)) place++;
    put(starts, i, place);
  }
}
