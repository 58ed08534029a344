// Puts GROUP BY into a plan. For several grouping sets, each row is paired with each set, and the keys that a set
// leaves out are NULL. An aggregate that needs its values in order is a window over each group.
import { defined, PleatError, SqlState } from '../types/errors.js';
import { BIGINT, INTEGER, MAX_NARROW_PRECISION, type SqlType } from '../types/sql-type.js';
import {
  allOf,
  anyOf,
  call,
  type Column,
  distinctExprs,
  type Expr,
  FALSE,
  literal,
  not,
  sameExpr,
  TRUE,
} from './expression.js';
import { onlyWhere } from './functions/conditional-functions.js';
import { exprsOf, type Measure, type WindowMeasure } from './measure.js';
import { placeWindows, windowMeasure } from './place-windows.js';
import type { PlanBuilder } from './plan-builder.js';
import { outputsOf } from './plan-walk.js';
import {
  type Aggregate,
  type AggregateCall,
  compute,
  filter,
  type Item,
  join,
  passThrough,
  type Plan,
} from './plan.js';
import { type AggregateName, isOrderedAggregate, isQuantile } from './primitives.js';
import type { Binding } from './scope.js';
import { attachSubqueries } from './subqueries.js';

type Sets = readonly (readonly Expr[])[];

export interface Grouped {
  readonly plan: Plan;
  /** The column that each key has become. */
  readonly keys: readonly Item[];
  /** Those, and all else that tells the groups apart. */
  readonly identity: readonly Column[];
}

/** One way to group rows. */
export interface Grouper {
  /** Without keys there is a group even if there are no rows. */
  readonly hasEmptyGroup: boolean;
  group(input: Plan, keys: readonly Item[], measures: readonly Measure[], binding: Binding): Plan;
}

/** A group can collect such values itself. */
function isOneWord(type: SqlType): boolean {
  if (type.kind === 'decimal') return type.precision <= MAX_NARROW_PRECISION;
  return !['boolean', 'text', 'blob', 'interval'].includes(type.kind);
}

export function groupRows(
  input: Plan,
  keys: readonly Item[],
  measures: readonly Measure[],
  binding: Binding,
): Aggregate {
  const { builder } = binding;
  const windows: WindowMeasure[] = [];
  const calls = measures.map((measure): AggregateCall => {
    const { column, name, args, filter, distinct, order } = measure;
    if (isQuantile(name) ? isOneWord(defined(args[0]).type) : !isOrderedAggregate(name) && order.length === 0)
      return { column, name: name as AggregateName, argument: args[0], second: args[1], distinct, filter };
    // Values that arrive sorted spare a quantile its own sort.
    const sorted = isQuantile(name) ? args.slice(0, 1).map((expr) => ({ expr, descending: false })) : order;
    const partition = keys.map(({ expr }) => expr);
    const window = windowMeasure(builder.copyOf(column), name as AggregateName, {
      args,
      filter,
      distinct,
      partition,
      order: sorted,
      once: true,
    });
    windows.push(window);
    return { column, name: 'any_value', argument: window.column, distinct: false };
  });
  return builder.group(placeWindows(input, windows, binding), keys, calls);
}

/** Whether the row's set is one of those that pass the test. */
function inSets(set: Column, sets: Sets, test: (members: readonly Expr[]) => boolean): Expr {
  const numbers = sets.flatMap((members, i) => (test(members) ? [literal(BigInt(i), INTEGER)] : []));
  if (numbers.length === 0 || numbers.length === sets.length) return numbers.length === 0 ? FALSE : TRUE;
  return call('in', [set, ...numbers]);
}

/** grouping(a, b) has a bit for each argument, set where the row's set leaves that key out. */
function groupingItem({ column, args }: Measure, sets: Sets, set: Column | undefined): Item {
  const bitsOf = (members: readonly Expr[]): Expr =>
    literal(
      args.reduce((bits, arg) => 2n * bits + BigInt(!members.some((key) => sameExpr(key, arg))), 0n),
      BIGINT,
    );
  if (!args.every((arg) => sets.some((members) => members.some((key) => sameExpr(key, arg)))))
    throw new PleatError(SqlState.groupingError, 'the arguments of grouping must be keys of GROUP BY');
  if (!set) return { column, expr: literal(0n, BIGINT) };
  const branches = sets.flatMap((members, i) => [call('=', [set, literal(BigInt(i), INTEGER)]), bitsOf(members)]);
  return { column, expr: call('case', [...branches, literal(0n, BIGINT)], BIGINT) };
}

/** Where an empty set has a group even without rows, it gets a row that is not `present`. */
function pairWithSets(
  input: Plan,
  sets: Sets,
  { hasEmptyGroup }: Grouper,
  builder: PlanBuilder,
): { plan: Plan; set: Column; present?: Column } {
  const set = builder.column('set', INTEGER);
  const numbers: Plan = { kind: 'values', columns: [set], rows: sets.map((_, i) => [literal(BigInt(i), INTEGER)]) };
  if (!hasEmptyGroup || sets.every((members) => members.length > 0))
    return { plan: join('inner', input, numbers), set };
  const marker = builder.item(TRUE, 'present');
  const isWanted = anyOf([not(call('is_null', [marker.column])), inSets(set, sets, (members) => members.length === 0)]);
  return { plan: filter(join('left', numbers, compute(input, [marker])), [isWanted]), set, present: marker.column };
}

export function placeGroups(
  input: Plan,
  sets: Sets,
  all: readonly Measure[],
  binding: Binding,
  grouper: Grouper = { hasEmptyGroup: true, group: groupRows },
): Grouped {
  const { builder } = binding;
  const exprs = distinctExprs(sets.flat());
  const measures = all.filter(({ name }) => name !== 'grouping');
  const below = attachSubqueries(input, [...exprs, ...measures.flatMap(exprsOf)], binding);
  const keys = exprs.map((expr) =>
    expr.kind === 'column' && outputsOf(below).has(expr.id) ? passThrough(expr) : builder.item(expr, 'key'),
  );
  const groupings = (set?: Column): Item[] =>
    all.filter(({ name }) => name === 'grouping').map((measure) => groupingItem(measure, sets, set));
  const identity = [...keys, ...all.filter(({ name }) => name === 'grouping')].map(({ column }) => column);
  if (sets.length === 1)
    return { plan: compute(grouper.group(below, keys, measures, binding), groupings()), keys, identity };

  const { plan, set, present } = pairWithSets(below, sets, grouper, builder);
  const masked = exprs.map((expr) =>
    builder.item(
      onlyWhere(
        inSets(set, sets, (members) => members.some((key) => sameExpr(key, expr))),
        expr,
      ),
      'key',
    ),
  );
  const ofPresentRows = measures.map((measure) =>
    present ? { ...measure, filter: allOf([present, ...(measure.filter ? [measure.filter] : [])]) } : measure,
  );
  const grouped = grouper.group(plan, [passThrough(set), ...masked], ofPresentRows, binding);
  const restored = keys.map(({ column }, i) => ({ column, expr: defined(masked[i]).column }));
  return { plan: compute(grouped, [...restored, ...groupings(set)]), keys, identity: [set, ...identity] };
}
