// Subqueries in expressions. Each is recorded with the columns that its join will add.
import type * as ast from '../parser/ast.js';
import { PleatError, SqlState } from '../types/errors.js';
import { BIGINT, BOOLEAN } from '../types/sql-type.js';
import { call, type Column, type Expr } from './expression.js';
import { outerColumnsOf, rowBounds } from './plan-walk.js';
import type { AggregateCall, Plan, Relation } from './plan.js';
import { compareRows } from './row-comparison.js';
import type { Binding, Subquery } from './scope.js';

function record(subquery: Subquery, binding: Binding): void {
  for (const { id } of subquery.columns) binding.subqueries.set(id, subquery);
}

/** A second row is an error only where the value is used, so that a CASE can guard a subquery. */
export function subqueryValues({ plan, columns }: Relation, binding: Binding): readonly Expr[] {
  if (rowBounds(plan) !== 'any') {
    record({ type: 'left', right: plan, columns }, binding);
    return columns;
  }
  const { builder } = binding;
  const rows = builder.column('rows', BIGINT);
  const values = columns.map((argument): AggregateCall => ({
    column: builder.copyOf(argument),
    name: 'any_value',
    argument,
    distinct: false,
  }));
  const right = builder.group(plan, [], [...values, { column: rows, name: 'count', distinct: false }]);
  record({ type: 'left', right, columns: [rows, ...values.map(({ column }) => column)] }, binding);
  return values.map(({ column }) => call('only', [column, rows], column.type));
}

export function subqueryValue(relation: Relation, binding: Binding): Expr {
  const [value, other] = subqueryValues(relation, binding);
  if (value && !other) return value;
  throw new PleatError(SqlState.syntaxError, `the subquery must give one column, not ${relation.columns.length}`);
}

function marked(name: string, right: Plan, binding: Binding, test?: Expr): Column {
  const column = binding.builder.column(name, BOOLEAN);
  record({ type: 'mark', right, mark: { column, test }, columns: [column] }, binding);
  return column;
}

export function exists({ plan }: Relation, binding: Binding): Column {
  const firstRow: Plan = { kind: 'order', input: plan, keys: [], limit: 1, offset: 0, partition: [] };
  return marked('exists', outerColumnsOf(plan).length === 0 ? firstRow : plan, binding);
}

export function any(
  operator: ast.ComparisonOperator,
  tested: readonly Expr[],
  { plan, columns }: Relation,
  binding: Binding,
): Column {
  return marked('any', plan, binding, compareRows(operator, tested, columns));
}
