import { type ColumnSet, type Expr, isCall, operand, readsAny, readsOnly } from '../planner/expression.js';

/** An equality between an expression of a join's left side and one of its right side. */
export interface KeyPair {
  readonly left: Expr;
  readonly right: Expr;
  readonly nullsEqual: boolean;
}

export function splitKeys(conditions: readonly Expr[], right: ColumnSet): { keys: KeyPair[]; residual: Expr[] } {
  const keys: KeyPair[] = [];
  const residual: Expr[] = [];
  const isRight = (expr: Expr): boolean => readsAny(expr, right) && readsOnly(expr, right);
  for (const condition of conditions) {
    const nullsEqual = isCall(condition, 'not_distinct');
    const [a, b] = nullsEqual || isCall(condition, '=') ? [operand(condition, 0), operand(condition, 1)] : [];
    if (a && b && isRight(b) && !readsAny(a, right)) keys.push({ left: a, right: b, nullsEqual });
    else if (a && b && isRight(a) && !readsAny(b, right)) keys.push({ left: b, right: a, nullsEqual });
    else residual.push(condition);
  }
  return { keys, residual };
}
