// A tree of inner joins, taken apart into leaves and conditions. A set of leaves is a bit mask.
import {
  type ColumnId,
  columnsOf,
  contains,
  type Expr,
  isCall,
  isVolatile,
  operand,
  readsAny,
  substitute,
} from '../../planner/expression.js';
import { outputsOf } from '../../planner/plan-walk.js';
import { filter, join, type Plan } from '../../planner/plan.js';
import { defined } from '../../types/errors.js';

const MOST_LEAVES = 30;
const LARGEST_DEFINITION = 200;

interface Parts {
  readonly leaves: readonly Plan[];
  readonly conditions: readonly Expr[];
  /** The columns computed between the joins, over those of the leaves. */
  readonly definitions: ReadonlyMap<ColumnId, Expr>;
}

/** The equalities between two leaves. */
export interface Edge {
  readonly leaves: readonly [number, number];
  /** Each with its expression of the first leaf, and that of the second. */
  readonly keys: (readonly [Expr, Expr])[];
  readonly conditions: Expr[];
}

export function isJoinTree(plan: Plan): boolean {
  if (plan.kind === 'filter' || plan.kind === 'compute') return isJoinTree(plan.input);
  if (plan.kind !== 'join') return false;
  return plan.type === 'inner' || ((plan.type === 'semi' || plan.type === 'anti') && isJoinTree(plan.left));
}

function mayMove(expr: Expr): boolean {
  let size = 0;
  return !contains(expr, () => ++size > LARGEST_DEFINITION) && !isVolatile(expr);
}

function takeApart(plan: Plan): Parts {
  const whole: Parts = { leaves: [plan], conditions: [], definitions: new Map() };
  if (!isJoinTree(plan)) return whole;
  const inputs =
    plan.kind === 'join'
      ? plan.type === 'inner'
        ? [plan.left, plan.right]
        : [plan.left]
      : 'input' in plan
        ? [plan.input]
        : [];
  const below = inputs.map(takeApart);
  const leaves = below.flatMap((parts) => parts.leaves);
  const conditions = below.flatMap((parts) => parts.conditions);
  const definitions = new Map(below.flatMap((parts) => [...parts.definitions]));
  if (plan.kind === 'compute') {
    for (const { column, expr } of plan.items) definitions.set(column.id, substitute(expr, definitions));
    return [...definitions.values()].every(mayMove) ? { leaves, conditions, definitions } : whole;
  }
  const own = ('conditions' in plan ? plan.conditions : []).map((condition) => substitute(condition, definitions));
  if (own.some(isVolatile)) return whole;
  if (plan.kind !== 'join' || plan.type === 'inner')
    return { leaves, conditions: [...conditions, ...own], definitions };
  // A semi or anti join filters the one leaf that it reads.
  const [read, other] = leaves.filter((leaf) => own.some((condition) => readsAny(condition, outputsOf(leaf))));
  if (!read || other) return whole;
  return {
    leaves: leaves.map((leaf) => (leaf === read ? { ...plan, left: leaf, conditions: own } : leaf)),
    conditions,
    definitions,
  };
}

export function covers(set: number, part: number): boolean {
  return (part & ~set) === 0;
}

export function isSingle(set: number): boolean {
  return set !== 0 && (set & (set - 1)) === 0;
}

export class JoinTree {
  readonly all: number;
  readonly edges: readonly Edge[];
  private readonly owners = new Map<ColumnId, number>();

  private constructor(
    private readonly leaves: readonly Plan[],
    readonly conditions: readonly Expr[],
    readonly definitions: ReadonlyMap<ColumnId, Expr>,
  ) {
    this.all = 2 ** leaves.length - 1;
    for (const [i, leaf] of leaves.entries()) for (const id of outputsOf(leaf).keys()) this.owners.set(id, 1 << i);
    const edges = new Map<number, Edge>();
    for (const condition of conditions) {
      if (!isCall(condition, '=')) continue;
      const sides = [operand(condition, 0), operand(condition, 1)].sort((a, b) => this.setOf([a]) - this.setOf([b]));
      const [a, b] = sides.map((side) => this.setOf([side])) as [number, number];
      if (a === b || !isSingle(a) || !isSingle(b)) continue;
      const edge = edges.get(a | b) ?? { leaves: [a, b], keys: [], conditions: [] };
      edge.keys.push(sides as [Expr, Expr]);
      edge.conditions.push(condition);
      edges.set(a | b, edge);
    }
    this.edges = [...edges.values()];
  }

  static of(plan: Plan): JoinTree | undefined {
    const { leaves, conditions, definitions } = takeApart(plan);
    return leaves.length > 1 && leaves.length <= MOST_LEAVES
      ? new JoinTree(leaves, conditions, definitions)
      : undefined;
  }

  /** The leaves that the expressions read. */
  setOf(exprs: readonly Expr[]): number {
    return [...columnsOf(exprs).keys()].reduce((set, id) => set | defined(this.owners.get(id)), 0);
  }

  leaf(single: number): Plan {
    return defined(this.leaves[Math.log2(single)]);
  }

  /** The leaves of a set, one by one. */
  members(set: number): number[] {
    return this.leaves.map((_, i) => 1 << i).filter((single) => single & set);
  }

  /** The leaves that `conditions` connect with `start`, the nearest first. */
  reach(start: number, conditions: readonly Expr[]): number[] {
    const links = conditions.map((condition) => this.setOf([condition]));
    const order = [start];
    for (const leaf of order)
      for (const link of links)
        if (link & leaf) order.push(...this.members(link).filter((other) => !order.includes(other)));
    return order;
  }

  conditionsWithin(set: number): Expr[] {
    return this.conditions.filter((condition) => {
      const read = this.setOf([condition]);
      return read !== 0 && covers(set, read);
    });
  }

  /** Joins leaves to `start`, which has the columns of the leaves in `known`, each condition as early as it can stand. */
  joinOnto(start: Plan, known: number, leaves: readonly number[], conditions: readonly Expr[]): Plan {
    let [set, waiting] = [known, conditions];
    const ready = (): Expr[] => {
      const found = waiting.filter((condition) => covers(set, this.setOf([condition])));
      waiting = waiting.filter((condition) => !found.includes(condition));
      return found;
    };
    return leaves.reduce(
      (plan, leaf) => {
        set |= leaf;
        return join('inner', plan, this.leaf(leaf), ready());
      },
      filter(start, ready()),
    );
  }

  /** The join of a connected set, which starts with the leaf `start`. */
  planOf(set: number, start: number): Plan {
    const conditions = this.conditionsWithin(set);
    return this.joinOnto(this.leaf(start), start, this.reach(start, conditions).slice(1), conditions);
  }
}
