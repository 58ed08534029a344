// ASOF JOIN as an ordinary join: each right row holds from its own value up to that of the next row with its keys.
import { type ComparisonOperator, NEGATED } from '../parser/ast.js';
import { DATE_RANGE, MICROS_PER_DAY, TIMESTAMP_RANGE } from '../types/calendar.js';
import { PleatError, SqlState } from '../types/errors.js';
import * as types from '../types/sql-type.js';
import type { Value } from '../types/value.js';
import {
  anyOf,
  call,
  type ColumnSet,
  type Expr,
  isCall,
  isComparison,
  literal,
  MIRRORED,
  operand,
  readsAny,
  readsOnly,
} from './expression.js';
import { placeWindows, windowMeasure } from './place-windows.js';
import { outputsOf } from './plan-walk.js';
import type { Plan } from './plan.js';
import type { Binding } from './scope.js';

interface Comparison {
  readonly operator: ComparisonOperator;
  readonly left: Expr;
  readonly right: Expr;
}

function orient(condition: Expr, right: ColumnSet): Comparison | undefined {
  if (!isComparison(condition) && !isCall(condition, 'not_distinct')) return undefined;
  const operator = condition.name === 'not_distinct' ? '=' : condition.name;
  const [a, b] = [operand(condition, 0), operand(condition, 1)];
  const isSplit = (x: Expr, y: Expr): boolean => !readsAny(x, right) && readsAny(y, right) && readsOnly(y, right);
  if (isSplit(a, b)) return { operator, left: a, right: b };
  return isSplit(b, a) ? { operator: MIRRORED[operator], left: b, right: a } : undefined;
}

/** The least and the greatest of everything that compares with the type; undefined for text. */
function extremesOf(type: types.SqlType): readonly [Value, Value] | undefined {
  if (types.isFloat(type)) return [-Infinity, NaN];
  if (type.kind === 'decimal' && type.precision > types.MAX_NARROW_PRECISION)
    return types.exactRange(types.decimal(types.MAX_PRECISION, 0));
  if (types.isExact(type)) return types.exactRange(types.BIGINT);
  return { date: DATE_RANGE, timestamp: TIMESTAMP_RANGE, time: [0n, MICROS_PER_DAY] as const }[type.kind as string];
}

/** The right side with each row's successor, and the conditions that then leave one partner at most. */
export function nearestOnly(
  right: Plan,
  conditions: readonly Expr[],
  binding: Binding,
): { plan: Plan; conditions: Expr[] } {
  const comparisons = conditions.flatMap((condition) => orient(condition, outputsOf(right)) ?? []);
  const [inequality, other] = comparisons.filter(({ operator }) => operator !== '=');
  if (!inequality || other || inequality.operator === '<>' || comparisons.length < conditions.length)
    throw new PleatError(
      SqlState.syntaxError,
      'ASOF JOIN takes one of <, <=, > and >=, and any equalities, all between its two sides',
    );
  const { operator, left, right: value } = inequality;
  const { type } = value;
  const looksAhead = operator.startsWith('<');
  const next = windowMeasure(binding.builder.column('next', type), 'lead', {
    args: [value, literal(null, type), literal(1n, types.BIGINT)],
    partition: comparisons.filter((comparison) => comparison !== inequality).map((comparison) => comparison.right),
    order: [{ expr: value, descending: looksAhead, nullsFirst: false }],
  });
  const isNearest = anyOf([call('is_null', [next.column]), call(NEGATED[operator], [left, next.column])]);
  // This follows from the above, in the form that a range join can search for.
  const farthest = extremesOf(type)?.[looksAhead ? 0 : 1];
  const reach =
    farthest === undefined
      ? []
      : [call(looksAhead ? '>=' : '<=', [left, call('coalesce', [next.column, literal(farthest, type)], type)])];
  return { plan: placeWindows(right, [next], binding), conditions: [...conditions, ...reach, isNearest] };
}
