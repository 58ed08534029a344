// JavaScript values as the literals of a statement's parameters.
import { integerLiteral } from '../planner/coercion.js';
import { type Literal, literal } from '../planner/expression.js';
import { TIMESTAMP_RANGE } from '../types/calendar.js';
import { absolute } from '../types/decimal.js';
import { PleatError, SqlState } from '../types/errors.js';
import { didYouMean } from '../types/names.js';
import { BLOB, BOOLEAN, DOUBLE, MAX_PRECISION, NULL_TYPE, powerOfTen, TEXT, TIMESTAMP } from '../types/sql-type.js';
import type { JsValue } from './js-values.js';

export type Parameter = JsValue;
/** A list for `?` and `$1`, an object for `:name`. */
export type Parameters = readonly Parameter[] | Readonly<Record<string, Parameter>>;

function toLiteral(value: unknown, label: string): Literal {
  const refuse = (code: SqlState, problem: string): PleatError => new PleatError(code, `parameter ${label} ${problem}`);
  if (value === null) return literal(null, NULL_TYPE);
  if (typeof value === 'boolean') return literal(value, BOOLEAN);
  if (value instanceof Uint8Array) return literal(value, BLOB);
  if (typeof value === 'number')
    return Number.isSafeInteger(value) && !Object.is(value, -0)
      ? integerLiteral(BigInt(value))
      : literal(value, DOUBLE);
  if (typeof value === 'bigint') {
    if (absolute(value) < powerOfTen(MAX_PRECISION)) return integerLiteral(value);
    throw refuse(SqlState.numericValueOutOfRange, `has more than ${MAX_PRECISION} digits`);
  }
  if (typeof value === 'string') {
    if (!/\p{Surrogate}/u.test(value)) return literal(value, TEXT);
    throw refuse(SqlState.characterNotInRepertoire, 'has half of a surrogate pair, which UTF-8 cannot hold');
  }
  if (value instanceof Date) {
    const micros = Number.isNaN(value.getTime()) ? undefined : BigInt(value.getTime()) * 1000n;
    if (micros !== undefined && micros >= TIMESTAMP_RANGE[0] && micros <= TIMESTAMP_RANGE[1])
      return literal(micros, TIMESTAMP);
    throw refuse(SqlState.datetimeFieldOverflow, 'is not a date in the years 1 to 9999');
  }
  const kind = value === undefined ? 'undefined; use null for NULL' : `of type ${typeof value}, which SQL cannot take`;
  throw refuse(SqlState.invalidParameterValue, `is ${kind}`);
}

export class ParameterSet {
  /** A copy, because the statement may run after the caller has gone on. */
  private readonly values: ReadonlyMap<number | string, unknown>;
  private readonly listed: number;
  private highestUsed = 0;

  constructor(given: Parameters = []) {
    if (typeof given !== 'object')
      throw new PleatError(SqlState.invalidParameterValue, 'parameters must be an array or an object');
    const list = Array.isArray(given) ? (given as readonly unknown[]) : undefined;
    const entries = list ? Array.from(list, (value, i) => [i + 1, value] as const) : Object.entries(given);
    this.values = new Map<number | string, unknown>(
      entries.map(([key, value]) => [
        key,
        value instanceof Uint8Array ? Uint8Array.from(value) : value instanceof Date ? new Date(value) : value,
      ]),
    );
    this.listed = list?.length ?? 0;
  }

  get isEmpty(): boolean {
    return this.values.size === 0;
  }

  bind(key: number | string): Literal {
    const label = typeof key === 'number' ? `$${key}` : `:${key}`;
    if (typeof key === 'number') this.highestUsed = Math.max(this.highestUsed, key);
    if (this.values.has(key)) return toLiteral(this.values.get(key), label);
    const hint =
      typeof key === 'string' && this.listed === 0 ? didYouMean(key, [...this.values.keys()].map(String)) : '';
    throw new PleatError(SqlState.undefinedParameter, `no value is given for parameter ${label}${hint}`);
  }

  checkAllUsed(): void {
    if (this.highestUsed >= this.listed) return;
    const message = `${this.listed} values are given, but the statement has ${this.highestUsed} parameters`;
    throw new PleatError(SqlState.undefinedParameter, message);
  }
}
