// The cheap way to decorrelate: move the conditions that read outer columns up to the join.
import { BIGINT } from '../types/sql-type.js';
import { needsGuard } from './coercion.js';
import {
  call,
  type Column,
  type ColumnSet,
  distinctExprs,
  type Expr,
  isCall,
  literal,
  readsAny,
  readsOnly,
} from './expression.js';
import type { PlanBuilder } from './plan-builder.js';
import { expressionsOf, planReads } from './plan-walk.js';
import {
  type Aggregate,
  type Compute,
  compute,
  filter,
  isLimited,
  type Item,
  type Join,
  join,
  passThrough,
  type Plan,
} from './plan.js';

interface Lifted {
  readonly plan: Plan;
  readonly conditions: readonly Expr[];
}

/** A cast that the lifted conditions guard must not meet the rows that they would have removed. */
function hasGuardedCast(plan: Plan): boolean {
  return expressionsOf(plan).some(needsGuard);
}

/**
 * Equalities between inner and outer values split the rows into one part for each outer value, so
 * grouping or limiting each part does for all outer rows at once.
 */
function partitionBy(
  { plan, conditions }: Lifted,
  outer: ColumnSet,
  builder: PlanBuilder,
): (Lifted & { keys: readonly Column[] }) | undefined {
  const keys: Column[] = [];
  const items: Item[] = [];
  const rewritten: Expr[] = [];
  for (const condition of conditions) {
    if (readsOnly(condition, outer)) {
      rewritten.push(condition);
      continue;
    }
    if (!isCall(condition, '=') && !isCall(condition, 'not_distinct')) return undefined;
    const inner = condition.args.find((arg) => !readsAny(arg, outer));
    const other = condition.args.find((arg) => readsOnly(arg, outer));
    if (!inner || !other) return undefined;
    const item = inner.kind === 'column' ? passThrough(inner) : builder.item(inner, 'key');
    if (inner.kind !== 'column') items.push(item);
    keys.push(item.column);
    rewritten.push({ ...condition, args: [other, item.column] });
  }
  return { plan: compute(plan, items), conditions: rewritten, keys: distinctExprs(keys) };
}

function liftThroughAggregate(
  plan: Aggregate,
  outer: ColumnSet,
  builder: PlanBuilder,
): (Lifted & { plan: Aggregate }) | undefined {
  if (expressionsOf(plan).some((expr) => readsAny(expr, outer)) || hasGuardedCast(plan)) return undefined;
  const input = liftConditions(plan.input, outer, builder);
  const parts = input && partitionBy(input, outer, builder);
  if (!parts) return undefined;
  const added = parts.keys.filter(({ id }) => !plan.keys.some(({ column }) => column.id === id));
  return {
    plan: { ...plan, input: parts.plan, keys: [...plan.keys, ...added.map(passThrough)] },
    conditions: parts.conditions,
  };
}

function split(conditions: readonly Expr[], outer: ColumnSet): [own: Expr[], lifted: Expr[]] {
  return [
    conditions.filter((condition) => !readsAny(condition, outer)),
    conditions.filter((condition) => readsAny(condition, outer)),
  ];
}

function liftThroughJoin(plan: Join, outer: ColumnSet, builder: PlanBuilder): Lifted | undefined {
  const left = plan.type === 'full' ? undefined : liftConditions(plan.left, outer, builder);
  if (!left) return undefined;
  if (plan.type !== 'inner' || plan.dependent) {
    const correlated = planReads(plan.right, outer) || expressionsOf(plan).some((expr) => readsAny(expr, outer));
    return correlated ? undefined : { plan: { ...plan, left: left.plan }, conditions: left.conditions };
  }
  const right = liftConditions(plan.right, outer, builder);
  const [own, lifted] = split(plan.conditions, outer);
  return (
    right && {
      plan: join('inner', left.plan, right.plan, own),
      conditions: [...left.conditions, ...right.conditions, ...lifted],
    }
  );
}

/** A plan that reads no outer column, with the conditions that select one outer row's part of it. */
export function liftConditions(plan: Plan, outer: ColumnSet, builder: PlanBuilder): Lifted | undefined {
  if (!planReads(plan, outer)) return { plan, conditions: [] };
  if (plan.kind === 'join') return liftThroughJoin(plan, outer, builder);
  if (plan.kind === 'aggregate') return plan.keys.length > 0 ? liftThroughAggregate(plan, outer, builder) : undefined;
  const input = 'input' in plan ? liftConditions(plan.input, outer, builder) : undefined;
  if (!input) return undefined;
  if (plan.kind === 'filter') {
    const [own, lifted] = split(plan.conditions, outer);
    return { plan: filter(input.plan, own), conditions: [...input.conditions, ...lifted] };
  }
  if (plan.kind === 'compute') {
    const stays = hasGuardedCast(plan) || plan.items.some(({ expr }) => readsAny(expr, outer));
    return stays ? undefined : { ...input, plan: compute(input.plan, plan.items) };
  }
  if (plan.kind !== 'order') return undefined;
  if (!isLimited(plan)) return input;
  const parts = partitionBy(input, outer, builder);
  return (
    parts && {
      plan: { ...plan, input: parts.plan, partition: distinctExprs([...plan.partition, ...parts.keys]) },
      conditions: parts.conditions,
    }
  );
}

/** A left join to groups, where a missing group counts 0 as an aggregate of no rows does. */
export function joinGroups(left: Plan, groups: Aggregate, conditions: readonly Expr[], builder: PlanBuilder): Plan {
  const counts: Item[] = [];
  const aggregates = groups.aggregates.map((aggregate) => {
    if (aggregate.name !== 'count') return aggregate;
    const column = builder.copyOf(aggregate.column);
    counts.push({ column: aggregate.column, expr: call('coalesce', [column, literal(0n, BIGINT)], BIGINT) });
    return { ...aggregate, column };
  });
  return compute(join('left', left, { ...groups, aggregates }, conditions), counts);
}

/** A subquery that aggregates without keys has one row for each outer row, whatever it finds. */
export function liftScalarAggregate(dependent: Join, outer: ColumnSet, builder: PlanBuilder): Plan | undefined {
  if (!['inner', 'left'].includes(dependent.type) || dependent.conditions.length > 0) return undefined;
  const computes: Compute[] = [];
  let below = dependent.right;
  for (; below.kind === 'compute'; below = below.input) computes.unshift(below);
  const groups =
    below.kind === 'aggregate' && below.keys.length === 0 ? liftThroughAggregate(below, outer, builder) : undefined;
  if (!groups) return undefined;
  return computes.reduce(
    (input, { items }) => compute(input, items),
    joinGroups(dependent.left, groups.plan, groups.conditions, builder),
  );
}
