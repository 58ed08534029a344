// Turns a grouping over a tree of joins into a JoinProject. The ends of the chain take whatever the keys, the conditions
// across the cut, and the aggregates that ignore repeats read; counts and sums become totals. Where the ends are more
// than the keys, a second grouping follows, over the pairs.
import { needsGuard } from '../../planner/coercion.js';
import {
  among,
  call,
  type Column,
  columnsOf,
  distinctExprs,
  type Expr,
  isCall,
  isComparison,
  isVolatile,
  literal,
  mapArgs,
  operand,
  sameExpr,
  substitute,
} from '../../planner/expression.js';
import { expressionsOf, mapExpressions } from '../../planner/plan-walk.js';
import {
  type Aggregate,
  type AggregateCall,
  compute,
  filter,
  type Item,
  type JoinProject,
  type Plan,
} from '../../planner/plan.js';
import { defined } from '../../types/errors.js';
import { BIGINT } from '../../types/sql-type.js';
import type { Context } from '../context.js';
import type { Estimator } from '../estimates.js';
import { buildProduct, type WantedTotal } from './build-product.js';
import { ChainCosts, expansion } from './costs.js';
import { type Cut, cutChain, mainCut, type Part } from './cut-chain.js';
import { estimatePairs } from './estimate-pairs.js';
import { covers, type Edge, JoinTree } from './join-tree.js';
import { ignoresRepeats, type Weighing, weighPaths } from './weigh-paths.js';

/** Below this, a join is left to the hash join even inside a chain. */
const LEAST_EXPANSION = 1.5;
/** The optimizer may spend this share of the hash joins' cost on finding out, and samples inputs beyond so many rows. */
const ESTIMATING_SHARE = 0.05;
const ESTIMATED_ROWS = 100_000;
const ZERO = literal(0n, BIGINT);

interface Shape {
  readonly parts: readonly Part[];
  /** The conditions across the main cut, beside its equalities. */
  readonly residual: readonly Expr[];
  /** For each aggregate: the count of distinct join keys, a total of paths, or neither if it ignores repeats. */
  readonly uses: readonly ('keys' | Weighing | undefined)[];
  readonly regroups: boolean;
}

const endsOf = ({ parts }: Shape): readonly Expr[] => [...defined(parts[0]).before, ...defined(parts.at(-1)).after];

function readsTables(plan: Plan): boolean {
  return (
    plan.kind === 'scan' || (plan.kind === 'filter' && !plan.conditions.some(isVolatile) && readsTables(plan.input))
  );
}

/** The least value that `conditions` allow in a column of integers. */
function leastValue(column: Column, conditions: readonly Expr[]): number {
  const bounds = conditions.map((condition) => {
    if (!isComparison(condition) || !['>', '>=', '='].includes(condition.name) || !sameExpr(operand(condition), column))
      return 0;
    const bound = operand(condition, 1);
    return bound.kind === 'literal' && typeof bound.value === 'bigint'
      ? Number(bound.value) + Number(condition.name === '>')
      : 0;
  });
  return bounds.reduce((a, b) => Math.max(a, b), 0);
}

class Collapser {
  constructor(
    private readonly grouping: Aggregate,
    private readonly tree: JoinTree,
    private readonly cut: Cut,
    private readonly estimator: Estimator,
    private readonly context: Context,
  ) {}

  async collapse(having: readonly Expr[]): Promise<Plan | undefined> {
    const { grouping, estimator, context } = this;
    const direct = this.shape(true);
    const shape = direct?.regroups && direct.uses.includes('keys') ? this.shape(false) : direct;
    if (!shape) return undefined;
    const costs = new ChainCosts(shape.parts, estimator, context.settings.threads);
    const isForced = context.settings.join_project === 'on';
    const estimate =
      isForced || costs.joined >= LEAST_EXPANSION * costs.entries ? this.estimateAlone(shape) : undefined;
    if (estimate) return estimate;
    const groups = shape.regroups
      ? estimator.groups(
          grouping.keys.map(({ expr }) => expr),
          this.tree.planOf(this.tree.all, 1),
        )
      : undefined;
    const pairs = isForced ? costs.pairs.likely : await this.pairsOf(shape, costs, groups);
    return isForced || costs.pays(pairs, groups) ? this.build(shape, pairs, having) : undefined;
  }

  /** Z is measured only where the choice depends on it. */
  private async pairsOf({ parts }: Shape, costs: ChainCosts, groups: number | undefined): Promise<number> {
    const { least, most, likely } = costs.pairs;
    const isOpen = costs.pays(least, groups) !== costs.pays(most, groups);
    if (!isOpen || parts.length > 2 || !parts.every(({ plan }) => readsTables(plan))) return likely;
    const { plan, size, entries } = estimatePairs(
      parts,
      { mostRows: ESTIMATED_ROWS, skipsNulls: false },
      this.estimator,
      this.context,
    );
    if (costs.ofEstimating(entries) > ESTIMATING_SHARE * costs.ofHashJoins(likely, groups)) return likely;
    return (await this.context.measure(plan, size)) ?? likely;
  }

  private sideOf(expr: Expr): number {
    const read = this.tree.setOf([expr]);
    return read === 0 ? -1 : this.cut.sides.findIndex(({ set }) => covers(set, read));
  }

  /** What the ends must hold, so that `expr` can be computed above the product. */
  private carriers(expr: Expr): Expr[] {
    if (isCall(expr, 'hash')) return expr.args.flatMap((arg) => this.carriers(arg));
    return this.sideOf(expr) >= 0 && !needsGuard(expr) ? [expr] : [...columnsOf([expr]).values()];
  }

  private shape(countsKeys: boolean): Shape | undefined {
    const { grouping, tree, cut, estimator, context } = this;
    const { keys, aggregates } = grouping;
    const isKeyCount = ({ name, distinct, argument, filter }: AggregateCall): boolean =>
      countsKeys &&
      name === 'count' &&
      distinct &&
      !filter &&
      cut.edge.keys.length === 1 &&
      among(cut.edge.keys.flat())(defined(argument));
    const residual = tree.conditions.filter(
      (condition) => this.sideOf(condition) < 0 && !cut.edge.conditions.includes(condition),
    );
    const lifted = aggregates.filter((aggregate) => ignoresRepeats(aggregate) && !isKeyCount(aggregate));
    const keyExprs = keys.map(({ expr }) => expr);
    const isKey = among(keyExprs);
    const uncovered = (expr: Expr): Expr[] =>
      isKey(expr) ? [] : expr.kind === 'call' ? expr.args.flatMap(uncovered) : [expr];
    const read = [
      ...keyExprs,
      ...residual.flatMap(uncovered),
      ...expressionsOf({ ...grouping, keys: [], aggregates: lifted }),
    ];
    const ends = distinctExprs(read.flatMap((expr) => this.carriers(expr)));

    const cutsFurther = (edge: Edge): boolean =>
      !aggregates.some(isKeyCount) &&
      (context.settings.join_project === 'on' || expansion(estimator, tree, edge) >= LEAST_EXPANSION);
    const [left, right] = cut.sides;
    const parts = [
      ...cutChain(tree, left.set, [ends.filter((end) => this.sideOf(end) === 0), left.keys], left.port, cutsFurther),
      ...cutChain(tree, right.set, [right.keys, ends.filter((end) => this.sideOf(end) === 1)], right.port, cutsFurther),
    ];
    const uses = aggregates.map((aggregate) =>
      isKeyCount(aggregate)
        ? 'keys'
        : ignoresRepeats(aggregate)
          ? undefined
          : weighPaths(aggregate, parts, tree, estimator),
    );
    if (uses.filter((use) => !use).length > lifted.length) return undefined;
    return { parts, residual, uses, regroups: keys.length === 0 || lifted.length > 0 || !ends.every(isKey) };
  }

  /** `approx_count_distinct` of both ends needs no product. */
  private estimateAlone(shape: Shape): Plan | undefined {
    const { grouping, estimator, context } = this;
    const [only, other] = grouping.aggregates;
    const isAlone =
      only?.name === 'count_hashes' && !other && !only.filter && grouping.keys.length + shape.residual.length === 0;
    if (!isAlone || !only.argument || !isCall(only.argument, 'hash') || !only.argument.args.every(among(endsOf(shape))))
      return undefined;
    const { plan, size } = estimatePairs(
      shape.parts,
      { mostRows: context.settings.sketch_rows, skipsNulls: true },
      estimator,
      context,
    );
    return compute(plan, [
      {
        column: only.column,
        expr: call('cast', [size], BIGINT),
      },
    ]);
  }

  /** Under `a < c`, a symmetric product gives each pair once, and its values are put in order afterwards. */
  private orderOf(shape: Shape): 'rising' | 'falling' | undefined {
    const [[first, second], [last, third]] = [defined(shape.parts[0]).before, defined(shape.parts.at(-1)).after];
    if (!first || !last || second || third) return undefined;
    for (const condition of shape.residual) {
      if (!isComparison(condition) || condition.name === '=' || condition.name === '<>') continue;
      const [lesser, greater] = condition.name.startsWith('<') ? condition.args : condition.args.toReversed();
      if (sameExpr(defined(lesser), first) && sameExpr(defined(greater), last)) return 'rising';
      if (sameExpr(defined(lesser), last) && sameExpr(defined(greater), first)) return 'falling';
    }
    return undefined;
  }

  private build(shape: Shape, pairs: number, having: readonly Expr[]): Plan {
    const { builder } = this.context;
    const { keys, aggregates } = this.grouping;
    const totals: WantedTotal[] = [];
    const total = (like: Column, over: WantedTotal['over'], weights: WantedTotal['weights']): Column =>
      defined(totals[totals.push({ column: builder.copyOf(like), over, weights }) - 1]).column;
    let minimum: JoinProject['minimum'];
    const values = aggregates.map(({ column, name }, i) => {
      const use = shape.uses[i];
      if (!use) return undefined;
      const value = use === 'keys' ? total(column, 'keys', []) : total(column, 'paths', use.weights);
      const count =
        name === 'count' && !shape.regroups && !totals.at(-1)?.weights.some(Boolean) ? leastValue(column, having) : 0;
      if (count > (minimum?.count ?? 1)) minimum = { column: value, count };
      if (use === 'keys' || !use.presence) return value;
      const terms = total(builder.column('terms', BIGINT), 'paths', use.presence);
      return call('case', [call('>', [terms, ZERO]), value, literal(null, value.type)], value.type);
    });

    const order = this.orderOf(shape);
    const request = { goal: 'pairs', totals, skipsNulls: order !== undefined, estimatedRows: pairs } as const;
    const product = buildProduct(shape.parts, request, builder, this.estimator.facts);
    const isHalved = order !== undefined && product.symmetry === 'mirrored';
    const given = product.ends.flatMap(({ columns }) => columns);
    const names = order === 'rising' ? (['least', 'greatest'] as const) : (['greatest', 'least'] as const);
    const sorted = isHalved
      ? names.map((name) => builder.item(call(name, given, defined(given[0]).type), given[0]?.name))
      : [];
    const [ends, columns] = [endsOf(shape), isHalved ? sorted.map(({ column }) => column) : given];
    const lift = (expr: Expr): Expr => columns[ends.findIndex((end) => sameExpr(end, expr))] ?? mapArgs(expr, lift);
    const node: JoinProject = { ...product, minimum, symmetry: isHalved ? 'unordered' : product.symmetry };
    const input = filter(compute(node, sorted), shape.residual.map(lift));
    const liftedKeys = keys.map(({ column, expr }) => ({ column, expr: lift(expr) }));
    if (shape.regroups) return this.regroup(input, liftedKeys, columns, values, lift);
    return compute(input, [
      ...liftedKeys,
      ...aggregates.map(({ column }, i) => ({ column, expr: defined(values[i]) })),
    ]);
  }

  private regroup(
    input: Plan,
    keys: readonly Item[],
    ends: readonly Column[],
    values: readonly (Expr | undefined)[],
    lift: (expr: Expr) => Expr,
  ): Plan {
    const counts: Item[] = [];
    const lifted = mapExpressions({ ...this.grouping, keys: [] }, lift) as Aggregate;
    const aggregates = lifted.aggregates.map((aggregate, i): AggregateCall => {
      const { column, name, argument } = aggregate;
      if (!values[i]) {
        // Pairs are distinct, so a value is too if it and the keys make up the pair.
        const isUnique = argument && ends.every(among([argument, ...keys.map(({ expr }) => expr)]));
        return isUnique ? { ...aggregate, distinct: false } : aggregate;
      }
      const sum = name === 'count' ? this.context.builder.copyOf(column) : column;
      if (name === 'count') counts.push({ column, expr: call('coalesce', [sum, ZERO], BIGINT) });
      return { column: sum, name: 'sum', argument: values[i], distinct: false };
    });
    return compute({ kind: 'aggregate', input, keys, aggregates }, counts);
  }
}

/** `having` are conditions that a filter above will apply. */
export async function collapseGrouping(
  given: Aggregate,
  having: readonly Expr[],
  estimator: Estimator,
  context: Context,
): Promise<Plan | undefined> {
  const tree = JoinTree.of(given.input);
  if (!tree || expressionsOf(given).some(isVolatile)) return undefined;
  const cut = mainCut(tree, (edge) => expansion(estimator, tree, edge));
  if (!cut || (context.settings.join_project === 'auto' && expansion(estimator, tree, cut.edge) < 1)) return undefined;
  const grouping = mapExpressions(given, (expr) => substitute(expr, tree.definitions)) as Aggregate;
  return new Collapser(grouping, tree, cut, estimator, context).collapse(having);
}
