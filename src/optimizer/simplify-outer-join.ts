// Weakens a join to the kind that the conditions above it leave of it. Filter pushdown calls this,
// because each weaker join lets more conditions through.
import { type Expr, FALSE, isCall, operand, sameExpr, TRUE } from '../planner/expression.js';
import { outputsOf, rowBounds } from '../planner/plan-walk.js';
import { compute, type Join, join, type Plan } from '../planner/plan.js';
import { rejectsNulls } from './infer-conditions.js';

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
    case 'left': {
      const alwaysMatches = plan.conditions.length === 0 && rowBounds(plan.right) === 'one';
      return alwaysMatches || isNeeded(plan.right) ? { ...plan, type: 'inner' } : plan;
    }
    case 'full':
      if (isNeeded(plan.left)) return { ...plan, type: 'left' };
      return isNeeded(plan.right) ? join('left', plan.right, plan.left, plan.conditions) : plan;
    default:
      return plan;
  }
}
