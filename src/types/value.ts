export interface Interval {
  readonly months: number;
  readonly days: number;
  readonly micros: bigint;
}

/**
 * One value outside a vector. Its type says how to read it: a bigint is an integer, an unscaled
 * decimal, days since 1970, or microseconds since midnight or 1970; a number is a float.
 */
export type Value = null | boolean | bigint | number | string | Uint8Array | Interval;

export function isInterval(value: Value): value is Interval {
  return typeof value === 'object' && value !== null && 'months' in value;
}

/** Whether two values of one type are the same in every respect. */
export function identicalValues(a: Value, b: Value): boolean {
  if (a instanceof Uint8Array && b instanceof Uint8Array)
    return a.length === b.length && a.every((byte, i) => byte === b[i]);
  if (isInterval(a) && isInterval(b)) return a.months === b.months && a.days === b.days && a.micros === b.micros;
  return Object.is(a, b);
}
