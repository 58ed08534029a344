import type * as ast from '../parser/ast.js';
import { PleatError, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { BIGINT, type SqlType, typeName } from '../types/sql-type.js';
import { AGGREGATE_FUNCTIONS } from './aggregate-functions.js';
import { asCondition } from './coercion.js';
import { type Column, type Expr, sameExpr } from './expression.js';
import { comparable } from './plan-builder.js';
import type { AggregateCall } from './plan.js';
import type { Scope } from './scope.js';
import { freeColumnsOf } from './subqueries.js';

type Signature = Pick<AggregateCall, 'name' | 'argument'> & { readonly type: SqlType };

function bindSignature(node: ast.Call, args: readonly Expr[]): Signature {
  const name = foldName(node.name);
  const [argument] = args;
  if (name === 'count' && !argument && !node.distinct) return { name, type: BIGINT };
  if (!argument || args.length > 1 || node.star)
    throw new PleatError(SqlState.undefinedFunction, `${name} takes one argument`);
  const bound = AGGREGATE_FUNCTIONS.get(name)?.(name === 'count' ? comparable(argument) : argument);
  if (!bound) throw new PleatError(SqlState.undefinedFunction, `${name} does not take ${typeName(argument.type)}`);
  return bound;
}

function sameOptional(a: Expr | undefined, b: Expr | undefined): boolean {
  return a && b ? sameExpr(a, b) : a === b;
}

export function sameAggregate(a: Omit<AggregateCall, 'column'>, b: Omit<AggregateCall, 'column'>): boolean {
  return (
    a.name === b.name &&
    a.distinct === b.distinct &&
    sameOptional(a.argument, b.argument) &&
    sameOptional(a.filter, b.filter)
  );
}

/** Adds an aggregate to the innermost SELECT whose columns it reads, and gives its column. */
export function bindAggregate(node: ast.Call, scope: Scope, bind: (argument: ast.Expression) => Expr): Column {
  const [args, filter] = scope.withoutAggregates(
    'another aggregate',
    () => [node.args.map(bind), node.filter && asCondition(bind(node.filter), 'FILTER')] as const,
  );
  const { type, name, argument } = bindSignature(node, args);
  const read = new Set(freeColumnsOf(filter ? [...args, filter] : args, scope.binding).map(({ id }) => id));
  const owner = scope.chain.find((level) => level.columns.some(({ column }) => read.has(column.id))) ?? scope;
  const barredBy = owner.aggregates.some(({ column }) => read.has(column.id))
    ? 'another aggregate'
    : owner.aggregatesBarredBy;
  if (barredBy !== undefined)
    throw new PleatError(SqlState.groupingError, `an aggregate is not allowed in ${barredBy}`);
  const distinct = node.distinct === true && (name === 'count' || name === 'sum' || name === 'avg');
  const call = { name, argument, distinct, filter };
  const known = owner.aggregates.find((other) => sameAggregate(call, other));
  if (known) return known.column;
  const column = scope.binding.builder.column(foldName(node.name), type);
  owner.aggregates.push({ ...call, column });
  return column;
}
