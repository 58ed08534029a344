// Calls of functions. An aggregate or a window function becomes a measure of the SELECT that owns it.
import type * as ast from '../parser/ast.js';
import { PleatError, quoted, SqlState, unsupported } from '../types/errors.js';
import { didYouMean, foldName } from '../types/names.js';
import { BIGINT, type SqlType } from '../types/sql-type.js';
import { bindWindow } from './bind-window.js';
import { asCondition } from './coercion.js';
import type { Expr } from './expression.js';
import { AGGREGATE_FUNCTIONS } from './functions/aggregate-functions.js';
import { bindDefinition, byName } from './functions/definition.js';
import { SCALAR_FUNCTIONS } from './functions/scalar-functions.js';
import { WINDOW_FUNCTIONS } from './functions/window-functions.js';
import { exprsOf, type Measure, type OrderTerm } from './measure.js';
import { isCovariance, isOrderedAggregate, type WindowFunctionName } from './primitives.js';
import type { Scope } from './scope.js';
import { freeColumnsOf } from './subqueries.js';

const SCALARS = byName(Object.values(SCALAR_FUNCTIONS).flat());
const AGGREGATES = byName(AGGREGATE_FUNCTIONS);
const WINDOWS = byName(WINDOW_FUNCTIONS);

/** For the others, a repeated value changes nothing. */
const COUNTING_REPEATS = [
  ...['count', 'sum', 'avg', 'covar_pop', 'covar_samp'],
  ...['string_agg', 'quantile_cont', 'quantile_disc', 'mode'],
];
const TAKING_IGNORE_NULLS = ['lead', 'nth_value', 'last_value'];
const MOST_GROUPING_ARGUMENTS = 62;

type Bind = (node: ast.Expression) => Expr;
type Inputs = Pick<Measure, 'args' | 'filter' | 'order'>;

export function isBuiltIn(name: string): boolean {
  return [SCALARS, AGGREGATES, WINDOWS].some((functions) => functions.has(foldName(name)));
}

function wrongUse(message: string): PleatError {
  return new PleatError(SqlState.wrongObjectType, message);
}

/** WITHIN GROUP gives a quantile or a mode its value, and any other aggregate its order. */
function bindInputs(node: ast.Call, name: string, bind: Bind): Inputs {
  const args = node.args.map(bind);
  const filter = node.filter && asCondition(bind(node.filter), 'FILTER');
  const order = (node.orderBy ?? []).map(({ expression, ...direction }): OrderTerm => ({
    ...direction,
    expr: bind(expression),
  }));
  if (!node.withinGroup || !/^(percentile|quantile|mode)/.test(name)) return { args, filter, order };
  if (order.some(({ descending }) => descending)) throw unsupported(`DESC in the WITHIN GROUP of ${name}`);
  return { args: [...order.map(({ expr }) => expr), ...args], filter, order: [] };
}

/** The innermost SELECT whose columns an aggregate reads. */
function ownerOf(inputs: Inputs, scope: Scope): Scope {
  const read = new Set(freeColumnsOf(exprsOf(inputs), scope.binding).map(({ id }) => id));
  const owner = scope.chain.find((level) => level.columns.some(({ column }) => read.has(column.id))) ?? scope;
  const barredBy = [...read].some((id) => owner.isAggregated(id)) ? 'another aggregate' : owner.aggregatesBarredBy;
  if (barredBy === undefined) return owner;
  throw new PleatError(SqlState.groupingError, `an aggregate is not allowed in ${barredBy}`);
}

function measureOf<Name extends Measure['name']>(
  node: ast.Call,
  inputs: Inputs,
  scope: Scope,
  name: Name,
  args: readonly Expr[],
  type: SqlType,
): Measure<Name> {
  if (node.distinct && inputs.args.length > 1 && (isCovariance(name) || name === 'avg'))
    throw unsupported('DISTINCT with two arguments');
  const column = scope.binding.builder.column(foldName(node.name), type);
  return { ...inputs, column, name, args, distinct: node.distinct === true && COUNTING_REPEATS.includes(name) };
}

function bindAggregate(node: ast.Call, name: string, scope: Scope, bind: Bind): Expr {
  const inputs = scope.withoutAggregates('another aggregate', () => bindInputs(node, name, bind));
  const { aggregates, timeline } = ownerOf(inputs, scope);
  const definition = AGGREGATES.get(name);
  if (!definition) {
    if (inputs.args.length === 0 || inputs.args.length > MOST_GROUPING_ARGUMENTS)
      throw new PleatError(
        SqlState.undefinedFunction,
        `${name} takes from 1 to ${MOST_GROUPING_ARGUMENTS} keys of GROUP BY`,
      );
    return aggregates.add(measureOf(node, inputs, scope, 'grouping', inputs.args, BIGINT));
  }
  const value = bindDefinition(name, definition, inputs.args, (basic, args, type) => {
    // With an order, any_value is the first value that is not NULL; the other basic aggregates need none.
    const order = isOrderedAggregate(basic) || basic === 'any_value' ? inputs.order : [];
    return aggregates.add(measureOf(node, { ...inputs, order }, scope, basic, args, type));
  });
  return timeline ? timeline.columnFor(value, name) : value;
}

function bindWindowCall(node: ast.Call, name: string, over: ast.Window, scope: Scope, bind: Bind): Expr {
  const barredBy = scope.windowsBarredBy ?? scope.aggregatesBarredBy;
  if (barredBy !== undefined)
    throw new PleatError(SqlState.windowingError, `a window function is not allowed in ${barredBy}`);
  const [inputs, window] = scope.withoutWindows(
    'another window function',
    () => [bindInputs(node, name, bind), bindWindow(over, scope, bind)] as const,
  );
  if (inputs.order.length > 0) throw unsupported('ORDER BY in the arguments of a window function');
  const place = (basic: WindowFunctionName, args: readonly Expr[], type: SqlType): Expr => {
    const { ignoreNulls = false } = node;
    if (ignoreNulls && !TAKING_IGNORE_NULLS.includes(basic)) throw wrongUse(`${name} does not take IGNORE NULLS`);
    const measure = measureOf(node, inputs, scope, basic, args, type);
    if (measure.distinct && basic !== 'count' && !isOrderedAggregate(basic))
      throw unsupported(`${name}(DISTINCT) over a window`);
    return scope.windows.add({ ...measure, ...window, ignoreNulls, once: false });
  };
  const definition = AGGREGATES.get(name) ?? WINDOWS.get(name);
  if (!definition) throw wrongUse(`${name} is not a window function or an aggregate, so it takes no OVER`);
  if (WINDOWS.has(name) && (node.distinct || node.filter))
    throw wrongUse(`${name} is not an aggregate, so it takes no DISTINCT or FILTER`);
  return bindDefinition<typeof place>(name, definition, inputs.args, place);
}

export function bindCall(node: ast.Call, scope: Scope, bind: Bind): Expr {
  const name = foldName(node.name);
  const isAggregate = AGGREGATES.has(name) || name === 'grouping' || name === 'grouping_id';
  const scalar = SCALARS.get(name) ?? scope.binding.environment.userFunction?.(name);
  if (name === 'period')
    throw new PleatError(SqlState.undefinedFunction, 'PERIOD can only be a term of GROUP BY, outside any parentheses');
  if (!scalar && !isAggregate && !WINDOWS.has(name)) {
    const hint = didYouMean(name, [...AGGREGATES.keys(), ...SCALARS.keys(), ...WINDOWS.keys()]);
    throw new PleatError(SqlState.undefinedFunction, `there is no function ${quoted(node.name)}${hint}`);
  }
  if (node.star && (name !== 'count' || node.args.length > 0))
    throw wrongUse('only count takes *, and nothing beside it');
  if (node.distinct && node.args.length === 0) throw new PleatError(SqlState.syntaxError, 'DISTINCT needs an argument');
  if (node.over) return bindWindowCall(node, name, node.over, scope, bind);
  if (node.ignoreNulls || WINDOWS.has(name)) throw wrongUse(`${name} needs OVER here`);
  if (!scalar) return bindAggregate(node, name, scope, bind);
  if (node.distinct || node.filter || node.orderBy)
    throw wrongUse(`${name} is not an aggregate, so it takes no DISTINCT, FILTER or ORDER BY`);
  return bindDefinition(name, scalar, node.args.map(bind), scope.binding.environment.now);
}
