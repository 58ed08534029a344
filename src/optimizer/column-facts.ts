// What is certain about the values of an expression. Row layouts and direct arrays rely on it, so
// unlike an estimate it may never be wrong.
import { Lane } from '../kernels/assembly/abi.js';
import { laneOf } from '../kernels/lanes.js';
import { type Column, type Expr, isCall } from '../planner/expression.js';
import { outputsOf } from '../planner/plan-walk.js';
import { type JoinProject, type Plan, type QueryPlan, ROW_ID } from '../planner/plan.js';
import { PRIMITIVES } from '../planner/primitives.js';
import { columnsMadeBy, type Temporal } from '../planner/temporal/temporal-plan.js';
import { columnZone } from '../storage/statistics.js';
import { defined } from '../types/errors.js';

export interface Facts {
  readonly nullable: boolean;
  /** The least and the greatest value of a column in the 64-bit lane. */
  readonly range?: readonly [bigint, bigint];
}

const UNKNOWN: Facts = { nullable: true };
const NEVER_NULL: Facts = { nullable: false };

/** The entry of a list that defines `column`. */
export function entryOf<T extends { column: Column }>(entries: readonly T[], { id }: Column): T | undefined {
  return entries.find(({ column }) => column.id === id);
}

interface Source {
  readonly column: Column;
  readonly plan: Plan;
}

/** The inputs' columns that fill one position of a domain. */
export function domainSources({ inputs }: JoinProject, domain: number, position: number): Source[] {
  return inputs.flatMap(({ plan, ends }) =>
    ends.filter((end) => end.domain === domain).map(({ columns }) => ({ column: defined(columns[position]), plan })),
  );
}

/** Those from which an output draws its values; none for a total. */
export function sourcesOf(plan: JoinProject, { id }: Column): Source[] {
  return plan.ends.flatMap(({ domain, columns }) =>
    columns.flatMap((column, position) => (column.id === id ? domainSources(plan, domain, position) : [])),
  );
}

export class ColumnFacts {
  constructor(private readonly shared: QueryPlan['shared']) {}

  /** `expr` reads the columns of `plan`. */
  of(expr: Expr, plan: Plan): Facts {
    if (expr.kind === 'column') return this.ofColumn(expr, plan);
    if (expr.kind === 'literal') return expr.value === null ? UNKNOWN : NEVER_NULL;
    if (isCall(expr, 'is_null') || isCall(expr, 'not_distinct')) return NEVER_NULL;
    const isNullable = (arg: Expr): boolean => this.of(arg, plan).nullable;
    if (isCall(expr, 'coalesce')) return { nullable: expr.args.every(isNullable) };
    return { nullable: !PRIMITIVES[expr.name].total || expr.args.some(isNullable) };
  }

  /** What holds for each of the columns. */
  ofAll(sources: readonly Source[]): Facts {
    return sources
      .map(({ column, plan }) => this.ofColumn(column, plan))
      .reduce(({ nullable, range: a }, { nullable: other, range: b }) => ({
        nullable: nullable || other,
        range: a && b && [a[0] < b[0] ? a[0] : b[0], a[1] > b[1] ? a[1] : b[1]],
      }));
  }

  /** For a column that the node makes. */
  private ofTemporal(column: Column, plan: Temporal<Plan>): Facts {
    const below = (source: Column): Facts => this.ofColumn(source, plan.input);
    if (plan.kind === 'periods') {
      if (column.id === plan.leaving?.id) return { nullable: false, range: [0n, 1n] };
      if (plan.spans) return NEVER_NULL;
      const { range } = this.ofAll([plan.start, plan.end].map((end) => ({ column: end, plan: plan.input })));
      const canBeEnd = plan.leaving !== undefined || column.id === plan.other.id;
      return {
        nullable: canBeEnd && below(plan.end).nullable,
        range: range && [range[0], range[1] + BigInt(plan.closed)],
      };
    }
    if (column.id === plan.start.id) return NEVER_NULL;
    if (column.id === plan.end.id) return { nullable: below(plan.kind === 'reduce' ? plan.end : plan.time).nullable };
    return plan.kind === 'sweep' && entryOf(plan.calls, column)?.name === 'count' ? NEVER_NULL : UNKNOWN;
  }

  private ofColumn(column: Column, plan: Plan): Facts {
    switch (plan.kind) {
      case 'scan': {
        const { index } = defined(entryOf(plan.columns, column));
        if (index === ROW_ID) return NEVER_NULL;
        const { min, max, hasNulls } = columnZone(plan.table, index);
        return { nullable: hasNulls, range: laneOf(column.type) === Lane.Int && min <= max ? [min, max] : undefined };
      }
      case 'shared': {
        const definition = defined(this.shared.get(plan.id));
        return this.ofColumn(
          defined(definition.columns[defined(entryOf(plan.columns, column)).index]),
          definition.plan,
        );
      }
      case 'range': {
        const last = plan.start + plan.step * BigInt(Math.max(plan.count - 1, 0));
        return { nullable: false, range: plan.step > 0n ? [plan.start, last] : [last, plan.start] };
      }
      case 'compute':
        return this.of(entryOf(plan.items, column)?.expr ?? column, plan.input);
      case 'aggregate': {
        const key = entryOf(plan.keys, column);
        if (key) return this.of(key.expr, plan.input);
        const { name, argument, filter } = defined(entryOf(plan.aggregates, column));
        if (name === 'count') return NEVER_NULL;
        return plan.keys.length === 0 || filter || name === 'covar_samp'
          ? UNKNOWN
          : { nullable: this.of(defined(argument), plan.input).nullable };
      }
      case 'join': {
        if (plan.mark?.column.id === column.id) return plan.mark.test ? UNKNOWN : NEVER_NULL;
        const isLeft = outputsOf(plan.left).has(column.id);
        const facts = this.ofColumn(column, isLeft ? plan.left : plan.right);
        return plan.type === 'full' || (!isLeft && plan.type !== 'inner') ? { ...facts, nullable: true } : facts;
      }
      case 'union': {
        const index = plan.columns.findIndex(({ id }) => id === column.id);
        return {
          nullable: plan.inputs.some((input) => this.ofColumn(defined(input.columns[index]), input.plan).nullable),
        };
      }
      case 'window':
        return entryOf(plan.calls, column) ? UNKNOWN : this.ofColumn(column, plan.input);
      case 'join project': {
        const sources = sourcesOf(plan, column);
        return sources.length > 0 ? this.ofAll(sources) : NEVER_NULL;
      }
      case 'repeat':
        return column.id === plan.ordinal?.id ? NEVER_NULL : this.ofColumn(column, plan.input);
      case 'periods':
      case 'sweep':
      case 'split':
      case 'reduce':
        return columnsMadeBy(plan).some(({ id }) => id === column.id)
          ? this.ofTemporal(column, plan)
          : this.ofColumn(column, plan.input);
      case 'file':
      case 'values':
      case 'work':
      case 'recursive':
        return UNKNOWN;
      default:
        return this.ofColumn(column, plan.input);
    }
  }
}
