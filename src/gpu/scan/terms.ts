// Values in generated WGSL. Each integer carries the range that the zone maps allow it, which picks its width and proves
// that it cannot overflow: a kernel has no way to raise an error.
import { Lane } from '../../kernels/assembly/abi.js';
import { laneOf } from '../../kernels/lanes.js';
import { type SqlType, typeName } from '../../types/sql-type.js';
import { Unsuitable } from '../faults.js';

/** A double is held as the 64-bit integer that orders as it does, so it can be compared and chosen, and no more. */
export type Form = 'bool' | 'i32' | 'i64' | 'double';

export type Range = readonly [least: bigint, greatest: bigint];

export interface Term {
  readonly form: Form;
  readonly value: string;
  /** A `bool`, false for NULL. The value is then arbitrary. */
  readonly valid: string;
  readonly range: Range;
}

export const ALWAYS = 'true';
export const NO_RANGE: Range = [0n, 0n];

export function isWithin([least, greatest]: Range, [lowest, highest]: Range): boolean {
  return least >= lowest && greatest <= highest;
}

export function hull(values: readonly bigint[]): Range {
  return [values.reduce((a, b) => (a < b ? a : b)), values.reduce((a, b) => (a > b ? a : b))];
}

/** The extremes are left out: zone maps use them for values that do not fit. */
function signed(bits: bigint): Range {
  return [1n - 2n ** (bits - 1n), 2n ** (bits - 1n) - 2n];
}

export function formOf(type: SqlType, range: Range): Form {
  const lane = laneOf(type);
  if (lane === Lane.Bool) return 'bool';
  if (lane === Lane.Float) return 'double';
  if (lane === Lane.Text || type.kind === 'interval')
    throw new Unsuitable(`the device does not compute with ${typeName(type)}`);
  if (isWithin(range, signed(32n))) return 'i32';
  if (isWithin(range, signed(64n))) return 'i64';
  throw new Unsuitable('a value might not fit 64 bits');
}

export function isPair({ form }: Pick<Term, 'form'>): boolean {
  return form === 'i64' || form === 'double';
}

/** The term's value in another form. Narrowing keeps the low word, which is all that a narrow result depends on. */
export function valueAs(form: Form, term: Term): string {
  if (form === term.form || (isPair({ form }) && isPair(term))) return term.value;
  if (isPair(term)) return `i32(${term.value}.x)`;
  return isPair({ form }) ? `widen(i32(${term.value}))` : `${form}(${term.value})`;
}

export function allOf(conditions: readonly string[]): string {
  const open = conditions.filter((condition) => condition !== ALWAYS);
  return open.length > 1 ? `(${open.join(' & ')})` : (open[0] ?? ALWAYS);
}

export function anyOf(conditions: readonly string[]): string {
  return conditions.includes(ALWAYS) ? ALWAYS : `(${conditions.join(' | ')})`;
}

export function isTrue({ value, valid }: Term): string {
  return allOf([valid, value]);
}

export function isFalse({ value, valid }: Term): string {
  return allOf([valid, `!${value}`]);
}
