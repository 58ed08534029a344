// UNION, INTERSECT and EXCEPT, as unions, groups and joins.
import type * as ast from '../parser/ast.js';
import { defined, PleatError, SqlState } from '../types/errors.js';
import { BIGINT, BOOLEAN, TEXT } from '../types/sql-type.js';
import { compare, unify } from './coercion.js';
import { call, type Column, distinctExprs, type Expr, literal, not } from './expression.js';
import type { PlanBuilder } from './plan-builder.js';
import { type AggregateCall, join, passThrough, type Relation } from './plan.js';

/** A column that is one literal in every row adapts to the other operands as that literal would. */
function literalOrColumn({ plan }: Relation, column: Column): Expr {
  const expr = plan.kind === 'compute' ? plan.items.find((item) => item.column === column)?.expr : undefined;
  return expr?.kind === 'literal' ? expr : column;
}

function withCommonTypes(operands: readonly Relation[], place: string, builder: PlanBuilder): Relation[] {
  const { columns } = defined(operands[0]);
  const odd = operands.find((operand) => operand.columns.length !== columns.length);
  if (odd)
    throw new PleatError(
      SqlState.syntaxError,
      `the sides of ${place} have ${columns.length} and ${odd.columns.length} columns`,
    );
  const unified = columns.map((_, i) =>
    unify(
      operands.map((operand) => literalOrColumn(operand, defined(operand.columns[i]))),
      place,
    ),
  );
  return operands.map(({ plan }, side) =>
    builder.project(
      plan,
      unified.map(({ exprs }) => defined(exprs[side])),
    ),
  );
}

/** The operands' columns must have the same types. */
export function unionAll(inputs: readonly Relation[], builder: PlanBuilder): Relation {
  const columns = defined(inputs[0]).columns.map(({ name, type }) =>
    builder.column(name, type.kind === 'text' ? TEXT : type),
  );
  return { plan: { kind: 'union', inputs, columns }, columns };
}

function distinct(
  { plan, columns }: Relation,
  builder: PlanBuilder,
  aggregates: readonly AggregateCall[] = [],
): Relation {
  return { plan: builder.group(plan, distinctExprs(columns).map(passThrough), aggregates), columns };
}

/** Counts each row on both sides, and repeats it by the lesser count or by their difference. */
function combineCounts(operator: 'intersect' | 'except', sides: readonly Relation[], builder: PlanBuilder): Relation {
  const both = unionAll(
    sides.map(({ plan, columns }, side) => builder.project(plan, [literal(side === 0, BOOLEAN), ...columns])),
    builder,
  );
  const [isLeft, ...columns] = both.columns;
  const counts = [defined(isLeft), not(defined(isLeft))].map((filter): AggregateCall => ({
    column: builder.column('count', BIGINT),
    name: 'count',
    distinct: false,
    filter,
  }));
  const times = call(
    operator === 'intersect' ? 'least' : '-',
    counts.map(({ column }) => column),
    BIGINT,
  );
  const counted = builder.project(distinct({ plan: both.plan, columns }, builder, counts).plan, [times], ['times']);
  return { plan: { kind: 'repeat', input: counted.plan, times: defined(counted.columns[0]) }, columns };
}

export function combine(
  { operator, all }: ast.SetOperation,
  given: readonly Relation[],
  builder: PlanBuilder,
): Relation {
  const operands = withCommonTypes(given, operator.toUpperCase(), builder);
  if (operator === 'union') return all ? unionAll(operands, builder) : distinct(unionAll(operands, builder), builder);
  if (all) return operands.reduce((left, right) => combineCounts(operator, [left, right], builder));
  const matched = operands.reduce((left, right) => {
    const conditions = left.columns.map((column, i) => compare('not_distinct', column, defined(right.columns[i])));
    return { ...left, plan: join(operator === 'intersect' ? 'semi' : 'anti', left.plan, right.plan, conditions) };
  });
  return distinct(matched, builder);
}
