// Moves every condition as near to the scans as it can go, with those that follow from it. It needs
// simplified expressions.
import { needsGuard } from '../planner/coercion.js';
import {
  type ColumnId,
  type ColumnSet,
  columnsOf,
  contains,
  distinctExprs,
  type Expr,
  isLiteral,
  isVolatile,
  readsAny,
  readsOnly,
  substitute,
} from '../planner/expression.js';
import { mapInputs, mapPlans, outputsOf } from '../planner/plan-walk.js';
import { filter, isLimited, type Item, type Join, join, type Plan, type QueryPlan } from '../planner/plan.js';
import { flatMap } from '../types/arrays.js';
import { defined } from '../types/errors.js';
import type { Context, Oracle } from './context.js';
import { inferFromEqualities, inferFromOr } from './infer-conditions.js';
import { simplifyConditions } from './simplify-expressions.js';
import { simplifyOuterJoin } from './simplify-outer-join.js';

/** Substituting through many layers could otherwise double an expression at each. */
const MAX_SUBSTITUTED_CALLS = 200;

function partition<T>(items: readonly T[], test: (item: T) => boolean): [passed: T[], failed: T[]] {
  const parts: [T[], T[]] = [[], []];
  for (const item of items) parts[test(item) ? 0 : 1].push(item);
  return parts;
}

function isSmall(expr: Expr): boolean {
  let calls = 0;
  return !contains(expr, ({ kind }) => kind === 'call' && ++calls > MAX_SUBSTITUTED_CALLS);
}

/** A condition with random() must be tested once for each of the rows that it was written for. */
function movesTo(condition: Expr, columns: ColumnSet): boolean {
  return readsOnly(condition, columns) && !isVolatile(condition);
}

/** Takes all conditions out of a tree of inner joins, so that inference sees them together. */
function hoist(plan: Plan, found: Expr[]): Plan {
  if (plan.kind !== 'filter' && (plan.kind !== 'join' || plan.type !== 'inner')) return plan;
  const bare =
    plan.kind === 'filter'
      ? hoist(plan.input, found)
      : join('inner', hoist(plan.left, found), hoist(plan.right, found));
  for (const condition of plan.conditions) found.push(condition);
  return bare;
}

class Pusher {
  constructor(private readonly oracle: Oracle) {}

  /** The rows of `plan` that meet `conditions`. */
  push(plan: Plan, conditions: readonly Expr[]): Plan {
    if (conditions.some((condition) => isLiteral(condition, false))) {
      return { kind: 'values', columns: [...outputsOf(plan).values()], rows: [] };
    }
    switch (plan.kind) {
      case 'filter':
        return this.push(plan.input, [...plan.conditions, ...conditions]);
      case 'compute':
        return this.throughItems(plan, plan.items, outputsOf(plan), conditions);
      case 'aggregate':
        if (plan.keys.length === 0) return filter({ ...plan, input: this.push(plan.input, []) }, conditions);
        return this.throughItems(plan, plan.keys, columnsOf(plan.keys.map(({ column }) => column)), conditions);
      case 'order':
        return this.throughItems(plan, [], isLimited(plan) ? columnsOf(plan.partition) : outputsOf(plan), conditions);
      case 'recursive':
        return filter(
          mapInputs(plan, (input) => this.push(input, [])),
          conditions,
        );
      case 'repeat':
      case 'periods':
        return this.throughItems(plan, [], outputsOf(plan.input), conditions);
      case 'window':
      case 'sweep':
      case 'split':
        return this.throughItems(plan, [], columnsOf(plan.partition), conditions);
      case 'reduce':
        return this.throughItems(plan, [], columnsOf(plan.apart), conditions);
      case 'union': {
        const inputs = plan.inputs.map(({ plan: input, columns }) => {
          const renames = new Map(plan.columns.map(({ id }, i) => [id, defined(columns[i])]));
          return {
            plan: this.push(
              input,
              conditions.map((condition) => substitute(condition, renames)),
            ),
            columns,
          };
        });
        return { ...plan, inputs };
      }
      case 'join':
        return this.throughJoin(plan, conditions);
      default:
        return filter(plan, distinctExprs(conditions));
    }
  }

  /** Passes down the conditions that read only `passable` columns, some of which `items` define. */
  private throughItems(
    plan: Extract<Plan, { input: Plan }>,
    items: readonly Item[],
    passable: ColumnSet,
    conditions: readonly Expr[],
  ): Plan {
    const definitions = new Map<ColumnId, Expr>(items.map(({ column, expr }) => [column.id, expr]));
    const above: Expr[] = [];
    const below = flatMap(conditions, (condition) => {
      const rewritten = substitute(condition, definitions);
      const moves =
        movesTo(condition, passable) && (rewritten === condition || (isSmall(rewritten) && !needsGuard(rewritten)));
      if (moves) return rewritten === condition ? [condition] : simplifyConditions([rewritten], this.oracle);
      above.push(condition);
      return [];
    });
    return filter({ ...plan, input: this.push(plan.input, below) }, above);
  }

  private throughJoin(given: Join, conditions: readonly Expr[]): Plan {
    const plan = simplifyOuterJoin(given, conditions);
    if (plan !== given) return this.push(plan, conditions);
    if (given.type === 'full')
      return filter({ ...given, left: this.push(given.left, []), right: this.push(given.right, []) }, conditions);
    if (given.type !== 'inner') return this.throughOneSidedJoin(given, conditions);
    const all: Expr[] = [];
    const bare = hoist(filter(given, conditions), all);
    return this.distribute(bare, distinctExprs([...all, ...inferFromEqualities(all)]));
  }

  private distribute(plan: Plan, conditions: readonly Expr[]): Plan {
    if (plan.kind !== 'join' || plan.type !== 'inner') return this.push(plan, conditions);
    const [onLeft, rest] = partition(conditions, (condition) => movesTo(condition, outputsOf(plan.left)));
    const [onRight, onBoth] = partition(rest, (condition) => movesTo(condition, outputsOf(plan.right)));
    const into = (side: Plan, own: readonly Expr[]): Plan =>
      this.distribute(side, [...own, ...flatMap(onBoth, (condition) => inferFromOr(condition, outputsOf(side)))]);
    // A condition between the sides can still make an outer join below an inner one.
    const weakened = (side: Plan): Plan =>
      side.kind === 'join' && side.type !== 'mark' ? simplifyOuterJoin(side, onBoth) : side;
    const weaken = (side: Plan, own: readonly Expr[]): Plan =>
      weakened(side) === side ? into(side, own) : this.push(weakened(side), own);
    return join('inner', weaken(plan.left, onLeft), weaken(plan.right, onRight), onBoth);
  }

  /** A join that keeps or drops each left row for itself. */
  private throughOneSidedJoin(plan: Join, conditions: readonly Expr[]): Plan {
    const [left, right] = [outputsOf(plan.left), outputsOf(plan.right)];
    const [onLeft, above] = partition(conditions, (condition) => movesTo(condition, left));
    const [onRight, rest] = partition(plan.conditions, (condition) => readsOnly(condition, right));
    const [required, own] = partition(rest, (condition) => plan.type === 'semi' && readsOnly(condition, left));
    const inferred = inferFromEqualities([...onLeft, ...plan.conditions]).filter((condition) =>
      readsAny(condition, right),
    );
    const implied = flatMap(own, (condition) => inferFromOr(condition, right));
    return filter(
      {
        ...plan,
        left: this.push(plan.left, [...onLeft, ...required]),
        right: this.push(plan.right, [...onRight, ...inferred, ...implied]),
        conditions: own,
      },
      above,
    );
  }
}

export function pushDownFilters(query: QueryPlan, { oracle }: Context): QueryPlan {
  const pusher = new Pusher(oracle);
  return mapPlans(query, (plan) => pusher.push(plan, []));
}
