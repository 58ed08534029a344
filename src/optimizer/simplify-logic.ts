// AND and OR in their simplest forms. Every step holds in three-valued logic.
import {
  allOf,
  anyOf,
  call,
  conjuncts,
  distinctExprs,
  type Expr,
  FALSE,
  isCall,
  isLiteral,
  keyOf,
  operand,
  TRUE,
} from '../planner/expression.js';

function flatten(name: 'and' | 'or', operands: readonly Expr[]): readonly Expr[] {
  const flat = operands.flatMap((expr) => (isCall(expr, name) ? expr.args : [expr]));
  return distinctExprs(flat.filter((expr) => !isLiteral(expr, name === 'and')));
}

export function conjunction(given: readonly Expr[]): Expr {
  const operands = flatten('and', given);
  return operands.some((expr) => isLiteral(expr, false)) ? FALSE : allOf(operands);
}

/** `x = 1 OR x IN (2, 3)` becomes one IN. */
function mergeMemberships(operands: readonly Expr[]): Expr[] {
  const groups = new Map<string | Expr, Expr[]>();
  for (const expr of operands) {
    const isMembership = isCall(expr, 'in') || (isCall(expr, '=') && operand(expr, 1).kind === 'literal');
    const key = isMembership ? keyOf(operand(expr)) : expr;
    if (groups.has(key)) groups.get(key)?.push(expr);
    else groups.set(key, [expr]);
  }
  return [...groups.values()].map((group) => {
    const [first = FALSE] = group;
    if (group.length === 1 || first.kind !== 'call') return first;
    return call('in', [operand(first), ...group.flatMap((expr) => (expr.kind === 'call' ? expr.args.slice(1) : []))]);
  });
}

/** `(a AND b) OR (a AND c)` becomes `a AND (b OR c)`, which frees `a` to be a join key or a filter. */
function factor(operands: readonly Expr[]): Expr | undefined {
  const branches = operands.map(conjuncts);
  const common = branches.reduce((shared, branch) => {
    const keys = new Set(shared.length > 0 ? branch.map(keyOf) : []);
    return shared.filter((expr) => keys.has(keyOf(expr)));
  });
  if (common.length === 0) return undefined;
  const keys = new Set(common.map(keyOf));
  return conjunction([
    ...common,
    disjunction(branches.map((branch) => allOf(branch.filter((expr) => !keys.has(keyOf(expr)))))),
  ]);
}

export function disjunction(given: readonly Expr[]): Expr {
  const operands = flatten('or', given);
  if (operands.some((expr) => isLiteral(expr, true))) return TRUE;
  return operands.length < 2 ? anyOf(operands) : (factor(operands) ?? anyOf(mergeMemberships(operands)));
}
