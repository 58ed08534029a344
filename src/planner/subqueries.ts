// Turns the subqueries that expressions use into dependent joins below them.
import { type Column, columnsOf, type Expr, readsAny } from './expression.js';
import { outerColumnsOf, outputsOf } from './plan-walk.js';
import { filter, type Plan, type Relation } from './plan.js';
import type { Binding, Subquery } from './scope.js';

/** The columns that a subquery takes from the queries around it. */
function inputsOfSubquery(subquery: Subquery): Column[] {
  const own = outputsOf(subquery.right);
  const tested = subquery.mark?.test ? [...columnsOf([subquery.mark.test]).values()] : [];
  return [...outerColumnsOf(subquery.right), ...tested.filter(({ id }) => !own.has(id))];
}

/** The columns that expressions read, with those that their subqueries read from outside. */
export function freeColumnsOf(exprs: readonly Expr[], binding: Binding): Column[] {
  return [...columnsOf(exprs).values()].flatMap((column) => {
    const subquery = binding.subqueries.get(column.id);
    return subquery ? freeColumnsOf(inputsOfSubquery(subquery), binding) : [column];
  });
}

/** Joins `input` with the subqueries of `exprs`, so that it has every column they read. */
export function attachSubqueries(input: Plan, exprs: readonly Expr[], binding: Binding): Plan {
  if (binding.subqueries.size === 0) return input;
  let plan = input;
  for (const id of columnsOf(exprs).keys()) {
    const subquery = binding.subqueries.get(id);
    if (!subquery) continue;
    for (const column of subquery.columns) binding.subqueries.delete(column.id);
    const left = attachSubqueries(plan, subquery.mark?.test ? [subquery.mark.test] : [], binding);
    const { type, right, mark } = subquery;
    plan = { kind: 'join', type, left, right, mark, conditions: [], dependent: true };
  }
  return plan;
}

/** Applies the plain conditions first, so that subqueries see as few rows as possible. */
export function filterWithSubqueries(input: Plan, conditions: readonly Expr[], binding: Binding): Plan {
  const nested = conditions.filter((condition) => readsAny(condition, binding.subqueries));
  const plain = nested.length === 0 ? conditions : conditions.filter((condition) => !nested.includes(condition));
  return filter(attachSubqueries(filter(input, plain), nested, binding), nested);
}

export function projectWithSubqueries(
  input: Plan,
  exprs: readonly Expr[],
  binding: Binding,
  names?: readonly string[],
): Relation {
  return binding.builder.project(attachSubqueries(input, exprs, binding), exprs, names);
}
