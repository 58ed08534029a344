// Functions that are computed in TypeScript, one value at a time. Each is NULL if an argument is.
import { type SqlType, TEXT } from '../../types/sql-type.js';
import type { Value } from '../../types/value.js';
import { call, literal } from '../expression.js';
import { fixed, type Form } from './definition.js';

type Compute = (...args: never[]) => Value;

/** Every thread loads the same definitions, so a plan needs only the key. */
const COMPUTATIONS = new Map<string, Compute>();

/** `key` is the function's name, followed by a space and anything else if it has several such forms. */
export function computed(
  key: string,
  parameters: readonly SqlType[],
  type: SqlType,
  compute: Compute,
  required?: number,
): Form {
  COMPUTATIONS.set(key, compute);
  return fixed(parameters, (...args) => call('library', [literal(key, TEXT), ...args], type), required);
}

export function computationOf(key: string): ((...args: readonly Value[]) => Value) | undefined {
  return COMPUTATIONS.get(key) as ((...args: readonly Value[]) => Value) | undefined;
}

/** For a function that only this thread has. Returns how to remove it. */
export function defineComputation(key: string, compute: Compute): () => void {
  COMPUTATIONS.set(key, compute);
  return () => COMPUTATIONS.delete(key);
}
