// Chooses the order of each tree of joins by cost: exactly, by dynamic programming over connected
// sets, while that is cheap beside running the query; greedily otherwise. It needs filters pushed down.
import { mapInputs, mapPlans } from '../planner/plan-walk.js';
import type { Plan, QueryPlan } from '../planner/plan.js';
import { defined } from '../types/errors.js';
import type { Context } from './context.js';
import { Estimator } from './estimates.js';
import { type Candidate, isReorderable, JoinGraph } from './join-graph.js';

/** The pairs of sets that dynamic programming may look at: one for every few input rows, within these limits. */
const LEAST_BUDGET = 100;
const MOST_BUDGET = 200_000;
const ROWS_PER_PAIR = 4;

function areConnected(a: Candidate, b: Candidate): boolean {
  return (a.neighbours & b.set) !== 0n;
}

/** Undefined if it runs past the budget, or if the joins cannot avoid a cross product. */
function cheapestOrder(graph: JoinGraph, budget: number): Candidate | undefined {
  const bySize: (readonly Candidate[])[] = [[], graph.relations];
  let left = budget;
  for (let size = 2; size <= graph.relations.length; size++) {
    const best = new Map<bigint, Candidate>();
    for (let smaller = 1; smaller <= size / 2; smaller++) {
      const [large, small] = [defined(bySize[size - smaller]), defined(bySize[smaller])];
      left -= large.length * small.length;
      if (left < 0) return undefined;
      for (const a of large) {
        for (const b of small) {
          if (a.set & b.set || !areConnected(a, b) || (large === small && a.set > b.set)) continue;
          const joined = graph.combine(a, b);
          if (joined && joined.cost < (best.get(joined.set)?.cost ?? Infinity)) best.set(joined.set, joined);
        }
      }
    }
    bySize.push([...best.values()]);
  }
  return bySize.at(-1)?.[0];
}

/** Again and again takes the join with the smallest result, and a cross product only if there is no other. */
function greedyOrder(graph: JoinGraph): Candidate {
  let parts = graph.relations;
  const joinsOf = (a: Candidate, others: readonly Candidate[], connected: boolean): Candidate[] =>
    others.flatMap((b) => (connected && !areConnected(a, b) ? [] : (graph.combine(a, b) ?? [])));
  const allJoins = (connected: boolean): Candidate[] =>
    parts.flatMap((a, i) => joinsOf(a, parts.slice(i + 1), connected));
  let options = allJoins(true);
  while (parts.length > 1) {
    const chosen = (options.length > 0 ? options : allJoins(false)).reduce((best, option) =>
      option.rows < best.rows ? option : best,
    );
    const isApart = ({ set }: Candidate): boolean => (set & chosen.set) === 0n;
    const others = parts.filter(isApart);
    options = [...options.filter(isApart), ...joinsOf(chosen, others, true)];
    parts = [chosen, ...others];
  }
  return defined(parts[0]);
}

export function orderJoins(query: QueryPlan, context: Context): QueryPlan {
  const estimator = new Estimator(query.shared, context);
  const rewrite = (plan: Plan): Plan => {
    const top = plan.kind === 'filter' ? plan.input : plan;
    const isTree = (side: Plan): boolean => isReorderable(side.kind === 'filter' ? side.input : side);
    if (!isReorderable(top) || !(isTree(top.left) || (top.type === 'inner' && isTree(top.right))))
      return mapInputs(plan, rewrite);
    const graph = new JoinGraph(plan, estimator, rewrite);
    const inputRows = graph.relations.reduce((sum, { rows }) => sum + rows, 0);
    const budget = Math.min(Math.max(inputRows / ROWS_PER_PAIR, LEAST_BUDGET), MOST_BUDGET);
    return (cheapestOrder(graph, budget) ?? greedyOrder(graph)).build();
  };
  return mapPlans(query, rewrite);
}
