// Arithmetic on 128-bit integers, for decimals of more than 18 digits.
import { Arithmetic, NO_ROW } from './abi';
import { isValid, wideFitsInt } from './scalars';

const TWO_TO_64: f64 = 18446744073709551616.0;
// The two words of 10^38.
const LIMIT_HIGH: u64 = 0x4b3b4ca85a86c47a;
const LIMIT_LOW: u64 = 0x098a224000000000;

export function widen(values: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const value = load<i64>(values + (i << 3));
    store<i64>(out + (i << 4), value);
    store<i64>(out + (i << 4), value >> 63, 8);
  }
}

/** Returns the first row that needs more than 64 bits. */
export function narrow(values: usize, validity: usize, count: usize, out: usize): i32 {
  for (let i: usize = 0; i < count; i++) {
    if (!wideFitsInt(values + (i << 4)) && isValid(validity, i)) return <i32>i;
    store<i64>(out + (i << 3), load<i64>(values + (i << 4)));
  }
  return NO_ROW;
}

// @inline
export function wideToFloat(value: usize): f64 {
  const low = load<i64>(value);
  return (<f64>load<i64>(value, 8) + f64(low < 0)) * TWO_TO_64 + <f64>low;
}

export function widesToFloats(values: usize, divisor: f64, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) store<f64>(out + (i << 3), wideToFloat(values + (i << 4)) / divisor);
}

// @inline
function highProduct(x: u64, y: u64): u64 {
  const half: u64 = 0xffffffff;
  const middle = (x >> 32) * (y & half) + (((x & half) * (y & half)) >> 32);
  const carry = (x & half) * (y >> 32) + (middle & half);
  return (x >> 32) * (y >> 32) + (middle >> 32) + (carry >> 32);
}

export function exceeds38Digits(value: usize): bool {
  let low = load<u64>(value);
  let high = load<u64>(value, 8);
  if (<i64>high < 0) {
    low = 0 - low;
    high = ~high + u64(low == 0);
  }
  return high > LIMIT_HIGH || (high == LIMIT_HIGH && low >= LIMIT_LOW);
}

/** Adds, subtracts or multiplies. Returns the first row whose result has more than 38 digits. */
export function wideArithmetic(operation: i32, a: usize, b: usize, validity: usize, count: usize, out: usize): i32 {
  for (let i: usize = 0; i < count; i++) {
    const x = a + (i << 4);
    const y = b + (i << 4);
    const result = out + (i << 4);
    const lowX = load<u64>(x);
    const lowY = load<u64>(y);
    // A sum of two 38-digit numbers that wraps still has 39 digits. A product can wrap to anything.
    let wrapped = false;
    if (operation == Arithmetic.Add) {
      store<u64>(result, lowX + lowY);
      store<u64>(result, load<u64>(x, 8) + load<u64>(y, 8) + u64(lowX + lowY < lowX), 8);
    } else if (operation == Arithmetic.Subtract) {
      store<u64>(result, lowX - lowY);
      store<u64>(result, load<u64>(x, 8) - load<u64>(y, 8) - u64(lowX < lowY), 8);
    } else {
      wrapped = abs<f64>(wideToFloat(x) * wideToFloat(y)) > 1.5e38;
      store<u64>(result, lowX * lowY);
      store<u64>(result, highProduct(lowX, lowY) + lowX * load<u64>(y, 8) + lowY * load<u64>(x, 8), 8);
    }
    if ((wrapped || exceeds38Digits(result)) && isValid(validity, i)) return <i32>i;
  }
  return NO_ROW;
}
