// Makes the inputs of a join-project, and tells whether two of them are the same relation.
import { call, type Column, type Expr, not, varies } from '../../planner/expression.js';
import type { PlanBuilder } from '../../planner/plan-builder.js';
import { compute, filter, type Plan } from '../../planner/plan.js';
import type { ColumnFacts } from '../column-facts.js';

export function isKnown(expr: Expr): Expr {
  return not(call('is_null', [expr]));
}

/** Each list of expressions as new columns, in the rows where none of `required` is NULL. */
export function projectLists<const Lists extends readonly (readonly Expr[])[]>(
  input: Plan,
  lists: Lists,
  required: readonly Expr[],
  builder: PlanBuilder,
  facts: ColumnFacts,
): { plan: Plan; columns: Column[]; lists: { [I in keyof Lists]: Column[] } } {
  const items = lists.map((exprs) => exprs.map((expr) => builder.item(expr)));
  const known = filter(input, required.filter((expr) => facts.of(expr, input).nullable).map(isKnown));
  const columns = items.map((list) => list.map(({ column }) => column));
  return {
    plan: compute(known, items.flat()),
    columns: columns.flat(),
    lists: columns as { [I in keyof Lists]: Column[] },
  };
}

/** Whether two plans differ only in the ids and names of their columns, and so give the same rows. */
export function areAlike(first: Plan, second: Plan): boolean {
  const [forth, taken] = [new Map<unknown, unknown>(), new Set<unknown>()];
  const alike = (a: unknown, b: unknown): boolean => {
    if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return Object.is(a, b);
    const [x, y] = [a as Record<string, unknown>, b as Record<string, unknown>];
    if (x.kind === 'column' && y.kind === 'column') {
      if (!forth.has(x.id) && !taken.has(y.id)) forth.set(x.id, y.id);
      taken.add(y.id);
      return forth.get(x.id) === y.id && alike(x.type, y.type);
    }
    if (varies(a as Expr)) return false;
    if (x.kind === 'scan') return x.table === y.table && alike(x.columns, y.columns);
    const keys = Object.keys(x);
    return keys.length === Object.keys(y).length && keys.every((key) => alike(x[key], y[key]));
  };
  return alike(first, second);
}
