// Periods as ticks, and the spans that they fall into.
import { NO_ROW } from './abi';
import { addMonths, monthOf } from './calendar';
import { isValid, put } from './scalars';

/** Whether every period is surely sound and not empty. */
function allRise(starts: usize, ends: usize, count: usize, closed: bool): bool {
  const extra = i64x2.splat(i64(closed));
  let rise = i64x2.splat(-1);
  for (let i: usize = 0; i + 8 < count << 3; i += 16)
    rise = v128.and(rise, i64x2.gt_s(i64x2.add(v128.load(ends + i), extra), v128.load(starts + i)));
  const last = (count - 1) << 3;
  return i64x2.all_true(rise) && load<i64>(ends + last) + i64(closed) > load<i64>(starts + last);
}

/**
 * Gives the number of periods that are not empty, and lists them unless that is all. If one ends before it starts, or cannot be made half-open,
 * it gives -1 less its row.
 */
export function selectPeriods(
  starts: usize,
  startValidity: usize,
  ends: usize,
  endValidity: usize,
  closed: bool,
  count: usize,
  out: usize,
): i32 {
  if (!startValidity && !endValidity && allRise(starts, ends, count, closed)) return <i32>count;
  let kept: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    if (!isValid(startValidity, i)) continue;
    const start = load<i64>(starts + (i << 3));
    const end = load<i64>(ends + (i << 3));
    if (isValid(endValidity, i)) {
      if (end < start || (closed && end == i64.MAX_VALUE)) return -1 - <i32>i;
      if (end == start && !closed) continue;
    }
    put(out, kept++, i);
  }
  return <i32>kept;
}

export function addToInts(values: usize, addend: i64, count: usize, out: usize): void {
  const addends = i64x2.splat(addend);
  for (let i: usize = 0; i < count << 3; i += 16) v128.store(out + i, i64x2.add(v128.load(values + i), addends));
}

// @inline
function floorDivide(value: i64, divisor: i64): i64 {
  const quotient = value / divisor;
  return quotient - i64(value - quotient * divisor < 0);
}

// @inline
function monthsLater(origin: i64, months: i64, ticksPerDay: i64): i64 {
  const day = floorDivide(origin, ticksPerDay);
  return origin + (<i64>addMonths(<i32>day, <i32>months) - day) * ticksPerDay;
}

/** Spans of a fixed length are numbered from the one nearest to 0, so that no number overflows. */
// @inline
function phaseOf(origin: i64, step: i64): i64 {
  return origin - floorDivide(origin, step) * step;
}

/** The span that holds each tick. With `ticksPerDay`, the step is in months. */
export function spanNumbers(ticks: usize, origin: i64, step: i64, ticksPerDay: i64, count: usize, out: usize): void {
  const phase = phaseOf(origin, step);
  const firstMonth = ticksPerDay ? monthOf(<i32>floorDivide(origin, ticksPerDay)) : 0;
  for (let i: usize = 0; i < count << 3; i += 8) {
    const tick = load<i64>(ticks + i);
    if (ticksPerDay) {
      const span = floorDivide(<i64>(monthOf(<i32>floorDivide(tick, ticksPerDay)) - firstMonth), step);
      store<i64>(out + i, span - i64(monthsLater(origin, span * step, ticksPerDay) > tick));
    } else {
      const span = floorDivide(tick, step);
      store<i64>(out + i, span - i64(tick - span * step < phase));
    }
  }
}

/** The first tick of each span, or the nearest that 64 bits hold. */
export function spanStarts(spans: usize, origin: i64, step: i64, ticksPerDay: i64, count: usize, out: usize): void {
  const phase = phaseOf(origin, step);
  const first = floorDivide(i64.MIN_VALUE + (step - 1 - phase), step);
  const last = (i64.MAX_VALUE - phase) / step;
  for (let i: usize = 0; i < count << 3; i += 8) {
    const span = load<i64>(spans + i);
    if (ticksPerDay) store<i64>(out + i, monthsLater(origin, span * step, ticksPerDay));
    else store<i64>(out + i, span < first ? i64.MIN_VALUE : span > last ? i64.MAX_VALUE : span * step + phase);
  }
}

/** The first period that covers more than `most` spans. */
export function firstOfTooManySpans(firsts: usize, lasts: usize, most: u64, count: usize): i32 {
  for (let i: usize = 0; i < count; i++)
    if (load<u64>(lasts + (i << 3)) - load<u64>(firsts + (i << 3)) >= most) return <i32>i;
  return NO_ROW;
}
