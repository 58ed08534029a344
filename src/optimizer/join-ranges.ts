// The inequalities by which a join can search its build side, instead of testing every row with an equal key.
import { needsGuard } from '../planner/coercion.js';
import { type ColumnSet, type Expr, isComparison, operand, readsAny, readsOnly } from '../planner/expression.js';

export interface Inequality {
  readonly probe: Expr;
  readonly build: Expr;
  readonly buildIsLess: boolean;
}

function orient(condition: Expr, build: ColumnSet): Inequality[] {
  if (!isComparison(condition) || condition.name === '=' || condition.name === '<>' || needsGuard(condition)) return [];
  const [a, b] = [operand(condition, 0), operand(condition, 1)];
  const isSplit = (own: Expr, other: Expr): boolean =>
    readsAny(own, build) && readsOnly(own, build) && !readsAny(other, build);
  const isLess = condition.name.startsWith('<');
  if (isSplit(a, b)) return [{ probe: b, build: a, buildIsLess: isLess }];
  return isSplit(b, a) ? [{ probe: a, build: b, buildIsLess: !isLess }] : [];
}

/** Up to two. A pair that bounds from both sides is likely to be the most selective. */
export function searchableInequalities(residual: readonly Expr[], build: ColumnSet): Inequality[] {
  const [first, ...others] = residual.flatMap((condition) => orient(condition, build));
  const second = others.find(({ buildIsLess }) => buildIsLess !== first?.buildIsLess) ?? others[0];
  return [first, second].filter((inequality) => inequality !== undefined);
}
