// Puts window functions into a plan: one node, and so one sort, for each partition and order.
import { defined } from '../types/errors.js';
import { type Column, distinctExprs, type Expr, keyOf } from './expression.js';
import { exprsOf, fingerprint, mapMeasure, type OrderTerm, type WindowMeasure } from './measure.js';
import { comparable } from './plan-builder.js';
import { type Frame, type FrameBound, frameValues, type Plan, type SortKey, type WindowCall } from './plan.js';
import type { Binding } from './scope.js';
import { projectWithSubqueries } from './subqueries.js';

function mapFrame<A, B>({ unit, start, end }: Frame<A>, change: (value: A) => B): Frame<B> {
  const mapBound = (bound: FrameBound<A>): FrameBound<B> =>
    bound.kind === 'value' ? { kind: 'value', key: change(bound.key), bound: change(bound.bound) } : bound;
  return { unit, start: mapBound(start), end: mapBound(end) };
}

export function mapWindowMeasure(measure: WindowMeasure, change: (expr: Expr) => Expr): WindowMeasure {
  const { partition, frame } = measure;
  return {
    ...mapMeasure(measure, change),
    partition: partition.map((expr) => change(expr)),
    frame: mapFrame(frame, change),
  };
}

/** NULLs sort as the largest values unless a term says otherwise. */
export function sortKey({ descending, nullsFirst = descending }: OrderTerm, column: Column): SortKey {
  return { column, descending, nullsFirst };
}

function placeOnOneSort(input: Plan, measures: readonly WindowMeasure[], binding: Binding): Plan {
  const { partition, order } = defined(measures[0]);
  const exprs = distinctExprs([
    ...[...partition, ...order.map(({ expr }) => expr)].map(comparable),
    ...measures.flatMap((measure) => [...exprsOf({ ...measure, order: [] }), ...frameValues(measure.frame)]),
  ]);
  const { plan, columns } = projectWithSubqueries(input, exprs, binding);
  const byKey = new Map(exprs.map((expr, i) => [keyOf(expr), columns[i]]));
  const columnOf = (expr: Expr): Column => defined(byKey.get(keyOf(expr)));
  const calls = measures.map(({ column, name, args, filter, frame, distinct, ignoreNulls, once }): WindowCall => ({
    ...{ column, name, distinct, ignoreNulls, once },
    args: args.map(columnOf),
    filter: filter && columnOf(filter),
    frame: mapFrame(frame, columnOf),
  }));
  return {
    kind: 'window',
    input: plan,
    partition: distinctExprs(partition.map((expr) => columnOf(comparable(expr)))),
    keys: order.map((term) => sortKey(term, columnOf(comparable(term.expr)))),
    calls,
  };
}

export function placeWindows(input: Plan, measures: readonly WindowMeasure[], binding: Binding): Plan {
  const bySort = new Map<string, WindowMeasure[]>();
  for (const measure of measures) {
    const key = fingerprint([measure.partition, measure.order]);
    bySort.set(key, [...(bySort.get(key) ?? []), measure]);
  }
  // Those without any sort go first, while the rows are still in the order of their source.
  const sorts = ([first]: readonly WindowMeasure[]): number =>
    Math.sign((first?.partition.length ?? 0) + (first?.order.length ?? 0));
  return [...bySort.values()]
    .sort((a, b) => sorts(a) - sorts(b))
    .reduce((plan, alike) => placeOnOneSort(plan, alike, binding), input);
}

/** A window function for the planner's own use, over the whole of each partition. */
export function windowMeasure(
  column: Column,
  name: WindowMeasure['name'],
  rest: Partial<WindowMeasure> = {},
): WindowMeasure {
  const frame = { unit: 'rows', start: { kind: 'unbounded' }, end: { kind: 'unbounded' } } as const;
  return {
    args: [],
    order: [],
    partition: [],
    distinct: false,
    ignoreNulls: false,
    once: false,
    frame,
    ...rest,
    column,
    name,
  };
}
