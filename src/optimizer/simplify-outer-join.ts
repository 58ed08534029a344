// Weakens a join to the kind that the conditions above it leave of it. Filter pushdown calls this,
// because each weaker join lets more conditions through.
import { type Expr, FALSE, isCall, operand, sameExpr, TRUE } from '../planner/expression.js';
import { outputsOf } from '../planner/plan-walk.js';
import { compute, type Join, join, type Plan } from '../planner/plan.js';
import { rejectsNulls } from './infer-conditions.js';

function rowBounds(plan: Plan): 'one' | 'at most one' | 'any' {
  if (plan.kind === 'aggregate') return plan.keys.length === 0 ? 'one' : 'any';
  if (plan.kind === 'values') return plan.rows.length === 1 ? 'one' : 'any';
  if (plan.kind === 'order') return plan.limit <= 1 && plan.partition.length === 0 ? 'at most one' : 'any';
  if (plan.kind === 'filter') return rowBounds(plan.input) === 'any' ? 'any' : 'at most one';
  return plan.kind === 'compute' ? rowBounds(plan.input) : 'any';
}

function simplifyMark(plan: Join, mark: NonNullable<Join['mark']>, above: readonly Expr[]): Plan {
  const isRequired = above.some((condition) => sameExpr(condition, mark.column));
  const isRefused = above.some((condition) => isCall(condition, 'not') && sameExpr(operand(condition), mark.column));
  if (!isRequired && !isRefused) return plan;
  const filtering = join(isRequired ? 'semi' : 'anti', plan.left, plan.right, plan.conditions);
  return compute(filtering, [{ column: mark.column, expr: isRequired ? TRUE : FALSE }]);
}

/** Gives `plan` itself if nothing applies. */
export function simplifyOuterJoin(plan: Join, above: readonly Expr[]): Plan {
  const isNeeded = (side: Plan): boolean => above.some((condition) => rejectsNulls(condition, outputsOf(side)));
  switch (plan.type) {
    case 'mark':
      return plan.mark ? simplifyMark(plan, plan.mark, above) : plan;
    case 'single': {
      const bounds = rowBounds(plan.right);
      if (bounds === 'any') return plan;
      return { ...plan, type: bounds === 'one' && plan.conditions.length === 0 ? 'inner' : 'left' };
    }
    case 'left':
      return isNeeded(plan.right) ? { ...plan, type: 'inner' } : plan;
    case 'full':
      if (isNeeded(plan.left)) return { ...plan, type: 'left' };
      return isNeeded(plan.right) ? join('left', plan.right, plan.left, plan.conditions) : plan;
    default:
      return plan;
  }
}
