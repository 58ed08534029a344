// Cuts a tree of joins into a chain of relations. A cut can go wherever one set of equalities is all that connects two
// parts; it is made where the join multiplies rows.
import type { Expr } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import type { Link } from './costs.js';
import { covers, type Edge, type JoinTree } from './join-tree.js';

export interface Cut {
  readonly edge: Edge;
  /** The leaves on either side, with the edge's leaf and its expressions there. */
  readonly sides: readonly [Side, Side];
}

interface Side {
  readonly set: number;
  readonly port: number;
  readonly keys: readonly Expr[];
}

export interface Part extends Link {
  readonly set: number;
}

/** The cuts of a set that `conditions` hold together. */
function cutsOf(tree: JoinTree, set: number, conditions: readonly Expr[]): Cut[] {
  return tree.edges.flatMap((edge) => {
    if (!covers(set, edge.leaves[0] | edge.leaves[1])) return [];
    const others = conditions.filter((condition) => !edge.conditions.includes(condition));
    const [a, b] = edge.leaves.map((port, i): Side => ({
      set: tree.reach(port, others).reduce((all, leaf) => all | leaf),
      port,
      keys: edge.keys.map((pair) => defined(pair[i])),
    })) as [Side, Side];
    return (a.set & b.set) === 0 && (a.set | b.set) === set ? [{ edge, sides: [a, b] as const }] : [];
  });
}

/** The cut with the greatest gain. Conditions other than equalities may cross it. */
export function mainCut(tree: JoinTree, gainOf: (edge: Edge) => number): Cut | undefined {
  const cuts = cutsOf(
    tree,
    tree.all,
    tree.edges.flatMap(({ conditions }) => conditions),
  );
  return cuts.reduce<Cut | undefined>(
    (best, cut) => (best && gainOf(best.edge) >= gainOf(cut.edge) ? best : cut),
    undefined,
  );
}

/** A set as a chain that leads from the expressions `before` to `after`, cut further at the edges that pass the test. */
export function cutChain(
  tree: JoinTree,
  set: number,
  [before, after]: readonly [readonly Expr[], readonly Expr[]],
  start: number,
  isWorthCutting: (edge: Edge) => boolean,
): Part[] {
  for (const { edge, sides } of cutsOf(tree, set, tree.conditionsWithin(set))) {
    for (const [first, second] of [sides, sides.toReversed() as [Side, Side]]) {
      if (!covers(first.set, tree.setOf(before)) || !covers(second.set, tree.setOf(after)) || !isWorthCutting(edge))
        continue;
      return [
        ...cutChain(tree, first.set, [before, first.keys], first.port, isWorthCutting),
        ...cutChain(tree, second.set, [second.keys, after], second.port, isWorthCutting),
      ];
    }
  }
  return [{ set, plan: tree.planOf(set, start), before, after }];
}
