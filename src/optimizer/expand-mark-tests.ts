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
  conjuncts,
  distinctExprs,
  isComparison,
  literal,
  readsAny,
  substitute,
} from '../planner/expression.js';
import { mapInputs, outputsOf } from '../planner/plan-walk.js';
import { compute, filter, type Join, join, type Plan, type QueryPlan, type SharedPlan } from '../planner/plan.js';
import { defined } from '../types/errors.js';
import { BOOLEAN } from '../types/sql-type.js';
import { ColumnFacts } from './column-facts.js';
import type { Context } from './context.js';

const NONE: ReadonlySet<ColumnId> = new Set();

type Exists = (conditions: readonly Expr[], own?: readonly Expr[]) => Column;

/** Only a pair in which some value is NULL can leave doubt, so each side's rows with NULLs are joined on their own. */
function doubtsOfRows({ right, conditions }: Join, test: Expr, exists: Exists): Expr[] {
  const values = (expr: Expr): readonly Expr[] =>
    expr.kind !== 'call' ? [] : isComparison(expr) ? expr.args : expr.args.flatMap(values);
  const hasNull = (ofRight: boolean): Expr =>
    anyOf(
      distinctExprs(values(test))
        .filter((value) => readsAny(value, outputsOf(right)) === ofRight)
        .map((value) => call('is_null', [value])),
    );
  const undecided = [...conditions, call('is_null', [test])];

  return [exists(undecided, [hasNull(true)]), exists([hasNull(false), ...undecided])];
}

export function expandMarkTests(query: QueryPlan, { builder }: Context): QueryPlan {
  const shared = new Map<number, SharedPlan>();
  const facts = new ColumnFacts(shared);

  function expand(plan: Join, result: Column, test: Expr, onlyTruthMatters: boolean): Plan {
    const mayBeNull = (expr: Expr, side: Plan): boolean => !onlyTruthMatters && facts.of(expr, side).nullable;
    if (!mayBeNull(test, join('inner', plan.left, plan.right)))
      return { ...plan, conditions: [...plan.conditions, ...conjuncts(test)], mark: { column: result } };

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
    const matches = exists([...plan.conditions, ...conjuncts(test)]);
    // A comparison of two values is NULL because of one side alone. One of rows needs both sides to tell.
    const [tested, member] = isComparison(test) ? test.args : [];
    const doubts =
      tested && member
        ? [
            ...(mayBeNull(member, plan.right) ? [exists(plan.conditions, [call('is_null', [member])])] : []),
            ...(mayBeNull(tested, plan.left) ? [allOf([call('is_null', [tested]), exists(plan.conditions)])] : []),
          ]
        : doubtsOfRows(plan, test, exists);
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
    return mark?.test ? expand(rewritten, mark.column, mark.test, required.has(mark.column.id)) : rewritten;
  }

  for (const [id, definition] of query.shared) shared.set(id, { ...definition, plan: rewrite(definition.plan, NONE) });
  return { ...query, shared, plan: rewrite(query.plan, NONE) };
}
