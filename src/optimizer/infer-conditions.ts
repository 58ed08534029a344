// Conditions that follow from others, and can be tested earlier than those.
import { needsGuard } from '../planner/coercion.js';
import {
  allOf,
  type Column,
  type ColumnId,
  type ColumnSet,
  conjuncts,
  type Expr,
  isCall,
  isComparison,
  operand,
  readsAny,
  readsOnly,
} from '../planner/expression.js';
import { PRIMITIVES } from '../planner/primitives.js';
import { disjunction } from './simplify-logic.js';

/** The columns of `a = b`. */
export function equatedColumns(condition: Expr): readonly [Column, Column] | undefined {
  if (!isCall(condition, '=')) return undefined;
  const [a, b] = condition.args;
  return a?.kind === 'column' && b?.kind === 'column' && a.id !== b.id ? [a, b] : undefined;
}

/** For each column in an equality, all the columns that must equal it, itself included. */
export function equivalenceClasses(conditions: readonly Expr[]): Map<ColumnId, readonly Column[]> {
  const classes = new Map<ColumnId, readonly Column[]>();
  for (const condition of conditions) {
    const [first, second] = equatedColumns(condition)?.map((column) => classes.get(column.id) ?? [column]) ?? [];
    if (!first || !second || first === second) continue;
    const merged = [...first, ...second];
    for (const { id } of merged) classes.set(id, merged);
  }
  return classes;
}

/** From `a = b` and `a < 5`, `b < 5`. */
export function inferFromEqualities(conditions: readonly Expr[]): Expr[] {
  const classes = equivalenceClasses(conditions);
  return conditions.flatMap((condition) => {
    if (!isComparison(condition) && !isCall(condition, 'in')) return [];
    const tested = operand(condition);
    if (tested.kind !== 'column' || operand(condition, 1).kind !== 'literal') return [];
    const others = classes.get(tested.id)?.filter(({ id }) => id !== tested.id) ?? [];
    return others.map((other) => ({ ...condition, args: [other, ...condition.args.slice(1)] }));
  });
}

/** From `(a = 1 AND b = 2) OR (a = 3 AND b = 4)`, for the side that has `a`: `a IN (1, 3)`. */
export function inferFromOr(condition: Expr, side: ColumnSet): readonly Expr[] {
  if (!isCall(condition, 'or')) return [];
  const branches = condition.args.map((branch) =>
    conjuncts(branch).filter((part) => readsOnly(part, side) && !needsGuard(part)),
  );
  return branches.some((parts) => parts.length === 0) ? [] : conjuncts(disjunction(branches.map(allOf)));
}

function isNullWithout(expr: Expr, columns: ColumnSet): boolean {
  if (expr.kind !== 'call') return readsAny(expr, columns);
  return PRIMITIVES[expr.name].strict && expr.args.some((arg) => isNullWithout(arg, columns));
}

/** Whether the condition cannot be true for a row in which all of `columns` are NULL. */
export function rejectsNulls(condition: Expr, columns: ColumnSet): boolean {
  if (isCall(condition, 'and')) return condition.args.some((arg) => rejectsNulls(arg, columns));
  if (isCall(condition, 'or')) return condition.args.every((arg) => rejectsNulls(arg, columns));
  const negated = isCall(condition, 'not') ? operand(condition) : undefined;
  return isNullWithout(negated && isCall(negated, 'is_null') ? operand(negated) : condition, columns);
}
