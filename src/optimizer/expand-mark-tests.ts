// `x IN (SELECT y ...)` is NULL, not false, if there is no match but some comparison is NULL. This
// spells that out in plain mark joins, so that the comparison can be a hash key. It runs before
// anything rewrites the comparison.
import {
  allOf,
  anyOf,
  call,
  type Column,
  type ColumnId,
  type Expr,
  literal,
  operand,
  substitute,
  type Call,
} from '../planner/expression.js';
import { mapInputs, outputsOf } from '../planner/plan-walk.js';
import { compute, filter, type Join, join, type Plan, type QueryPlan, type SharedPlan } from '../planner/plan.js';
import { defined } from '../types/errors.js';
import { BOOLEAN } from '../types/sql-type.js';
import { ColumnFacts } from './column-facts.js';
import type { Context } from './context.js';

const NONE: ReadonlySet<ColumnId> = new Set();

export function expandMarkTests(query: QueryPlan, { builder }: Context): QueryPlan {
  const shared = new Map<number, SharedPlan>();
  const facts = new ColumnFacts(shared);

  function expand(plan: Join, result: Column, test: Call, onlyTruthMatters: boolean): Plan {
    const [tested, member] = [operand(test, 0), operand(test, 1)];
    const testedNullable = !onlyTruthMatters && facts.of(tested, plan.left).nullable;
    const memberNullable = !onlyTruthMatters && facts.of(member, plan.right).nullable;
    if (!testedNullable && !memberNullable)
      return { ...plan, conditions: [...plan.conditions, test], mark: { column: result } };

    const columns = [...outputsOf(plan.right).values()];
    const definition = { name: 'subquery', plan: plan.right, columns, required: false };
    const id = builder.share(definition);
    shared.set(id, definition);
    let joined = plan.left;
    const exists = (conditions: readonly Expr[], own: readonly Expr[] = []): Column => {
      const copies = columns.map((column) => builder.copyOf(column));
      const renames = new Map(columns.map((column, i) => [column.id, defined(copies[i])]));
      const rename = (exprs: readonly Expr[]): Expr[] => exprs.map((expr) => substitute(expr, renames));
      const column = builder.copyOf(result);
      const right = filter(builder.scanShared(id, copies), rename(own));
      joined = { ...join('mark', joined, right, rename(conditions)), mark: { column } };
      return column;
    };
    const matches = exists([...plan.conditions, test]);
    const doubts = [
      ...(memberNullable ? [exists(plan.conditions, [call('is_null', [member])])] : []),
      ...(testedNullable ? [allOf([call('is_null', [tested]), exists(plan.conditions)])] : []),
    ];
    return compute(joined, [
      { column: result, expr: anyOf([matches, allOf([literal(null, BOOLEAN), anyOf(doubts)])]) },
    ]);
  }

  /** A filter above drops the rows in which one of `required` is not true. */
  function rewrite(plan: Plan, required: ReadonlySet<ColumnId>): Plan {
    if (plan.kind === 'filter') {
      const columns = plan.conditions.flatMap((condition) => (condition.kind === 'column' ? [condition.id] : []));
      return { ...plan, input: rewrite(plan.input, new Set(columns)) };
    }
    if (plan.kind !== 'join' || plan.type === 'full') return mapInputs(plan, (input) => rewrite(input, NONE));
    const rewritten = { ...plan, left: rewrite(plan.left, required), right: rewrite(plan.right, NONE) };
    const { mark } = plan;
    return mark?.test?.kind === 'call'
      ? expand(rewritten, mark.column, mark.test, required.has(mark.column.id))
      : rewritten;
  }

  for (const [id, definition] of query.shared) shared.set(id, { ...definition, plan: rewrite(definition.plan, NONE) });
  return { ...query, shared, plan: rewrite(query.plan, NONE) };
}
