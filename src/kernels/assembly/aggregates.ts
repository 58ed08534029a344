// Aggregate states, which start as zeros. `rows` lists the group row of each input value, the state
// lies at `offset` in it, and values whose byte in `mask` is 0 are left out.
import { INLINE_TEXT_BYTES, Lane, NO_ROW } from './abi';
import { arenaBytes } from './arena';
import { addToSum, at, copyValue, isValid, copyBytes, textLength, laneWidth, valueLess } from './scalars';
import { exceeds38Digits } from './wide';

export function updateCounts(rows: usize, offset: usize, mask: usize, count: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const state = at(rows, i) + offset;
    store<i64>(state, load<i64>(state) + (mask ? <i64>load<u8>(mask + i) : 1));
  }
}

export function addToCount(state: usize, count: usize): void {
  store<i64>(state, load<i64>(state) + <i64>count);
}

export function combineCounts(targets: usize, sources: usize, offset: usize, count: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const state = at(targets, i) + offset;
    store<i64>(state, load<i64>(state) + load<i64>(at(sources, i) + offset));
  }
}

export function updateIntSums(rows: usize, offset: usize, values: usize, mask: usize, count: usize): void {
  if (mask) {
    for (let i: usize = 0; i < count; i++)
      addToSum(at(rows, i) + offset, load<i64>(values + (i << 3)) & -(<i64>load<u8>(mask + i)));
  } else {
    for (let i: usize = 0; i < count; i++) addToSum(at(rows, i) + offset, load<i64>(values + (i << 3)));
  }
}

/** Adds a whole vector to one state, where the caller knows that the vector's sum fits 64 bits. */
export function addVectorToSum(state: usize, values: usize, count: usize): void {
  let pair = i64x2.splat(0);
  let i: usize = 0;
  for (; i + 2 <= count; i += 2) pair = i64x2.add(pair, v128.load(values + (i << 3)));
  const rest = i < count ? load<i64>(values + (i << 3)) : 0;
  addToSum(state, i64x2.extract_lane(pair, 0) + i64x2.extract_lane(pair, 1) + rest);
}

/** Returns false if the sum has left 128 bits. */
// @inline
function addPartsToSum(state: usize, low: i64, wraps: i64): bool {
  const before = load<i64>(state, 8);
  const after = before + wraps;
  store<i64>(state, after, 8);
  addToSum(state, low);
  return ((before ^ after) & (wraps ^ after)) >= 0;
}

export function updateWideSums(rows: usize, offset: usize, values: usize, mask: usize, count: usize): bool {
  for (let i: usize = 0; i < count; i++) {
    if (!isValid(mask, i)) continue;
    const low = load<i64>(values + (i << 4));
    if (!addPartsToSum(at(rows, i) + offset, low, load<i64>(values + (i << 4), 8) + i64(low < 0))) return false;
  }
  return true;
}

export function combineExactSums(targets: usize, sources: usize, offset: usize, count: usize): bool {
  for (let i: usize = 0; i < count; i++) {
    const source = at(sources, i) + offset;
    if (!addPartsToSum(at(targets, i) + offset, load<i64>(source), load<i64>(source, 8))) return false;
  }
  return true;
}

/** Writes the sums as 128-bit integers. Returns the first with more than 38 digits. */
export function finishExactSums(rows: usize, offset: usize, count: usize, out: usize): i32 {
  for (let i: usize = 0; i < count; i++) {
    const low = load<i64>(at(rows, i) + offset);
    const wraps = load<i64>(at(rows, i) + offset, 8);
    store<i64>(out + (i << 4), low);
    store<i64>(out + (i << 4), wraps - i64(low < 0), 8);
    if (wraps != 0 && exceeds38Digits(out + (i << 4))) return <i32>i;
  }
  return NO_ROW;
}

// A float sum keeps the rounding error of each addition beside it, so that the order in which
// threads meet the values hardly shows. Both functions return false if finite values overflowed.

// @inline
function addToFloatSum(state: usize, value: f64): bool {
  const before = load<f64>(state);
  const after = before + value;
  const taken = after - before;
  store<f64>(state, after);
  store<f64>(state, load<f64>(state, 8) + (before - (after - taken) + (value - taken)), 8);
  return isFinite(after) || !isFinite(before) || !isFinite(value);
}

/** Adds a whole vector to one state, two values at a time. Returns false, and changes nothing, if the result is not finite. */
export function addVectorToFloatSum(state: usize, values: usize, count: usize): bool {
  let sums = v128.load64_zero(state);
  let errors = v128.load64_zero(state, 8);
  for (let i: usize = 0; i < count; i += 2) {
    const pair = i + 1 < count ? v128.load(values + (i << 3)) : v128.load64_zero(values + (i << 3));
    const after = f64x2.add(sums, pair);
    const taken = f64x2.sub(after, sums);
    errors = f64x2.add(errors, f64x2.add(f64x2.sub(sums, f64x2.sub(after, taken)), f64x2.sub(pair, taken)));
    sums = after;
  }
  if (!isFinite(f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1))) return false;
  store<f64>(state, f64x2.extract_lane(sums, 0));
  store<f64>(state, f64x2.extract_lane(errors, 0) + f64x2.extract_lane(errors, 1), 8);
  return addToFloatSum(state, f64x2.extract_lane(sums, 1));
}

export function updateFloatSums(rows: usize, offset: usize, values: usize, mask: usize, count: usize): bool {
  for (let i: usize = 0; i < count; i++) {
    if (isValid(mask, i) && !addToFloatSum(at(rows, i) + offset, load<f64>(values + (i << 3)))) return false;
  }
  return true;
}

export function combineFloatSums(targets: usize, sources: usize, offset: usize, count: usize): bool {
  for (let i: usize = 0; i < count; i++) {
    const target = at(targets, i) + offset;
    const source = at(sources, i) + offset;
    if (!addToFloatSum(target, load<f64>(source))) return false;
    store<f64>(target, load<f64>(target, 8) + load<f64>(source, 8), 8);
  }
  return true;
}

export function finishFloatSums(rows: usize, offset: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const sum = load<f64>(at(rows, i) + offset);
    store<f64>(out + (i << 3), isFinite(sum) ? sum + load<f64>(at(rows, i) + offset, 8) : sum);
  }
}

// A chosen value is followed by a byte that says whether there is one. `preference` is negative for
// the least, positive for the greatest and 0 for the first met.

const ROOM_BITS: usize = 17;
const ROOM: usize = 20;

/** A state keeps one buffer for its text, and replaces it only when it is too small. */
function keepChosenText(state: usize, arena: usize): void {
  const length = textLength(state);
  if (length > (<usize>1) << (<usize>load<u8>(state, ROOM_BITS))) {
    const bits = <usize>(32 - clz<u32>(<u32>length - 1));
    store<usize>(state, arenaBytes(arena, (<usize>1) << bits), ROOM);
    store<u8>(state, <u8>bits, ROOM_BITS);
  }
  copyBytes(load<usize>(state, ROOM), load<usize>(state, 8), length);
  store<usize>(state, load<usize>(state, ROOM), 8);
}

// @inline
function offerValue(lane: i32, preference: i32, state: usize, value: usize, arena: usize): void {
  const width = laneWidth(lane);
  if (load<u8>(state + width)) {
    if (preference == 0) return;
    if (!(preference < 0 ? valueLess(lane, value, state) : valueLess(lane, state, value))) return;
  }
  copyValue(width, state, value);
  store<u8>(state + width, 1);
  if (lane == Lane.Text && arena && textLength(state) > <usize>INLINE_TEXT_BYTES) keepChosenText(state, arena);
}

export function updateChoices(
  lane: i32,
  preference: i32,
  rows: usize,
  offset: usize,
  values: usize,
  mask: usize,
  count: usize,
  arena: usize,
): void {
  if (lane == Lane.Int && !mask) {
    for (let i: usize = 0; i < count; i++) offerValue(Lane.Int, preference, at(rows, i) + offset, values + (i << 3), 0);
    return;
  }
  if (lane == Lane.Float && preference != 0) {
    const sign = <f64>preference;
    for (let i: usize = 0; i < count; i++) {
      const state = at(rows, i) + offset;
      // Most values lose to a plain comparison, and then their validity is never looked at.
      if (load<u8>(state, 8) && load<f64>(values + (i << 3)) * sign <= load<f64>(state) * sign) continue;
      if (isValid(mask, i)) offerValue(Lane.Float, preference, state, values + (i << 3), 0);
    }
    return;
  }
  for (let i: usize = 0; i < count; i++) {
    if (isValid(mask, i)) offerValue(lane, preference, at(rows, i) + offset, values + i * laneWidth(lane), arena);
  }
}

export function combineChoices(
  lane: i32,
  preference: i32,
  targets: usize,
  sources: usize,
  offset: usize,
  count: usize,
  arena: usize,
): void {
  for (let i: usize = 0; i < count; i++) {
    const source = at(sources, i) + offset;
    if (load<u8>(source + laneWidth(lane))) offerValue(lane, preference, at(targets, i) + offset, source, arena);
  }
}
