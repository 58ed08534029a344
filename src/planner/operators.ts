// The types of the arithmetic operators.
import { PleatError, SqlState } from '../types/errors.js';
import * as types from '../types/sql-type.js';
import {
  BIGINT,
  DATE,
  DOUBLE,
  INTERVAL,
  isFloat,
  isInteger,
  isNumeric,
  TEXT,
  TIME,
  TIMESTAMP,
  typeName,
} from '../types/sql-type.js';
import {
  castTo,
  convertsImplicitly,
  decimalTypeOf,
  isStringLiteral,
  noteNeed,
  readNumericStrings,
} from './coercion.js';
import { call, type Expr, literal } from './expression.js';

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%';

function decimalArithmetic(operator: ArithmeticOperator, left: Expr, right: Expr): Expr | undefined {
  const [a, b] = [decimalTypeOf(left), decimalTypeOf(right)];
  if (operator === '/') return undefined;
  if (operator === '*' && a.scale + b.scale > types.MAX_PRECISION) {
    const message = `the product has more than ${types.MAX_PRECISION} digits after the point; round a factor, or cast it to DOUBLE`;
    throw new PleatError(SqlState.numericValueOutOfRange, message);
  }
  if (operator === '*')
    return call('*', [castTo(left, a), castTo(right, b)], types.decimal(a.precision + b.precision, a.scale + b.scale));
  const scale = Math.max(a.scale, b.scale);
  const whole = Math.max(a.precision - a.scale, b.precision - b.scale);
  const aligned = (expr: Expr, own: types.DecimalType): Expr =>
    castTo(expr, types.decimal(own.precision - own.scale + scale, scale));
  return call(
    operator,
    [aligned(left, a), aligned(right, b)],
    types.decimal(whole + scale + Number(operator !== '%'), scale),
  );
}

function numericArithmetic(operator: ArithmeticOperator, left: Expr, right: Expr): Expr {
  if (isInteger(left.type) && isInteger(right.type)) return call(operator, [left, right], BIGINT);
  const exact = isFloat(left.type) || isFloat(right.type) ? undefined : decimalArithmetic(operator, left, right);
  return exact ?? call(operator, [castTo(left, DOUBLE), castTo(right, DOUBLE)], DOUBLE);
}

function scaledInterval(interval: Expr, factor: Expr): Expr {
  return call('scale_interval', [interval, castTo(factor, DOUBLE)], INTERVAL);
}

function temporalArithmetic(operator: ArithmeticOperator, left: Expr, right: Expr): Expr | undefined {
  const { kind } = left.type;
  if (kind === 'interval' && convertsImplicitly(right, DOUBLE)) {
    if (operator === '*') return scaledInterval(left, right);
    if (operator === '/') return call('divide_interval', [left, castTo(right, DOUBLE)], INTERVAL);
  }
  if (operator !== '+' && operator !== '-') return undefined;
  const isMoment = kind === 'date' || kind === 'timestamp';
  if (kind === 'date' && (isInteger(right.type) || right.type.kind === 'null'))
    return call(operator, [left, castTo(right, BIGINT)], DATE);
  if (kind === 'date' && right.type.kind === 'time' && operator === '+')
    return call('+', [castTo(left, TIMESTAMP), right], TIMESTAMP);
  const readsAsMoment = !isStringLiteral(right) || /^\s*\d{4}-\d/.test(right.value);
  if (operator === '-' && readsAsMoment) {
    if (kind === 'date' && convertsImplicitly(right, DATE)) return call('-', [left, castTo(right, DATE)], BIGINT);
    const type = isMoment ? TIMESTAMP : TIME;
    if ((isMoment || kind === 'time') && convertsImplicitly(right, type)) {
      return call('span_interval', [call('-', [castTo(left, type), castTo(right, type)], BIGINT)], INTERVAL);
    }
  }
  if (!(isMoment || kind === 'time' || kind === 'interval') || !convertsImplicitly(right, INTERVAL)) return undefined;
  const interval =
    operator === '+' ? castTo(right, INTERVAL) : scaledInterval(castTo(right, INTERVAL), literal(-1, DOUBLE));
  const type = isMoment ? TIMESTAMP : left.type;
  return call('add_interval', [castTo(left, type), interval], type);
}

function noSuchOperator(operator: string, operands: readonly Expr[]): PleatError {
  const names = operands.map(({ type }) => typeName(type)).join(' and ');
  return new PleatError(SqlState.undefinedFunction, `the operator ${operator} does not take ${names}; add a cast`);
}

export function arithmetic(operator: ArithmeticOperator, givenLeft: Expr, givenRight: Expr): Expr {
  const [left = givenLeft, right = givenRight] = readNumericStrings([givenLeft, givenRight]);
  if (convertsToNumber(left) && convertsToNumber(right)) {
    noteNeed(left, right.type);
    noteNeed(right, left.type);
    return numericArithmetic(operator, asNumber(left), asNumber(right));
  }
  const commutes = operator === '+' || operator === '*';
  const temporal =
    temporalArithmetic(operator, left, right) ?? (commutes ? temporalArithmetic(operator, right, left) : undefined);
  if (!temporal) throw noSuchOperator(operator, [left, right]);
  return temporal;
}

export function convertsToNumber({ type }: Expr): boolean {
  return isNumeric(type) || type.kind === 'null';
}

export function asNumber(expr: Expr): Expr {
  // A parameter here could be any number.
  noteNeed(expr, types.decimal(types.MAX_PRECISION, 0));
  return expr.type.kind === 'null' ? castTo(expr, types.INTEGER) : expr;
}

export function negate(expr: Expr): Expr {
  if (expr.type.kind === 'interval') return scaledInterval(expr, literal(-1, DOUBLE));
  if (!convertsToNumber(expr)) throw noSuchOperator('-', [expr]);
  // Multiplying keeps the sign of a zero, and a decimal's type.
  if (isFloat(expr.type)) return call('*', [literal(-1, expr.type), expr], expr.type);
  if (expr.type.kind === 'decimal') return call('-', [literal(0n, expr.type), expr], expr.type);
  return call('-', [literal(0n, BIGINT), asNumber(expr)], BIGINT);
}

export function concatenate(left: Expr, right: Expr): Expr {
  const type = left.type.kind === 'blob' && convertsImplicitly(right, types.BLOB) ? types.BLOB : TEXT;
  return call('||', [castTo(left, type), castTo(right, type)], type);
}
