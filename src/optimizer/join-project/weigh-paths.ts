// Counts and sums over a join as totals of its paths: a sum of products takes one factor from each relation.
import { Lane } from '../../kernels/assembly/abi.js';
import { laneOf } from '../../kernels/lanes.js';
import { needsGuard } from '../../planner/coercion.js';
import { call, type Expr, isCall, literal, operand } from '../../planner/expression.js';
import type { AggregateCall, Plan } from '../../planner/plan.js';
import { BIGINT, isFloat, scaleOf } from '../../types/sql-type.js';
import type { Estimator } from '../estimates.js';
import type { Part } from './cut-chain.js';
import { isKnown } from './factors.js';
import { covers, type JoinTree } from './join-tree.js';

/** For each part of a chain; undefined where it is 1. */
export type Weights = readonly (Expr | undefined)[];

export interface Weighing {
  readonly weights: Weights;
  /** If a sum's terms can be NULL: weights that count the others. */
  readonly presence?: Weights;
}

/** Integers wrap, and doubles tell how often; beyond this they are too coarse for that. */
const GREATEST_EXACT_SUM = 2 ** 100;

export function ignoresRepeats({ name, distinct }: AggregateCall): boolean {
  return distinct || ['min', 'max', 'any_value', 'count_hashes'].includes(name);
}

/** Exact factors are multiplied as their unscaled digits, which a cast that keeps the scale does not change. */
function factorsOf(expr: Expr, isLocal: (expr: Expr) => boolean): Expr[] {
  const keepsDigits =
    isCall(expr, 'cast') &&
    !needsGuard(expr) &&
    !isFloat(expr.type) &&
    scaleOf(operand(expr).type) === scaleOf(expr.type);
  if (keepsDigits && laneOf(operand(expr).type) === Lane.Int) return factorsOf(operand(expr), isLocal);
  return isCall(expr, '*') && !isLocal(expr) ? expr.args.flatMap((arg) => factorsOf(arg, isLocal)) : [expr];
}

/** A BIGINT without a known range is checked when the query runs. */
function magnitude(expr: Expr, plan: Plan, estimator: Estimator): number {
  const { range } = estimator.facts.of(expr, plan);
  if (range) return Math.max(-Number(range[0]), Number(range[1]), 1);
  return expr.type.kind === 'decimal' ? 10 ** expr.type.precision : 1;
}

/** Undefined unless the aggregate is a count, or a sum of products. */
export function weighPaths(
  aggregate: AggregateCall,
  parts: readonly Part[],
  tree: JoinTree,
  estimator: Estimator,
): Weighing | undefined {
  const { name, argument, filter } = aggregate;
  if (filter || (name !== 'count' && name !== 'sum')) return undefined;
  if (!argument) return { weights: [] };
  const partOf = (expr: Expr): number => parts.findIndex(({ set }) => covers(set, tree.setOf([expr])));
  const factors = name === 'sum' ? factorsOf(argument, (expr) => partOf(expr) >= 0) : [argument];
  const placed = parts.map((_, i) => factors.find((factor) => partOf(factor) === i));
  if (placed.filter(Boolean).length < factors.length || factors.some(needsGuard)) return undefined;

  const nullable = parts.map(({ plan }, i) => placed[i] && estimator.facts.of(placed[i], plan).nullable);
  const presence = placed.map((factor, i) =>
    factor && nullable[i]
      ? call('case', [isKnown(factor), literal(1n, BIGINT), literal(0n, BIGINT)], BIGINT)
      : undefined,
  );
  if (name === 'count') return { weights: presence };
  // A zero in place of NULL would turn an infinity into NaN.
  if (isFloat(argument.type)) return nullable.includes(true) ? undefined : { weights: placed };
  const bound = parts.reduce(
    (product, { plan }, i) => product * estimator.rows(plan) * (placed[i] ? magnitude(placed[i], plan, estimator) : 1),
    1,
  );
  if (bound > GREATEST_EXACT_SUM || factors.some(({ type }) => laneOf(type) !== Lane.Int)) return undefined;
  if (!nullable.includes(true)) return { weights: placed };
  return {
    weights: placed.map((factor) => factor && call('coalesce', [factor, literal(0n, factor.type)], factor.type)),
    presence,
  };
}
