// What the expressions of a SELECT with a PERIOD see in place of its ends and its aggregates.
import { PleatError, quoted, SqlState } from '../../types/errors.js';
import { BIGINT, DOUBLE, isNumeric, type SqlType, typeName } from '../../types/sql-type.js';
import { type Column, type ColumnId, type Expr, ExprMap } from '../expression.js';
import type { PlanBuilder } from '../plan-builder.js';
import type { Item } from '../plan.js';
import type { Ticks } from './temporal-plan.js';

const PERIOD_COLUMNS = ['period_start', 'period_end', 'period_error'] as const;

export type PeriodColumns = Readonly<Record<(typeof PERIOD_COLUMNS)[number], Column>>;

export function isPeriodColumn(name: string): name is keyof PeriodColumns {
  return (PERIOD_COLUMNS as readonly string[]).includes(name);
}

export function newTicks(builder: PlanBuilder): Ticks {
  return { start: builder.column('start', BIGINT), end: builder.column('end', BIGINT) };
}

export class Timeline {
  /** The aggregates as they were written, each over the basic ones. A row ends when one of them changes. */
  readonly values: Item[] = [];
  /** What REDUCE makes of the values that are read after it. */
  readonly means: { readonly column: Column; readonly of: Column }[] = [];
  readonly ticks: Ticks;
  readonly instant: PeriodColumns;
  readonly reduced: PeriodColumns;
  private readonly byExpr = new ExprMap<Column>();

  /** `isReduced` holds for the clause being bound. */
  constructor(
    private readonly builder: PlanBuilder,
    type: SqlType,
    private isReduced: boolean,
  ) {
    const columns = (): PeriodColumns => ({
      period_start: builder.column('period_start', type),
      period_end: builder.column('period_end', type),
      period_error: builder.column('period_error', DOUBLE),
    });
    this.ticks = newTicks(builder);
    this.instant = columns();
    this.reduced = isReduced ? columns() : this.instant;
  }

  has(id: ColumnId): boolean {
    const aggregates = [...this.values, ...this.means].map(({ column }) => column);
    return [...Object.values(this.instant), ...Object.values(this.reduced), ...aggregates].some((own) => own.id === id);
  }

  named(name: keyof PeriodColumns): Column {
    if (name === 'period_error' && !this.isReduced && this.reduced !== this.instant)
      throw new PleatError(SqlState.groupingError, 'HAVING comes before REDUCE, so it cannot read period_error');
    return (this.isReduced ? this.reduced : this.instant)[name];
  }

  /** The column that stands for a call of the aggregate `name`. */
  columnFor(expr: Expr, name: string): Column {
    let value = this.byExpr.get(expr);
    if (!value) {
      value = this.byExpr.add(expr, this.builder.column(name, expr.type));
      this.values.push({ column: value, expr });
    }
    if (!this.isReduced) return value;
    if (!isNumeric(value.type)) {
      const message = `REDUCE takes the mean of each aggregate, but ${quoted(name)} gives ${typeName(value.type)}, not a number`;
      throw new PleatError(SqlState.datatypeMismatch, message);
    }
    const known = this.means.find(({ of }) => of === value);
    if (known) return known.column;
    const column = this.builder.column(name, DOUBLE);
    this.means.push({ column, of: value });
    return column;
  }

  beforeReduce<T>(bind: () => T): T {
    const { isReduced } = this;
    this.isReduced = false;
    const result = bind();
    this.isReduced = isReduced;
    return result;
  }
}
