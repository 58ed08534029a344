// Sums without rounding, after Kulisch: a fixed-point number wide enough for any product of two doubles. Taking a value
// away again leaves exactly what was there before, and a result is rounded once.
// Digits are 32 bits apart and kept in 64, so that carries can wait. Only those in [LOW, HIGH) may be other than 0.
import { Lane } from './abi';
import { LONG_SUM_BYTES } from './temporal-abi';

const LOW: usize = 0;
const HIGH: usize = 4;
/** How many infinities of each sign it holds. A NaN counts as both. */
const ABOVE: usize = 8;
const BELOW: usize = 12;
const DIGITS: usize = 16;
/** The index of the digit that is worth 1. */
const UNIT: i32 = 70;
const DIGIT_MASK: i64 = 0xffffffff;
const EXACT_IN_A_DOUBLE: f64 = 9007199254740992.0;

// @inline
function digit(sum: usize, index: i32): i64 {
  return load<i64>(sum + ((<usize>index) << 3), DIGITS);
}

// @inline
function setDigit(sum: usize, index: i32, value: i64): void {
  store<i64>(sum + ((<usize>index) << 3), value, DIGITS);
}

// @inline
function cover(sum: usize, from: i32, to: i32): void {
  const high = load<i32>(sum, HIGH);
  store<i32>(sum, select<i32>(min(load<i32>(sum, LOW), from), from, high != 0), LOW);
  store<i32>(sum, max(high, to), HIGH);
}

/** Adds `value` times `sign` at a digit and the one above it, which the caller covers. */
// @inline
function addAt(sum: usize, index: i32, value: i64, sign: i64): void {
  setDigit(sum, index, digit(sum, index) + (value & DIGIT_MASK) * sign);
  setDigit(sum, index + 1, digit(sum, index + 1) + (value >> 32) * sign);
}

function addFloat(sum: usize, value: f64, sign: i64): void {
  if (!isFinite(value)) {
    if (!(value < 0)) store<i32>(sum, load<i32>(sum, ABOVE) + <i32>sign, ABOVE);
    if (!(value > 0)) store<i32>(sum, load<i32>(sum, BELOW) + <i32>sign, BELOW);
    return;
  }
  if (value == 0) return;
  const bits = reinterpret<i64>(value);
  const exponent = (<i32>(bits >> 52)) & 2047;
  const mantissa = (bits & 0xfffffffffffff) | (exponent ? 0x10000000000000 : 0);
  const position = max(exponent, 1) - 1075 + UNIT * 32;
  const index = position >> 5;
  const shift = <i64>(position & 31);
  const signed = bits < 0 ? -sign : sign;
  addAt(sum, index, (mantissa & DIGIT_MASK) << shift, signed);
  addAt(sum, index + 1, (mantissa >> 32) << shift, signed);
  cover(sum, index, index + 3);
}

/** `sign` is 1 or -1. */
// @inline
export function addToLong(sum: usize, lane: i32, value: usize, sign: i64): void {
  if (lane == Lane.Float) {
    addFloat(sum, load<f64>(value), sign);
  } else if (lane == Lane.Int) {
    addAt(sum, UNIT, load<i64>(value), sign);
    cover(sum, UNIT, UNIT + 2);
  } else {
    addAt(sum, UNIT, load<i64>(value), sign);
    addAt(sum, UNIT + 2, load<i64>(value, 8) + i64(load<i64>(value) < 0), sign);
    cover(sum, UNIT, UNIT + 4);
  }
}

/** Settles the carries, so that each digit is a signed 32-bit number and the outer ones are not 0. */
export function normalize(sum: usize): void {
  let low = load<i32>(sum, LOW);
  let high = low;
  for (let carry: i64 = 0, end = load<i32>(sum, HIGH); high < end || carry != 0; high++) {
    const total = digit(sum, high) + carry;
    const kept = <i64>(<i32>total);
    setDigit(sum, high, kept);
    carry = (total - kept) >> 32;
  }
  while (high > low && digit(sum, high - 1) == 0) high--;
  while (low < high && digit(sum, low) == 0) low++;
  store<i32>(sum, low < high ? low : 0, LOW);
  store<i32>(sum, low < high ? high : 0, HIGH);
}

export function clearLong(sum: usize): void {
  for (let i = load<i32>(sum, LOW); i < load<i32>(sum, HIGH); i++) setDigit(sum, i, 0);
  v128.store(sum, i64x2.splat(0));
}

export function setLong(sum: usize, lane: i32, value: usize): void {
  clearLong(sum);
  addToLong(sum, lane, value, 1);
  normalize(sum);
}

/** The factors must be normalized. Their infinities are left out. */
export function addProduct(sum: usize, a: usize, b: usize, sign: i64): void {
  const lowB = load<i32>(b, LOW);
  const highB = load<i32>(b, HIGH);
  for (let i = load<i32>(a, LOW); i < load<i32>(a, HIGH) && highB != 0; i++) {
    for (let j = lowB; j < highB; j++) addAt(sum, i + j - UNIT, digit(a, i) * digit(b, j), sign);
    cover(sum, i + lowB - UNIT, i + highB + 1 - UNIT);
  }
}

// @inline
export function isLongFinite(sum: usize): bool {
  return load<u64>(sum, ABOVE) == 0;
}

/** Writes a normalized whole number in 128 bits. Returns false if it needs more. */
export function longToWide(sum: usize, out: usize): bool {
  const second = digit(sum, UNIT + 1) + (digit(sum, UNIT) >> 32);
  const third = digit(sum, UNIT + 2) + (second >> 32);
  const fourth = digit(sum, UNIT + 3) + (third >> 32);
  store<i64>(out, (second << 32) | (digit(sum, UNIT) & DIGIT_MASK));
  store<i64>(out, (fourth << 32) | (third & DIGIT_MASK), 8);
  return load<i32>(sum, HIGH) <= UNIT + 4 && fourth == <i64>(<i32>fourth);
}

/** Divides `size` unsigned digits in place. Returns whether anything remained. */
function divideDigits(digits: usize, size: i32, divisor: u64): bool {
  if (divisor == 1) return false;
  let remainder: u64 = 0;
  for (let i = size - 1; i >= 0; i--) {
    const dividend = (remainder << 32) | (<u64>digit(digits, i));
    const quotient = dividend / divisor;
    setDigit(digits, i, <i64>quotient);
    remainder = dividend - quotient * divisor;
  }
  return remainder != 0;
}

/** Writes the top `size` digits of the magnitude, unsigned, from digit 0 of `out` on. Returns whether any other is set. */
function leadingDigits(sum: usize, sign: i64, size: i32, out: usize): bool {
  const low = load<i32>(sum, LOW);
  const first = load<i32>(sum, HIGH) - size;
  let inexact = false;
  let borrow: i64 = 0;
  for (let i = min(low, first); i < first + size; i++) {
    const total = (i < low ? 0 : digit(sum, i) * sign) + borrow;
    borrow = total >> 32;
    if (i >= first) setDigit(out, i - first, total & DIGIT_MASK);
    else inexact = inexact || (total & DIGIT_MASK) != 0;
  }
  return inexact;
}

function powerOfTen(exponent: i32): u64 {
  let power: u64 = 1;
  for (let i = 0; i < exponent; i++) power *= 10;
  return power;
}

/**
 * The double nearest to a normalized sum divided by `a`, `b` and 10^`scale`. So equal quotients give equal doubles,
 * however they came about. `scratch` has the size of a sum.
 */
export function longQuotient(sum: usize, a: u64, b: u64, scale: i32, scratch: usize): f64 {
  if (!isLongFinite(sum)) return load<i32>(sum, BELOW) == 0 ? Infinity : load<i32>(sum, ABOVE) == 0 ? -Infinity : NaN;
  const high = load<i32>(sum, HIGH);
  if (high == 0) return 0;
  if (load<i32>(sum, LOW) >= UNIT && high <= UNIT + 2 && scale <= 15) {
    const dividend = <f64>digit(sum, UNIT + 1) * 4294967296.0 + <f64>digit(sum, UNIT);
    const divisor = <f64>a * <f64>b * <f64>powerOfTen(scale);
    if (max(abs(dividend), divisor) < EXACT_IN_A_DOUBLE) return dividend / divisor;
  }
  if (a >> 32) return longQuotient(sum, 1, b, scale, scratch) / <f64>a;
  const sign: i64 = digit(sum, high - 1) < 0 ? -1 : 1;
  // The top digit may turn out 0, each division may take one, and three must be left.
  const size = 4 + i32(a > 1) + i32(b > 1) + (scale + 8) / 9;
  let inexact = leadingDigits(sum, sign, size, scratch);
  inexact = divideDigits(scratch, size, a) || inexact;
  inexact = divideDigits(scratch, size, b) || inexact;
  for (let left = scale; left > 0; left -= 9)
    inexact = divideDigits(scratch, size, powerOfTen(min(left, 9))) || inexact;
  let top = size - 1;
  while (digit(scratch, top) == 0) top--;
  for (let i = 0; i < top - 2; i++) inexact = inexact || digit(scratch, i) != 0;
  const shift = <i64>clz<u32>(<u32>digit(scratch, top));
  const third = digit(scratch, top - 2) << shift;
  const bits = (((digit(scratch, top) << 32) | digit(scratch, top - 1)) << shift) | (third >>> 32);
  const rounded = <f64>(<u64>(bits | i64(inexact || (third & DIGIT_MASK) != 0)));
  return <f64>sign * NativeMath.scalbn(rounded, (high - size + top - 1 - UNIT) * 32 - <i32>shift);
}

// @inline
export function nthLong(first: usize, index: usize): usize {
  return first + index * <usize>LONG_SUM_BYTES;
}
