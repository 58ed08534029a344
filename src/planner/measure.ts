// Calls of aggregates and window functions, between being bound and being placed in the plan.
import { type Column, type ColumnId, type Expr, keyOf } from './expression.js';
import type { Frame } from './plan.js';
import type { WindowFunctionName } from './primitives.js';

export interface OrderTerm {
  readonly expr: Expr;
  readonly descending: boolean;
  readonly nullsFirst?: boolean;
}

/** A value that is computed from many rows. Until it is placed, its column stands for it in expressions. */
export interface Measure<Name = WindowFunctionName | 'grouping'> {
  readonly column: Column;
  readonly name: Name;
  readonly args: readonly Expr[];
  readonly filter?: Expr;
  readonly distinct: boolean;
  readonly order: readonly OrderTerm[];
}

export interface WindowMeasure extends Measure<WindowFunctionName> {
  readonly partition: readonly Expr[];
  readonly frame: Frame<Expr>;
  readonly ignoreNulls: boolean;
  readonly once: boolean;
}

export function exprsOf({ args, filter, order }: Pick<Measure, 'args' | 'filter' | 'order'>): Expr[] {
  return [...args, ...(filter ? [filter] : []), ...order.map(({ expr }) => expr)];
}

export function mapMeasure<M extends Measure>(measure: M, change: (expr: Expr) => Expr): M {
  const { args, filter, order } = measure;
  return {
    ...measure,
    args: args.map((arg) => change(arg)),
    filter: filter && change(filter),
    order: order.map((term) => ({ ...term, expr: change(term.expr) })),
  };
}

/** The same for everything equal, wherever in it expressions stand. */
export function fingerprint(value: unknown): string {
  const isExpr = (part: unknown): part is Expr =>
    typeof part === 'object' && part !== null && 'kind' in part && 'type' in part;
  return JSON.stringify(value, (key, part: unknown) =>
    key === 'column' ? undefined : isExpr(part) ? keyOf(part) : part,
  );
}

/** The measures of one SELECT, each of them once. */
export class Measures<M extends Measure> {
  private readonly byFingerprint = new Map<string, M>();
  private readonly ids = new Set<ColumnId>();

  get all(): M[] {
    return [...this.byFingerprint.values()];
  }

  /** Whether the column stands for one of them. */
  has(id: ColumnId): boolean {
    return this.ids.has(id);
  }

  /** Gives the column that stands for the measure, or for its equal. */
  add(measure: M): Column {
    const key = fingerprint(measure);
    const { column } = this.byFingerprint.get(key) ?? measure;
    if (column === measure.column) this.byFingerprint.set(key, measure);
    this.ids.add(column.id);
    return column;
  }
}
