// JavaScript values as the literals of a statement's parameters.
import { integerLiteral } from '../planner/coercion.js';
import { type Literal, literal } from '../planner/expression.js';
import { TIMESTAMP_RANGE } from '../types/calendar.js';
import { canCast, castValue } from '../types/cast-value.js';
import { absolute, parseDecimal } from '../types/decimal.js';
import { PleatError, SqlState } from '../types/errors.js';
import { didYouMean } from '../types/names.js';
import {
  BLOB,
  BOOLEAN,
  decimal,
  DOUBLE,
  MAX_PRECISION,
  NULL_TYPE,
  powerOfTen,
  type SqlType,
  TEXT,
  TIMESTAMP,
  typeName,
} from '../types/sql-type.js';
import type { JsValue } from './js-values.js';
import { parseType, TypedValue } from './typed-value.js';

const LONGEST_DECIMAL = 2000;

/** An array is the list of an IN. */
export type Parameter = JsValue | TypedValue | readonly (JsValue | TypedValue)[];
/** A list for `?` and `$1`, an object for `:name`. */
export type Parameters = readonly Parameter[] | Readonly<Record<string, Parameter>>;

/** The narrowest DECIMAL that holds the number, or if there is none, one that keeps its whole part. */
function decimalFor(text: string): SqlType {
  const { unscaled, scale } = (text.length < LONGEST_DECIMAL && parseDecimal(text.trim())) || {
    unscaled: 0n,
    scale: 0,
  };
  const whole = Math.min(Math.max(absolute(unscaled).toString().length - scale, 0), MAX_PRECISION);
  const kept = Math.min(Math.max(scale, 0), MAX_PRECISION - whole);
  return decimal(Math.max(whole + kept, 1), kept);
}

function typedLiteral({ value, type: name }: TypedValue, subject: string): Literal {
  const given = toLiteral(value, subject);
  const type = /^(decimal|numeric)$/i.test(name) ? decimalFor(String(value)) : parseType(name);
  if (canCast(given.type, type)) return literal(castValue(given.value, given.type, type), type);
  const problem = `is ${typeName(given.type)}, which cannot be cast to ${typeName(type)}`;
  throw new PleatError(SqlState.datatypeMismatch, `${subject} ${problem}`);
}

export function toLiteral(value: unknown, subject: string): Literal {
  const refuse = (code: SqlState, problem: string): PleatError => new PleatError(code, `${subject} ${problem}`);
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
    if (value.isWellFormed()) return literal(value, TEXT);
    throw refuse(SqlState.characterNotInRepertoire, 'has half of a surrogate pair, which UTF-8 cannot hold');
  }
  if (value instanceof Date) {
    const micros = Number.isNaN(value.getTime()) ? undefined : BigInt(value.getTime()) * 1000n;
    if (micros !== undefined && micros >= TIMESTAMP_RANGE[0] && micros <= TIMESTAMP_RANGE[1])
      return literal(micros, TIMESTAMP);
    throw refuse(SqlState.datetimeFieldOverflow, 'is not a date in the years 1 to 9999');
  }
  if (value instanceof TypedValue) return typedLiteral(value, subject);
  if (Array.isArray(value))
    throw refuse(SqlState.invalidParameterValue, 'is an array, which can only be the list of an IN');
  const kind = value === undefined ? 'undefined; use null for NULL' : `of type ${typeof value}, which SQL cannot take`;
  throw refuse(SqlState.invalidParameterValue, `is ${kind}`);
}

type Key = number | string;

/** Because the statement may run after the caller has gone on. */
function copyOf(value: unknown): unknown {
  if (typeof value !== 'object') return value;
  if (value instanceof TypedValue) return new TypedValue(copyOf(value.value) as JsValue, value.type);
  if (Array.isArray(value)) return Array.from(value, (item: unknown) => (Array.isArray(item) ? [] : copyOf(item)));
  return value instanceof Uint8Array ? Uint8Array.from(value) : value instanceof Date ? new Date(value) : value;
}

function labelOf(key: Key): string {
  return typeof key === 'number' ? `parameter $${key}` : `parameter :${key}`;
}

export class ParameterSet {
  private readonly listed: readonly unknown[] = [];
  private readonly named: ReadonlyMap<string, unknown> | undefined;
  /** For a set that Pleat makes itself. */
  private literalOf: ((key: Key) => Literal) | undefined;
  private highestUsed = 0;

  constructor(given: Parameters = []) {
    if (typeof given !== 'object')
      throw new PleatError(SqlState.invalidParameterValue, 'parameters must be an array or an object');
    if (Array.isArray(given)) this.listed = given.map(copyOf);
    else this.named = new Map(Object.entries(given).map(([key, value]) => [key, copyOf(value)]));
  }

  static ofLiterals(literalOf: (key: Key) => Literal): ParameterSet {
    const set = new ParameterSet();
    set.literalOf = literalOf;
    return set;
  }

  static ofNulls(): ParameterSet {
    return ParameterSet.ofLiterals(() => literal(null, NULL_TYPE));
  }

  get isEmpty(): boolean {
    return this.listed.length === 0 && !this.named?.size;
  }

  bind(key: Key): Literal {
    return this.literalOf?.(key) ?? toLiteral(this.valueOf(key), labelOf(key));
  }

  isList(key: Key): boolean {
    return !this.literalOf && Array.isArray(this.valueOf(key));
  }

  bindList(key: Key): Literal[] {
    return (this.valueOf(key) as unknown[]).map((value) => toLiteral(value, `an element of ${labelOf(key)}`));
  }

  checkAllUsed(): void {
    if (this.highestUsed >= this.listed.length) return;
    const message = `${this.listed.length} values are given, but the statement has ${this.highestUsed} parameters`;
    throw new PleatError(SqlState.undefinedParameter, message);
  }

  private valueOf(key: Key): unknown {
    const { listed, named } = this;
    if (typeof key === 'number') this.highestUsed = Math.max(this.highestUsed, key);
    if (typeof key === 'number' && key >= 1 && key <= listed.length) return listed[key - 1];
    if (typeof key === 'string' && named?.has(key)) return named.get(key);
    const hint = typeof key === 'string' && named ? didYouMean(key, named.keys()) : '';
    throw new PleatError(SqlState.undefinedParameter, `no value is given for ${labelOf(key)}${hint}`);
  }
}
