import { BIGINT, type SqlType } from '../types/sql-type.js';
import { call, type Column, type Expr } from './expression.js';
import { outputsOf } from './plan-walk.js';
import {
  type Aggregate,
  type AggregateCall,
  compute,
  type Item,
  type Plan,
  type Relation,
  type SharedPlan,
  type SharedScan,
} from './plan.js';

/** Intervals compare by their length, whatever their parts. */
export function comparable(expr: Expr): Expr {
  return expr.type.kind === 'interval' ? call('interval_span', [expr], BIGINT) : expr;
}

/** Hands out the ids of one statement's columns and shared plans. */
export class PlanBuilder {
  readonly shared = new Map<number, SharedPlan>();
  private lastId = 0;

  column(name: string, type: SqlType): Column {
    return { kind: 'column', id: ++this.lastId, type, name };
  }

  newId(): number {
    return ++this.lastId;
  }

  copyOf({ name, type }: Column): Column {
    return this.column(name, type);
  }

  item(expr: Expr, name = 'expr'): Item {
    return { column: this.column(expr.kind === 'column' ? expr.name : name, expr.type), expr };
  }

  /** Makes each expression a column of the plan, unless it is one already. */
  project(input: Plan, exprs: readonly Expr[], names: readonly string[] = []): Relation {
    const present = outputsOf(input);
    const items: Item[] = [];
    const columns = exprs.map((expr, i) => {
      if (expr.kind === 'column' && present.has(expr.id)) return expr;
      const item = this.item(expr, names[i]);
      items.push(item);
      return item.column;
    });
    return { plan: compute(input, items), columns };
  }

  /** Groups by `keys`, as SQL compares them. */
  group(input: Plan, keys: readonly Item[], aggregates: readonly AggregateCall[] = []): Aggregate {
    const intervals = keys.filter(({ column }) => column.type.kind === 'interval');
    return {
      kind: 'aggregate',
      input,
      keys: keys.map((key) => (intervals.includes(key) ? this.item(comparable(key.expr)) : key)),
      aggregates: [
        ...aggregates,
        ...intervals.map(
          ({ column, expr }) => ({ column, name: 'any_value', argument: expr, distinct: false }) as const,
        ),
      ],
    };
  }

  share(definition: SharedPlan): number {
    this.shared.set(++this.lastId, definition);
    return this.lastId;
  }

  /** A scan of a shared plan that gives its columns the ids of `columns`. */
  scanShared(id: number, columns: readonly Column[]): SharedScan {
    return { kind: 'shared', id, columns: columns.map((column, index) => ({ column, index })) };
  }
}
