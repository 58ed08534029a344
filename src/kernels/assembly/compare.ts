// Comparisons of two vectors of one lane. They write a byte for each row and ignore validity.
import { Comparison, Lane } from './abi';
import { floatOrder, laneWidth, orderWord, textEqual, valueLess } from './scalars';
import { maskNot } from './vectors';

// @inline
function comparePair(less: bool, a: usize, b: usize): v128 {
  return less ? i64x2.lt_s(v128.load(a), v128.load(b)) : i64x2.eq(v128.load(a), v128.load(b));
}

// @inline
function compareInts(less: bool, a: usize, b: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i += 8) {
    const x = a + (i << 3);
    const y = b + (i << 3);
    // Each narrowing halves the width of the all-ones or all-zeros answers.
    const low = i16x8.narrow_i32x4_s(comparePair(less, x, y), comparePair(less, x + 16, y + 16));
    const high = i16x8.narrow_i32x4_s(comparePair(less, x + 32, y + 32), comparePair(less, x + 48, y + 48));
    const words = i16x8.narrow_i32x4_s(low, high);
    v128.store64_lane(out + i, v128.and(i8x16.narrow_i16x8_s(words, words), i8x16.splat(1)), 0);
  }
}

function compareEqual(lane: i32, a: usize, b: usize, count: usize, out: usize): void {
  if (lane == Lane.Int) {
    compareInts(false, a, b, count, out);
  } else if (lane == Lane.Text) {
    for (let i: usize = 0; i < count; i++) store<bool>(out + i, textEqual(a + (i << 4), b + (i << 4)));
  } else if (lane == Lane.Float) {
    for (let i: usize = 0; i < count; i++) {
      store<bool>(out + i, floatOrder(load<f64>(a + (i << 3))) == floatOrder(load<f64>(b + (i << 3))));
    }
  } else if (lane == Lane.Wide) {
    for (let i: usize = 0; i < count; i++) {
      store<bool>(out + i, !v128.any_true(v128.xor(v128.load(a + (i << 4)), v128.load(b + (i << 4)))));
    }
  } else {
    for (let i: usize = 0; i < count; i++) store<bool>(out + i, load<u8>(a + i) == load<u8>(b + i));
  }
}

function compareLess(lane: i32, a: usize, b: usize, count: usize, out: usize): void {
  if (lane == Lane.Int) {
    compareInts(true, a, b, count, out);
    return;
  }
  const width = laneWidth(lane);
  for (let i: usize = 0; i < count; i++) store<bool>(out + i, valueLess(lane, a + i * width, b + i * width));
}

export function compare(comparison: i32, lane: i32, a: usize, b: usize, count: usize, out: usize): void {
  if (comparison == Comparison.Less) compareLess(lane, a, b, count, out);
  else if (comparison == Comparison.LessOrEqual) compareLess(lane, b, a, count, out);
  else compareEqual(lane, a, b, count, out);
  if (comparison == Comparison.NotEqual || comparison == Comparison.LessOrEqual) maskNot(out, count, out);
}

/** The word that a zone map would hold for the value at `value`. */
export function zoneWord(lane: i32, value: usize): i64 {
  return orderWord(lane, value);
}

export function intExtremes(a: usize, b: usize, count: usize, greatest: bool, out: usize): void {
  for (let i: usize = 0; i < count << 3; i += 16) {
    const x = v128.load(a + i);
    const y = v128.load(b + i);
    v128.store(out + i, v128.bitselect(x, y, greatest ? i64x2.gt_s(x, y) : i64x2.gt_s(y, x)));
  }
}
