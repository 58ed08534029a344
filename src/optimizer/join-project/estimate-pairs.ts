// A plan that estimates the distinct pairs at the ends of a chain. Of a large input it keeps only the rows of some of
// the end's values, chosen by hash as the rows go by: a pair survives with the product of the two shares.
import { call, type Column, type Expr, literal } from '../../planner/expression.js';
import { filter, type Plan } from '../../planner/plan.js';
import { BIGINT, DOUBLE } from '../../types/sql-type.js';
import type { Context } from '../context.js';
import type { Estimator } from '../estimates.js';
import { buildProduct } from './build-product.js';
import type { Link } from './costs.js';

/** A sample keeps a value for every so many rows that it may have, since a few values say little about the others. */
const ROWS_PER_VALUE = 256;

export interface PairEstimate {
  readonly plan: Plan;
  /** A DOUBLE over the plan's one row. */
  readonly size: Expr;
  /** The rows that are kept. */
  readonly entries: number;
}

export function estimatePairs(
  links: readonly Link[],
  { mostRows, skipsNulls }: { mostRows: number; skipsNulls: boolean },
  estimator: Estimator,
  { builder, settings }: Context,
): PairEstimate {
  let [scale, entries] = [1, 0];
  const sampled = links.map((link, i) => {
    const rows = estimator.rows(link.plan);
    const end = i === 0 ? link.before : i === links.length - 1 ? link.after : [];
    const share = Math.min(Math.max(mostRows / rows, mostRows / ROWS_PER_VALUE / estimator.groups(end, link.plan)), 1);
    entries += rows * share;
    if (share === 1) return link;
    scale /= share;
    const hash = call('hash', [literal(BigInt(2 * settings.sketch_seed + Math.sign(i)), BIGINT), ...end], BIGINT);
    const isKept = call('<', [hash, literal(BigInt(Math.floor((share - 0.5) * 2 ** 64)), BIGINT)]);
    return { ...link, plan: filter(link.plan, [isKept]) };
  });
  const column: Column = builder.column('pairs', DOUBLE);
  const totals = [{ column, over: 'pairs', weights: [] }] as const;
  const plan = buildProduct(sampled, { goal: 'size', totals, skipsNulls, estimatedRows: 1 }, builder, estimator.facts);
  return { plan, size: scale === 1 ? column : call('*', [column, literal(scale, DOUBLE)], DOUBLE), entries };
}
