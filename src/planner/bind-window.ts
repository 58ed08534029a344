// The OVER clause: named windows, and frames.
import type * as ast from '../parser/ast.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean, foldName } from '../types/names.js';
import { BIGINT, INTERVAL, isNumeric, typeName } from '../types/sql-type.js';
import { intervalSpan } from '../types/interval.js';
import { isInterval, type Value } from '../types/value.js';
import { castTo, convertsImplicitly, unifyForComparison } from './coercion.js';
import { columnsOf, type Expr, literal } from './expression.js';
import type { OrderTerm, WindowMeasure } from './measure.js';
import { arithmetic } from './operators.js';
import type { Frame, FrameBound } from './plan.js';
import type { Scope } from './scope.js';

type Bind = (node: ast.Expression) => Expr;

const DEFAULT_FRAME: ast.Frame = {
  unit: 'range',
  start: { kind: 'unbounded preceding' },
  end: { kind: 'current row' },
};
const BOUNDS_IN_ORDER = ['unbounded preceding', 'preceding', 'current row', 'following', 'unbounded following'];

function windowError(message: string): PleatError {
  return new PleatError(SqlState.windowingError, message);
}

/** A window may add an order and a frame to the one that it names, but change nothing. */
export function resolveWindow(window: ast.Window, named: ReadonlyMap<string, ast.Window>): ast.Window {
  const { base: name, partitionBy, orderBy, frame } = window;
  if (!name) return window;
  const base = named.get(foldName(name.text));
  if (!base)
    throw new PleatError(
      SqlState.undefinedObject,
      `there is no window ${quoted(name.text)}${didYouMean(name.text, named.keys())}`,
      name.at,
    );
  if (partitionBy.length > 0 || (orderBy.length > 0 && base.orderBy.length > 0) || (frame && base.frame))
    throw windowError(`the partition, order and frame of the window ${quoted(name.text)} cannot be changed`);
  return { ...base, orderBy: [...base.orderBy, ...orderBy], frame: frame ?? base.frame };
}

function constantOffset(expr: Expr, scope: Scope): NonNullable<Value> {
  const value = columnsOf([expr]).size === 0 ? scope.binding.environment.evaluate(expr) : null;
  if (value !== null && (isInterval(value) ? intervalSpan(value) : Number(value)) >= 0) return value;
  throw new PleatError(
    SqlState.invalidPrecedingOrFollowingSize,
    'the offset of a frame must be a constant, and neither negative nor NULL',
  );
}

function valueBound(offset: Expr, isBefore: boolean, order: readonly OrderTerm[], scope: Scope): FrameBound<Expr> {
  const [term, other] = order;
  if (!term || other) throw windowError('RANGE with an offset needs exactly one key in ORDER BY');
  const { expr, descending } = term;
  const isSpan = !isNumeric(expr.type) && !isNumeric(offset.type) && convertsImplicitly(offset, INTERVAL);
  const amount = isSpan ? castTo(offset, INTERVAL) : offset;
  // A time of day would wrap around midnight.
  if (expr.type.kind === 'time') throw windowError(`RANGE with an offset cannot order by ${typeName(expr.type)}`);
  const shifted = arithmetic(
    isBefore === descending ? '+' : '-',
    expr,
    literal(constantOffset(amount, scope), amount.type),
  );
  const [key = expr, bound = shifted] = unifyForComparison([expr, shifted]);
  return { kind: 'value', key, bound };
}

function bindFrame(
  { unit, start, end }: ast.Frame,
  order: readonly OrderTerm[],
  scope: Scope,
  bind: Bind,
): Frame<Expr> {
  const isBackwards = BOUNDS_IN_ORDER.indexOf(start.kind) > BOUNDS_IN_ORDER.indexOf(end.kind);
  if (isBackwards || start.kind === 'unbounded following' || end.kind === 'unbounded preceding')
    throw windowError(`a frame cannot run from ${start.kind.toUpperCase()} to ${end.kind.toUpperCase()}`);
  const bindBound = (bound: ast.FrameBound): FrameBound<Expr> => {
    if (!('offset' in bound)) return bound.kind === 'current row' ? { kind: 'offset', by: 0 } : { kind: 'unbounded' };
    const offset = bind(bound.offset);
    if (unit === 'range') return valueBound(offset, bound.kind === 'preceding', order, scope);
    if (!convertsImplicitly(offset, BIGINT))
      throw new PleatError(
        SqlState.datatypeMismatch,
        `${unit.toUpperCase()} takes a whole number, not ${typeName(offset.type)}`,
      );
    const by = Number(constantOffset(castTo(offset, BIGINT), scope));
    return { kind: 'offset', by: bound.kind === 'preceding' ? -by : by };
  };
  return { unit: unit === 'rows' ? 'rows' : 'groups', start: bindBound(start), end: bindBound(end) };
}

export function bindWindow(
  given: ast.Window,
  scope: Scope,
  bind: Bind,
): Pick<WindowMeasure, 'partition' | 'order' | 'frame'> {
  const { partitionBy, orderBy, frame = DEFAULT_FRAME } = resolveWindow(given, scope.namedWindows);
  const order = orderBy.map(({ expression, ...direction }) => ({ ...direction, expr: bind(expression) }));
  return { partition: partitionBy.map(bind), order, frame: bindFrame(frame, order, scope, bind) };
}
