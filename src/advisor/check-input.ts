// Instances and options come from files and from untyped programs, so every part is checked, and named by its path.
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean } from '../types/names.js';

export type Check<T> = (value: unknown, path: string) => T;

export function invalid(message: string): PleatError {
  return new PleatError(SqlState.invalidParameterValue, message);
}

function shown(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  return typeof value === 'function' ? 'a function' : String(value);
}

export function satisfying<T>(expected: string, test: (value: unknown) => boolean): Check<T> {
  return (value, path) => {
    if (test(value)) return value as T;
    throw invalid(
      value === undefined
        ? `${path} is missing; it must be ${expected}`
        : `${path} must be ${expected}, not ${shown(value)}`,
    );
  };
}

export const text = satisfying<string>('a name', (value) => typeof value === 'string' && value !== '');
export const flag = satisfying<boolean>('true or false', (value) => typeof value === 'boolean');

const object = satisfying<Record<string, unknown>>(
  'an object',
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
);

export function between(least: number, greatest: number, kind: 'number' | 'whole number' = 'number'): Check<number> {
  const range = `from ${least} to ${greatest < 1e12 ? greatest : greatest.toExponential()}`;
  return satisfying(
    `a ${kind} ${range}`,
    (value) =>
      typeof value === 'number' &&
      value >= least &&
      value <= greatest &&
      (kind === 'number' || Number.isInteger(value)),
  );
}

export function oneOf<const T extends string>(...choices: T[]): Check<T> {
  return satisfying(choices.map((choice) => `'${choice}'`).join(' or '), (value) => choices.includes(value as T));
}

export function optional<T>(check: Check<T>, otherwise: T): Check<T> {
  return (value, path) => (value === undefined ? otherwise : check(value, path));
}

export function listOf<T>(check: Check<T>, most: number): Check<T[]> {
  return (value, path) => {
    const items = satisfying<unknown[]>('a list', Array.isArray)(value, path);
    if (items.length <= most) return Array.from(items, (item, i) => check(item, `${path}[${i}]`));
    throw new PleatError(
      SqlState.programLimitExceeded,
      `${path} has ${items.length} entries, and the limit is ${most}`,
    );
  };
}

export function recordOf<T>(check: Check<T>): Check<Record<string, T>> {
  return (value, path) =>
    Object.fromEntries(
      Object.entries(object(value, path)).map(([key, item]) => [key, check(item, `${path}[${quoted(key)}]`)]),
    );
}

/** With `isStrict`, any other field is taken for a misspelling. */
export function shaped<T>(fields: { readonly [Name in keyof T]: Check<T[Name]> }, isStrict = false): Check<T> {
  return (value, path) => {
    const given = object(value, path);
    const unknown = isStrict ? Object.keys(given).find((name) => !Object.hasOwn(fields, name)) : undefined;
    if (unknown !== undefined)
      throw invalid(`${path} has no ${quoted(unknown)}${didYouMean(unknown, Object.keys(fields))}`);
    return Object.fromEntries(
      Object.entries<Check<unknown>>(fields).map(([name, check]) => [name, check(given[name], `${path}.${name}`)]),
    ) as T;
  };
}
