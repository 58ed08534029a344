import { BIGINT, BOOLEAN, decimal, DOUBLE, isFloat, MAX_PRECISION, type SqlType } from '../types/sql-type.js';
import { castTo, convertsImplicitly } from './coercion.js';
import type { Expr } from './expression.js';
import { asNumber, convertsToNumber } from './operators.js';
import type { AggregateName } from './primitives.js';

interface BoundAggregate {
  readonly name: AggregateName;
  readonly argument: Expr;
  readonly type: SqlType;
}

/** Undefined if the argument's type does not fit. */
type AggregateFunction = (argument: Expr) => BoundAggregate | undefined;

export function sumType(type: SqlType): SqlType {
  return isFloat(type) ? DOUBLE : type.kind === 'decimal' ? decimal(MAX_PRECISION, type.scale) : BIGINT;
}

function choice(name: AggregateName): AggregateFunction {
  return (argument) => ({ name, argument, type: argument.type });
}

function ofBooleans(name: AggregateName): AggregateFunction {
  return (argument) =>
    convertsImplicitly(argument, BOOLEAN) ? { name, argument: castTo(argument, BOOLEAN), type: BOOLEAN } : undefined;
}

function ofNumbers(name: AggregateName, resultType: (type: SqlType) => SqlType): AggregateFunction {
  return (argument) =>
    convertsToNumber(argument) ? { name, argument: asNumber(argument), type: resultType(argument.type) } : undefined;
}

export const AGGREGATE_FUNCTIONS: ReadonlyMap<string, AggregateFunction> = new Map<string, AggregateFunction>([
  ['count', (argument) => ({ name: 'count', argument, type: BIGINT })],
  ['sum', ofNumbers('sum', sumType)],
  ['avg', ofNumbers('avg', () => DOUBLE)],
  ['min', choice('min')],
  ['max', choice('max')],
  ['any_value', choice('any_value')],
  ['bool_and', ofBooleans('min')],
  ['bool_or', ofBooleans('max')],
]);
