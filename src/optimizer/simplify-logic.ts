// AND and OR in their simplest forms. Every step holds in three-valued logic.
import {
  allOf,
  among,
  anyOf,
  call,
  conjuncts,
  distinctExprs,
  type Expr,
  ExprMap,
  FALSE,
  isCall,
  isLiteral,
  operand,
  TRUE,
} from '../planner/expression.js';
import { flatMap } from '../types/arrays.js';

function flatten(name: 'and' | 'or', operands: readonly Expr[]): readonly Expr[] {
  const flat = flatMap(operands, (expr) => (isCall(expr, name) ? expr.args : [expr]));
  return distinctExprs(flat.filter((expr) => !isLiteral(expr, name === 'and')));
}

export function conjunction(given: readonly Expr[]): Expr {
  const operands = flatten('and', given);
  return operands.some((expr) => isLiteral(expr, false)) ? FALSE : allOf(operands);
}

/** `x = 1 OR x IN (2, 3)` becomes one IN. */
function mergeMemberships(operands: readonly Expr[]): Expr[] {
  const groups: Expr[][] = [];
  const byTested = new ExprMap<Expr[]>();
  for (const expr of operands) {
    const isMembership = isCall(expr, 'in') || (isCall(expr, '=') && operand(expr, 1).kind === 'literal');
    const group = isMembership ? byTested.get(operand(expr)) : undefined;
    if (group) group.push(expr);
    else groups.push(isMembership ? byTested.add(operand(expr), [expr]) : [expr]);
  }
  return groups.map((group) => {
    const [first = FALSE] = group;
    if (group.length === 1 || first.kind !== 'call') return first;
    return call('in', [operand(first), ...flatMap(group, (expr) => (expr.kind === 'call' ? expr.args.slice(1) : []))]);
  });
}

/** `(a AND b) OR (a AND c)` becomes `a AND (b OR c)`, which frees `a` to be a join key or a filter. */
function factor(operands: readonly Expr[]): Expr | undefined {
  const branches = operands.map(conjuncts);
  const common = branches.reduce((shared, branch) => (shared.length > 0 ? shared.filter(among(branch)) : shared));
  if (common.length === 0) return undefined;
  const isCommon = among(common);
  return conjunction([
    ...common,
    disjunction(branches.map((branch) => allOf(branch.filter((expr) => !isCommon(expr))))),
  ]);
}

export function disjunction(given: readonly Expr[]): Expr {
  const operands = flatten('or', given);
  if (operands.some((expr) => isLiteral(expr, true))) return TRUE;
  return operands.length < 2 ? anyOf(operands) : (factor(operands) ?? anyOf(mergeMemberships(operands)));
}
