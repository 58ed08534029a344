// Which types convert without being asked to. Numbers widen, a date widens to a timestamp, and NULL
// and string literals take the type that their place needs.
import type { ComparisonOperator } from '../parser/ast.js';
import { canCast, castValue, saturate } from '../types/cast-value.js';
import { absolute, parseDecimal, rescale } from '../types/decimal.js';
import { PleatError, SqlState } from '../types/errors.js';
import * as types from '../types/sql-type.js';
import { asDecimal, isExact, isFloat, isInteger, isNumeric, type SqlType, typeName } from '../types/sql-type.js';
import { call, contains, type Expr, isCall, type Literal, literal, operand } from './expression.js';
import { comparable } from './plan-builder.js';

export function integerLiteral(value: bigint): Literal {
  if (BigInt.asIntN(64, value) !== value) return literal(value, types.decimal(absolute(value).toString().length, 0));
  return literal(value, BigInt.asIntN(32, value) === value ? types.INTEGER : types.BIGINT);
}

/** Exact where it can be; DOUBLE with an exponent or more than 38 digits. */
export function numberLiteral(text: string): Literal {
  if (/^-?\d{1,15}$/.test(text)) return integerLiteral(BigInt(Number(text)));
  const digits = /e/i.test(text) || text.length > 80 ? undefined : parseDecimal(text.trim());
  const precision = digits ? Math.max(absolute(digits.unscaled).toString().length, digits.scale) : Infinity;
  if (!digits || precision > types.MAX_PRECISION)
    return literal(castValue(text, types.TEXT, types.DOUBLE), types.DOUBLE);
  return text.includes('.')
    ? literal(digits.unscaled, types.decimal(precision, digits.scale))
    : integerLiteral(digits.unscaled);
}

export function isStringLiteral(expr: Expr): expr is Literal & { value: string } {
  return expr.kind === 'literal' && typeof expr.value === 'string';
}

/** An exact expression's type as a decimal. A literal needs only its own digits. */
export function decimalTypeOf(expr: Expr): types.DecimalType {
  if (expr.kind !== 'literal' || typeof expr.value !== 'bigint' || !isInteger(expr.type)) return asDecimal(expr.type);
  return types.decimal(absolute(expr.value).toString().length, 0);
}

/** Whether every value of `from` is stored as the same value of `to`. */
function isSubtype(from: SqlType, to: SqlType): boolean {
  if (from.kind === 'text' && to.kind === 'text') return (from.length ?? Infinity) <= (to.length ?? Infinity);
  return types.sameType(from, to);
}

/** Whether a cast can refuse a value. */
export function castCanFail(from: SqlType, to: SqlType): boolean {
  if (isExact(from) && isExact(to)) {
    const [least, greatest] = types.exactRange(to);
    return types.exactRange(from).some((end) => {
      const moved = rescale(end, types.scaleOf(from), types.scaleOf(to));
      return moved < least || moved > greatest;
    });
  }
  if (to.kind === 'text') return to.length !== undefined;
  return from.kind === 'text' || (isFloat(from) && to.kind !== 'double');
}

const PARTLY_DEFINED = [
  'sqrt',
  'ln',
  'power',
  'library',
  'foreign',
  'only',
  'random',
  'shift_left',
  'shift_right',
  'normal_quantile',
];

/** Whether `expr` can refuse a value, which other conditions may be there to prevent, or must not run twice. */
export function needsGuard(expr: Expr): boolean {
  return contains(expr, (part) =>
    isCall(part, 'cast')
      ? castCanFail(operand(part).type, part.type)
      : part.kind === 'call' && PARTLY_DEFINED.includes(part.name),
  );
}

export function noteNeed(expr: Expr, type: SqlType): void {
  if (expr.kind === 'literal' && type.kind !== 'null') expr.onNeed?.(type);
}

export function castTo(expr: Expr, type: SqlType): Expr {
  noteNeed(expr, type);
  if (isSubtype(expr.type, type)) return expr;
  if (!canCast(expr.type, type))
    throw new PleatError(SqlState.cannotCoerce, `cannot cast ${typeName(expr.type)} to ${typeName(type)}`);
  return expr.kind === 'literal' ? literal(castValue(expr.value, expr.type, type), type) : call('cast', [expr], type);
}

export function convertsImplicitly(expr: Expr, to: SqlType): boolean {
  const from = expr.type;
  if (from.kind === to.kind || from.kind === 'null' || isStringLiteral(expr)) return true;
  if (isInteger(from) && isInteger(to)) return !castCanFail(from, to);
  return (isNumeric(from) && to.kind === 'double') || (from.kind === 'date' && to.kind === 'timestamp');
}

function commonNumericType(exprs: readonly Expr[]): SqlType {
  if (exprs.some(({ type }) => isFloat(type))) {
    const single = exprs.every(({ kind, type }) => type.kind === 'real' || (kind === 'literal' && isExact(type)));
    return single ? types.REAL : types.DOUBLE;
  }
  if (exprs.every(({ type }) => isInteger(type))) {
    return exprs.reduce(
      (widest, { type }) => (asDecimal(type).precision > asDecimal(widest).precision ? type : widest),
      types.TINYINT,
    );
  }
  const decimals = exprs.map(decimalTypeOf);
  const scale = decimals.reduce((most, type) => Math.max(most, type.scale), 0);
  return types.decimal(decimals.reduce((most, type) => Math.max(most, type.precision - type.scale), 0) + scale, scale);
}

function commonType(exprs: readonly Expr[]): SqlType | undefined {
  const typed = exprs.filter((expr) => expr.type.kind !== 'null' && !isStringLiteral(expr));
  const [first] = typed;
  if (!first) return exprs.some(isStringLiteral) ? types.TEXT : types.NULL_TYPE;
  if (typed.every(({ type }) => isNumeric(type))) return commonNumericType(typed);
  if (typed.every(({ type }) => type.kind === first.type.kind))
    return first.type.kind === 'text' ? types.TEXT : first.type;
  return typed.every(({ type }) => type.kind === 'date' || type.kind === 'timestamp') ? types.TIMESTAMP : undefined;
}

/** Beside numbers, a string literal is the number that it spells. */
export function readNumericStrings(exprs: readonly Expr[]): readonly Expr[] {
  if (!exprs.some(isStringLiteral) || !exprs.some(({ type }) => isNumeric(type))) return exprs;
  return exprs.map((expr) => (isStringLiteral(expr) ? numberLiteral(expr.value) : expr));
}

function withCommonType(given: readonly Expr[], complaint: string): { type: SqlType; exprs: readonly Expr[] } {
  const exprs = readNumericStrings(given);
  const type = commonType(exprs);
  if (type) return { type, exprs };
  const names = new Set(exprs.filter((expr) => expr.type.kind !== 'null').map((expr) => typeName(expr.type)));
  throw new PleatError(SqlState.datatypeMismatch, `${complaint} ${[...names].join(' and ')}; add a cast`);
}

/** Casts expressions to one type. `place` is for the error, such as "CASE". */
export function unify(given: readonly Expr[], place: string): { type: SqlType; exprs: Expr[] } {
  const { type, exprs } = withCommonType(given, `${place} cannot mix`);
  return { type, exprs: exprs.map((expr) => castTo(expr, type)) };
}

function fitsInt(type: SqlType): boolean {
  return isInteger(type) || (type.kind === 'decimal' && type.precision <= types.MAX_NARROW_PRECISION);
}

/** Brings expressions into one representation. Integers of one scale have that already. */
export function unifyForComparison(given: readonly Expr[]): Expr[] {
  const { type, exprs } = withCommonType(given, 'cannot compare');
  const isReady = (expr: Expr): boolean =>
    fitsInt(type) && fitsInt(expr.type) && types.scaleOf(expr.type) === types.scaleOf(type);
  const convert = (expr: Expr): Expr => {
    if (type.kind !== 'decimal' || !isExact(expr.type) || !castCanFail(decimalTypeOf(expr), type))
      return castTo(expr, type);
    return expr.kind === 'literal'
      ? literal(saturate(expr.value, expr.type, type), type)
      : call('saturate', [expr], type);
  };
  return exprs.map((expr) => comparable(expr.kind !== 'literal' && isReady(expr) ? expr : convert(expr)));
}

export function compare(operator: ComparisonOperator | 'not_distinct', left: Expr, right: Expr): Expr {
  return call(operator, unifyForComparison([left, right]));
}

export function asCondition(expr: Expr, place: string): Expr {
  if (convertsImplicitly(expr, types.BOOLEAN)) return castTo(expr, types.BOOLEAN);
  throw new PleatError(SqlState.datatypeMismatch, `${place} needs a BOOLEAN, not ${typeName(expr.type)}`);
}
