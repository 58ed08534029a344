// Finds three relations that are joined in a ring, and of which nothing else is read, and lists their triangles.
import { Lane } from '../../kernels/assembly/abi.js';
import { laneOf } from '../../kernels/lanes.js';
import { needsGuard } from '../../planner/coercion.js';
import { among, type Column, columnsOf, type Expr, substitute } from '../../planner/expression.js';
import { type Columns, outputsOf } from '../../planner/plan-walk.js';
import { compute, type Factor, filter, type JoinProject, type Plan, type Repeat } from '../../planner/plan.js';
import { defined } from '../../types/errors.js';
import { BIGINT, sameType } from '../../types/sql-type.js';
import type { Context } from '../context.js';
import type { Estimator } from '../estimates.js';
import { expansion, paysForTriangles } from './costs.js';
import { areAlike, projectLists } from './factors.js';
import { type Edge, JoinTree } from './join-tree.js';

/** The edges at the corners x, y and z. The relations are (x, y), (y, z) and (x, z). */
type Ring = readonly [Edge, Edge, Edge];

const SIDES = [
  [0, 1],
  [1, 2],
  [0, 2],
] as const;

const setOf = ({ leaves }: Edge): number => leaves[0] | leaves[1];

/** The edge's column in a leaf. */
function columnIn(leaf: number, { leaves, keys }: Edge): Column {
  return keys[0]?.[leaves.indexOf(leaf)] as Column;
}

function sidesOf(ring: Ring): { leaf: number; columns: readonly [Column, Column] }[] {
  return SIDES.map(([a, b]) => {
    const leaf = setOf(ring[a]) & setOf(ring[b]);
    return { leaf, columns: [columnIn(leaf, ring[a]), columnIn(leaf, ring[b])] };
  });
}

/** Of the six ways round a ring, the first keeps the most relations in the order of their columns, so that they can be alike. */
function ringsOf(tree: JoinTree): Ring[] {
  // Equal doubles may differ in the sign of zero, so one cannot stand for the other.
  const isPlain = ({ keys }: Edge): boolean =>
    keys.length === 1 && keys.flat().every((key) => key.kind === 'column' && laneOf(key.type) !== Lane.Float);
  const edges = tree.edges.filter(isPlain);
  const rings = edges.flatMap((x) =>
    edges.flatMap((y) => edges.filter((z) => (setOf(x) ^ setOf(y)) === setOf(z)).map((z): Ring => [x, y, z])),
  );
  const reversals = (ring: Ring): number => sidesOf(ring).filter(({ columns: [a, b] }) => a.id > b.id).length;
  return rings
    .filter((ring) => sidesOf(ring).every(({ columns: [a, b] }) => a.id !== b.id))
    .sort((a, b) => reversals(a) - reversals(b));
}

/** A condition on two corners, as one on the relation that has both. */
function movedInto(columns: readonly Column[], condition: Expr, ring: Ring): Expr | undefined {
  const renames = new Map<number, Expr>();
  for (const { keys } of ring) {
    const own = keys.flat().find(among(columns));
    for (const key of keys.flat())
      if (own && key.kind === 'column' && sameType(key.type, own.type)) renames.set(key.id, own);
  }
  return !needsGuard(condition) && [...columnsOf([condition]).keys()].every((id) => renames.has(id))
    ? substitute(condition, renames)
    : undefined;
}

function collapseRing(
  tree: JoinTree,
  ring: Ring,
  needed: readonly Column[],
  estimator: Estimator,
  { builder, settings }: Context,
): Repeat | undefined {
  const sides = sidesOf(ring);
  const set = setOf(ring[0]) | setOf(ring[1]);
  const conditions = tree.conditions.filter((condition) => !ring.some((edge) => edge.conditions.includes(condition)));
  const moved = sides.map(({ columns }) => conditions.map((condition) => movedInto(columns, condition, ring)));
  const remaining = conditions.filter((_, i) => moved.every((exprs) => !exprs[i]));
  const items = needed.flatMap((column) =>
    tree.definitions.has(column.id) ? [{ column, expr: defined(tree.definitions.get(column.id)) }] : [],
  );
  const wanted = [
    ...needed.filter(({ id }) => !tree.definitions.has(id)),
    ...items.map(({ expr }) => expr),
    ...remaining,
  ];
  const read = [...columnsOf(wanted).values()].filter((column) => tree.setOf([column]) & set);
  const cornerOf = (column: Column): number => ring.findIndex(({ keys }) => among(keys.flat())(column));
  if (read.some((column) => cornerOf(column) < 0)) return undefined;

  const projected = sides.map(({ leaf, columns: [a, b] }, i) => {
    const input = filter(
      tree.leaf(leaf),
      defined(moved[i]).filter((condition) => condition !== undefined),
    );
    return projectLists(input, [[a], [b]], [a, b], builder, estimator.facts);
  });
  const { plan: first, columns: firstColumns } = defined(projected[0]);
  const isOneGraph =
    projected.every(({ plan }) => areAlike(first, plan)) &&
    firstColumns.every(({ type }) => sameType(type, defined(firstColumns[0]).type));
  const rows = (leaves: number): number =>
    tree.members(leaves).reduce((sum, leaf) => sum + estimator.rows(tree.leaf(leaf)), 0);
  const wedges = Math.min(...ring.map((edge) => expansion(estimator, tree, edge) * rows(setOf(edge))));
  const pays = paysForTriangles(rows(set), rows(set) / (isOneGraph ? 3 : 1), wedges, settings.threads);
  if (settings.join_project === 'auto' && !pays) return undefined;

  const domainOf = (corner: number): number => (isOneGraph ? 0 : corner);
  const inputs = projected.slice(0, isOneGraph ? 1 : 3).map(({ plan, columns, lists }, i): Factor => {
    const [from, to] = defined(SIDES[i]);
    return {
      plan,
      columns,
      ends: [
        { domain: domainOf(from), columns: lists[0] },
        { domain: domainOf(to), columns: lists[1] },
      ],
    };
  });
  const corners = ring.map(({ keys }) => builder.copyOf(keys[0]?.[0] as Column));
  const times = builder.column('triangles', BIGINT);
  const product: JoinProject = {
    kind: 'join project',
    goal: 'triangles',
    inputs,
    ends: read.length === 0 ? [] : corners.map((corner, i) => ({ domain: domainOf(i), columns: [corner] })),
    totals: [{ column: times, over: 'paths', weights: [] }],
    symmetry: 'none',
    estimatedRows: rows(set),
  };
  const named = compute(
    product,
    read.map((column) => ({ column, expr: defined(corners[cornerOf(column)]) })),
  );
  return {
    kind: 'repeat',
    input: compute(tree.joinOnto(named, set, tree.members(tree.all & ~set), remaining), items),
    times,
  };
}

export function collapseTriangles(
  plan: Plan,
  needed: Columns,
  estimator: Estimator,
  context: Context,
): Repeat | undefined {
  const tree = JoinTree.of(plan);
  const [ring] = tree ? ringsOf(tree) : [];
  const columns = [...outputsOf(plan).values()].filter(({ id }) => needed.has(id));
  return tree && ring && collapseRing(tree, ring, columns, estimator, context);
}
