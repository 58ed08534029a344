// Arithmetic on 64-bit integers and on doubles.
import { Arithmetic, NO_ROW, Rounding } from './abi';
import { isValid } from './scalars';

/** An upper bound, within a factor of two, on the absolute values. */
export function magnitude(values: usize, count: usize): f64 {
  let bits = i64x2.splat(0);
  let i: usize = 0;
  for (; i + 2 <= count; i += 2) bits = v128.or(bits, i64x2.abs(v128.load(values + (i << 3))));
  let all = i64x2.extract_lane(bits, 0) | i64x2.extract_lane(bits, 1);
  if (i < count) all |= abs<i64>(load<i64>(values + (i << 3)));
  return <f64>(<u64>all);
}

/** Widens the range at `range`, two 64-bit integers, to hold the values that are not NULL. */
export function extendRange(values: usize, validity: usize, count: usize, range: usize): void {
  let low = load<i64>(range);
  let high = load<i64>(range, 8);
  for (let i: usize = 0; i < count; i++) {
    if (!isValid(validity, i)) continue;
    const value = load<i64>(values + (i << 3));
    low = min(low, value);
    high = max(high, value);
  }
  store<i64>(range, low);
  store<i64>(range, high, 8);
}

// @inline
function intPair(operation: i32, a: usize, b: usize, out: usize): void {
  const x = v128.load(a);
  const y = v128.load(b);
  if (operation == Arithmetic.Add) v128.store(out, i64x2.add(x, y));
  else if (operation == Arithmetic.Subtract) v128.store(out, i64x2.sub(x, y));
  else v128.store(out, i64x2.mul(x, y));
}

// @inline
function intLoop(operation: i32, a: usize, b: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count << 3; i += 64) {
    intPair(operation, a + i, b + i, out + i);
    intPair(operation, a + i + 16, b + i + 16, out + i + 16);
    intPair(operation, a + i + 32, b + i + 32, out + i + 32);
    intPair(operation, a + i + 48, b + i + 48, out + i + 48);
  }
}

/** Adds, subtracts or multiplies, where the caller knows that nothing overflows. */
export function intArithmetic(operation: i32, a: usize, b: usize, count: usize, out: usize): void {
  if (operation == Arithmetic.Add) intLoop(Arithmetic.Add, a, b, count, out);
  else if (operation == Arithmetic.Subtract) intLoop(Arithmetic.Subtract, a, b, count, out);
  else intLoop(Arithmetic.Multiply, a, b, count, out);
}

// @inline
function overflows(operation: i32, x: i64, y: i64, result: i64): bool {
  if (operation == Arithmetic.Add) return ((x ^ result) & (y ^ result)) < 0;
  if (operation == Arithmetic.Subtract) return ((x ^ y) & (x ^ result)) < 0;
  // A wrapped product is at least 2^64 away from the true one, far beyond a double's error.
  return abs<f64>(<f64>x * <f64>y - <f64>result) > 1e18;
}

/** The first row where `intArithmetic` wrapped. */
export function firstOverflow(operation: i32, a: usize, b: usize, results: usize, validity: usize, count: usize): i32 {
  for (let i: usize = 0; i < count; i++) {
    const offset = i << 3;
    const wrapped = overflows(operation, load<i64>(a + offset), load<i64>(b + offset), load<i64>(results + offset));
    if (wrapped && isValid(validity, i)) return <i32>i;
  }
  return NO_ROW;
}

/** Truncating division or its remainder; a zero divisor clears `validity`. Returns the first overflow. */
export function intDivision(operation: i32, a: usize, b: usize, count: usize, out: usize, validity: usize): i32 {
  for (let i: usize = 0; i < count; i++) {
    const x = load<i64>(a + (i << 3));
    const y = load<i64>(b + (i << 3));
    let result: i64 = 0;
    if (y == 0) store<u8>(validity + i, 0);
    else if (operation == Arithmetic.Modulo) result = x % y;
    else if (y != -1 || x != i64.MIN_VALUE) result = x / y;
    else if (load<u8>(validity + i)) return <i32>i;
    store<i64>(out + (i << 3), result);
  }
  return NO_ROW;
}

/** Divides by a positive constant. `Nearest` rounds halves away from zero. */
export function divideByConstant(values: usize, divisor: i64, rounding: i32, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const value = load<i64>(values + (i << 3));
    let quotient = value / divisor;
    const rest = value - quotient * divisor;
    if (rounding == Rounding.Down) quotient -= i64(rest < 0);
    else if (rounding == Rounding.Up) quotient += i64(rest > 0);
    else if (rounding == Rounding.Nearest && abs(rest) >= divisor - abs(rest)) quotient += value < 0 ? -1 : 1;
    store<i64>(out + (i << 3), quotient);
  }
}

export function firstOutside(values: usize, validity: usize, count: usize, low: i64, high: i64): i32 {
  for (let i: usize = 0; i < count; i++) {
    const value = load<i64>(values + (i << 3));
    if ((value < low || value > high) && isValid(validity, i)) return <i32>i;
  }
  return NO_ROW;
}

// @inline
function floatLoop(operation: i32, a: usize, b: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count << 3; i += 16) {
    const x = v128.load(a + i);
    const y = v128.load(b + i);
    if (operation == Arithmetic.Add) v128.store(out + i, f64x2.add(x, y));
    else if (operation == Arithmetic.Subtract) v128.store(out + i, f64x2.sub(x, y));
    else if (operation == Arithmetic.Multiply) v128.store(out + i, f64x2.mul(x, y));
    else v128.store(out + i, f64x2.div(x, y));
  }
}

/** Returns the first row where finite operands gave an infinite result. */
export function floatArithmetic(operation: i32, a: usize, b: usize, validity: usize, count: usize, out: usize): i32 {
  if (operation == Arithmetic.Add) floatLoop(Arithmetic.Add, a, b, count, out);
  else if (operation == Arithmetic.Subtract) floatLoop(Arithmetic.Subtract, a, b, count, out);
  else if (operation == Arithmetic.Multiply) floatLoop(Arithmetic.Multiply, a, b, count, out);
  else floatLoop(Arithmetic.Divide, a, b, count, out);
  for (let i: usize = 0; i < count; i++) {
    if (abs<f64>(load<f64>(out + (i << 3))) != Infinity || !isValid(validity, i)) continue;
    if (isFinite(load<f64>(a + (i << 3))) && isFinite(load<f64>(b + (i << 3)))) return <i32>i;
  }
  return NO_ROW;
}

export function clearWhereZero(floats: usize, count: usize, validity: usize): void {
  for (let i: usize = 0; i < count; i++) if (load<f64>(floats + (i << 3)) == 0) store<u8>(validity + i, 0);
}

export function intAbs(values: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count << 3; i += 16) v128.store(out + i, i64x2.abs(v128.load(values + i)));
}

export function floatAbs(values: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count << 3; i += 16) v128.store(out + i, f64x2.abs(v128.load(values + i)));
}

export function intsToFloats(values: usize, divisor: f64, count: usize, out: usize): void {
  for (let i: usize = 0; i < count << 3; i += 8) store<f64>(out + i, <f64>load<i64>(values + i) / divisor);
}

/** Rounds halves to even. Returns the first row that no 64-bit integer holds. */
export function floatsToInts(values: usize, validity: usize, count: usize, out: usize): i32 {
  for (let i: usize = 0; i < count; i++) {
    const value = nearest<f64>(load<f64>(values + (i << 3)));
    if (!(abs<f64>(value) < 9223372036854775808.0) && isValid(validity, i)) return <i32>i;
    store<i64>(out + (i << 3), <i64>value);
  }
  return NO_ROW;
}

/** Rounds down, up or towards zero. Adding 0 makes a negative zero positive. */
export function floatToWhole(rounding: i32, values: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count << 3; i += 16) {
    const x = v128.load(values + i);
    const whole = rounding == Rounding.Down ? f64x2.floor(x) : rounding == Rounding.Up ? f64x2.ceil(x) : f64x2.trunc(x);
    v128.store(out + i, f64x2.add(whole, f64x2.splat(0)));
  }
}
