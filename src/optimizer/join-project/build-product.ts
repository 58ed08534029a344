// The JoinProject node for a chain of relations.
import type { Column, Expr } from '../../planner/expression.js';
import type { PlanBuilder } from '../../planner/plan-builder.js';
import type { Factor, JoinProject, Total } from '../../planner/plan.js';
import { defined } from '../../types/errors.js';
import type { ColumnFacts } from '../column-facts.js';
import type { Link } from './costs.js';
import { areAlike, projectLists } from './factors.js';
import type { Weights } from './weigh-paths.js';

export interface WantedTotal extends Omit<Total, 'weights'> {
  readonly weights: Weights;
}

export interface ProductRequest {
  readonly goal: 'pairs' | 'size';
  readonly totals: readonly WantedTotal[];
  /** The outer ends are wanted only where they have no NULL. */
  readonly skipsNulls: boolean;
  readonly estimatedRows: number;
}

export function buildProduct(
  links: readonly Link[],
  request: ProductRequest,
  builder: PlanBuilder,
  facts: ColumnFacts,
): JoinProject {
  const { goal, totals, skipsNulls, estimatedRows } = request;
  const weightColumns = totals.map((): (Column | undefined)[] => []);
  const inputs = links.map(({ plan: input, before, after }, i): Factor => {
    // The last link mirrors the first, so that the two can turn out alike.
    const isLast = i === links.length - 1;
    const [outer, inner] = isLast ? [after, before] : [before, after];
    const required: readonly Expr[] = skipsNulls || (i > 0 && !isLast) ? [...outer, ...inner] : inner;
    const weights = totals.map((total) => (total.weights[i] ? [total.weights[i]] : []));
    const { plan, columns, lists } = projectLists(input, [outer, inner, ...weights], required, builder, facts);
    for (const [j, list] of weightColumns.entries()) list.push(lists[j + 2]?.[0]);
    const [from, to] = isLast ? [lists[1], lists[0]] : [lists[0], lists[1]];
    return {
      plan,
      columns,
      ends: [
        { domain: i, columns: from },
        { domain: i + 1, columns: to },
      ],
    };
  });
  const [first, last] = [defined(inputs[0]), defined(inputs.at(-1))];
  const isSymmetric =
    inputs.length === 2 &&
    weightColumns.every(([a, b]) => !a === !b) &&
    first.ends[0].columns.length > 0 &&
    areAlike(first.plan, last.plan);
  const ends = [first.ends[0], isSymmetric ? first.ends[0] : last.ends[1]];
  return {
    kind: 'join project',
    goal,
    inputs: isSymmetric ? [first] : inputs,
    ends:
      goal === 'size'
        ? []
        : ends.map(({ domain, columns }) => ({ domain, columns: columns.map((column) => builder.copyOf(column)) })),
    totals: totals.map((total, i) => ({ ...total, weights: defined(weightColumns[i]) })),
    symmetry: isSymmetric ? 'mirrored' : 'none',
    estimatedRows,
  };
}
