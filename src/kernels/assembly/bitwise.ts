// The bits of 64-bit integers.
import { NO_ROW } from './abi';
import { isValid } from './scalars';

export function bitsAnd(a: usize, b: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count << 3; i += 16) v128.store(out + i, v128.and(v128.load(a + i), v128.load(b + i)));
}

export function bitsOr(a: usize, b: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count << 3; i += 16) v128.store(out + i, v128.or(v128.load(a + i), v128.load(b + i)));
}

export function bitsXor(a: usize, b: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count << 3; i += 16) v128.store(out + i, v128.xor(v128.load(a + i), v128.load(b + i)));
}

export function bitsCount(values: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count << 3; i += 8) store<i64>(out + i, popcnt<i64>(load<i64>(values + i)));
}

/** Returns the first row whose shift is negative or overflows. Shifting by 64 or more leaves nothing but the sign. */
export function bitsShift(left: bool, values: usize, shifts: usize, validity: usize, count: usize, out: usize): i32 {
  for (let i: usize = 0; i < count; i++) {
    const value = load<i64>(values + (i << 3));
    const wanted = load<i64>(shifts + (i << 3));
    const by = min<i64>(wanted, 63);
    const result = left ? value << by : value >> by;
    const overflows = left && (result >> by != value || (wanted > 63 && value != 0));
    if ((wanted < 0 || overflows) && isValid(validity, i)) return <i32>i;
    store<i64>(out + (i << 3), result);
  }
  return NO_ROW;
}
