// Folds constants, and brings conditions into the forms that the later rules and the scans know:
// NOT at the leaves, a literal on the right, no cast around a date column.
import { type ComparisonOperator, NEGATED } from '../parser/ast.js';
import {
  type Call,
  call,
  conjuncts,
  type Expr,
  FALSE,
  isCall,
  isComparison,
  isLiteral,
  literal,
  mapArgs,
  MIRRORED,
  not,
  operand,
  varies,
} from '../planner/expression.js';
import { mapExpressions, mapInputs, mapPlans } from '../planner/plan-walk.js';
import type { Plan, QueryPlan } from '../planner/plan.js';
import { PRIMITIVES } from '../planner/primitives.js';
import { flatMap } from '../types/arrays.js';
import { MICROS_PER_DAY } from '../types/calendar.js';
import { floorDivide } from '../types/decimal.js';
import { PleatError } from '../types/errors.js';
import { DATE, sameType } from '../types/sql-type.js';
import type { Context, Oracle } from './context.js';
import { conjunction, disjunction } from './simplify-logic.js';

/** An expression that fails is left alone: no row may ever reach it. */
function fold(expr: Call, oracle: Oracle): Expr {
  try {
    return literal(oracle.evaluate(expr), expr.type);
  } catch (error) {
    if (error instanceof PleatError) return expr;
    throw error;
  }
}

function negate(expr: Expr): Expr {
  if (expr.kind === 'literal') return expr.value === null ? expr : literal(!expr.value, expr.type);
  if (isComparison(expr)) return call(NEGATED[expr.name], expr.args);
  if (isCall(expr, 'and')) return disjunction(expr.args.map(negate));
  if (isCall(expr, 'or')) return conjunction(expr.args.map(negate));
  return isCall(expr, 'not') ? operand(expr) : not(expr);
}

function simplifyComparison(name: ComparisonOperator, left: Expr, right: Expr): Expr {
  if (left.kind === 'literal') return simplifyComparison(MIRRORED[name], right, left);
  const widensDate = isCall(left, 'cast') && left.type.kind === 'timestamp' && operand(left).type.kind === 'date';
  if (!widensDate || right.kind !== 'literal' || typeof right.value !== 'bigint') return call(name, [left, right]);
  const args = [operand(left), literal(floorDivide(right.value, MICROS_PER_DAY), DATE)];
  if (right.value % MICROS_PER_DAY === 0n) return call(name, args);
  return name === '=' || name === '<>' ? call(name, [left, right]) : call(name.startsWith('<') ? '<=' : '>', args);
}

function simplifyCase({ args, type }: Call): Expr {
  const kept: Expr[] = [];
  let next = 0;
  for (; next < args.length - 1; next += 2) {
    const [condition = FALSE, result = FALSE] = args.slice(next, next + 2);
    if (isLiteral(condition, true)) return kept.length > 0 ? call('case', [...kept, result], type) : result;
    if (condition.kind !== 'literal') kept.push(condition, result);
  }
  const otherwise = args[next] ?? FALSE;
  return kept.length > 0 ? call('case', [...kept, otherwise], type) : otherwise;
}

function simplify(given: Expr, oracle: Oracle): Expr {
  const expr = mapArgs(given, (arg) => simplify(arg, oracle));
  if (expr.kind !== 'call') return expr;
  const { name, args, type } = expr;
  if (name === 'and') return conjunction(args);
  if (name === 'or') return disjunction(args);
  if (name === 'not') return negate(operand(expr));
  if (name === 'case') return simplifyCase(expr);
  if (name === 'cast' && sameType(operand(expr).type, type)) return operand(expr);
  if (PRIMITIVES[name].strict && args.some((arg) => isLiteral(arg, null))) return literal(null, type);
  const isKnown = name !== 'it' && name !== 'placeholder' && !varies(expr);
  if (isKnown && args.every(({ kind }) => kind === 'literal')) return fold(expr, oracle);
  if (name === 'in' && args.length === 2) return simplifyComparison('=', operand(expr, 0), operand(expr, 1));
  return isComparison(expr) ? simplifyComparison(expr.name, operand(expr, 0), operand(expr, 1)) : expr;
}

/** Where only truth matters, NULL is as good as false. */
function nullAsFalse(expr: Expr): Expr {
  if (isLiteral(expr, null)) return FALSE;
  if (!isCall(expr, 'and') && !isCall(expr, 'or')) return expr;
  const args = expr.args.map(nullAsFalse);
  if (args.every((arg, i) => arg === expr.args[i])) return expr;
  return expr.name === 'and' ? conjunction(args) : disjunction(args);
}

export function simplifyConditions(conditions: readonly Expr[], oracle: Oracle): Expr[] {
  return flatMap(conditions, (condition) => conjuncts(nullAsFalse(simplify(condition, oracle))));
}

export function simplifyExpressions(query: QueryPlan, { oracle }: Context): QueryPlan {
  const rewrite = (given: Plan): Plan => {
    const plan = mapInputs(given, rewrite);
    if ('conditions' in plan) return { ...plan, conditions: simplifyConditions(plan.conditions, oracle) };
    return mapExpressions(plan, (expr) => simplify(expr, oracle));
  };
  return mapPlans(query, rewrite);
}
