// Removes dependent joins, outermost first. Where the correlation is only in conditions, they are
// lifted into the join. Every other case gets the distinct outer values pushed down into the
// subquery, after Neumann and Kemper, "Unnesting Arbitrary Queries" (2015).
import { defined } from '../types/errors.js';
import type { Column } from './expression.js';
import { liftConditions, liftScalarAggregate } from './lift-conditions.js';
import type { PlanBuilder } from './plan-builder.js';
import { columnsReadBy, mapInputs, outputsOf } from './plan-walk.js';
import { type Join, passThrough, type Plan, type QueryPlan, type Relation, type SharedPlan } from './plan.js';
import { matchDomains, pushDomain } from './push-domain.js';

class Decorrelator {
  /** In the order in which they are finished, so that each comes after those it reads. */
  readonly shared = new Map<number, SharedPlan>();

  constructor(private readonly builder: PlanBuilder) {}

  rewrite(plan: Plan): Plan {
    if (plan.kind === 'shared' && !this.shared.has(plan.id)) {
      const definition = defined(this.builder.shared.get(plan.id));
      this.shared.set(plan.id, { ...definition, plan: this.rewrite(definition.plan) });
    }
    if (plan.kind === 'join' && plan.dependent)
      return this.rewrite(this.makeIndependent({ ...plan, dependent: false }));
    return mapInputs(plan, (input) => this.rewrite(input));
  }

  private makeIndependent(join: Join): Plan {
    const available = outputsOf(join.left);
    const outer = new Map([...columnsReadBy(join.right)].filter(([id]) => available.has(id)));
    if (outer.size === 0) return join;
    const lifted = liftConditions(join.right, outer, this.builder);
    if (lifted) return { ...join, right: lifted.plan, conditions: [...join.conditions, ...lifted.conditions] };
    return liftScalarAggregate(join, outer, this.builder) ?? this.joinOnDomain(join, [...outer.values()]);
  }

  /** The left side runs once: for itself, and for the distinct values that the right side reads. */
  private joinOnDomain(join: Join, outer: readonly Column[]): Plan {
    const { builder } = this;
    const columns = [...outputsOf(join.left).values()];
    const rows = builder.share({ name: 'outer rows', plan: join.left, columns, required: false });
    const left = builder.scanShared(rows, columns);
    const sources = outer.map((column) => ({
      column: builder.copyOf(column),
      index: columns.findIndex(({ id }) => id === column.id),
    }));
    const values = sources.map(({ column }) => column);
    const distinct: Plan = {
      kind: 'aggregate',
      input: { kind: 'shared', id: rows, columns: sources },
      keys: values.map(passThrough),
      aggregates: [],
    };
    const id = builder.share({ name: 'outer values', plan: distinct, columns: values, required: false });
    const scan = (): Relation => {
      const copies = outer.map((column) => builder.copyOf(column));
      return { plan: builder.scanShared(id, copies), columns: copies };
    };
    const right = pushDomain(join.right, { outer, scan }, builder);
    return {
      ...join,
      left,
      right: right.plan,
      conditions: [...join.conditions, ...matchDomains(outer, right.columns)],
    };
  }
}

export function decorrelate({ plan, columns }: Relation, builder: PlanBuilder): QueryPlan {
  const decorrelator = new Decorrelator(builder);
  return { plan: decorrelator.rewrite(plan), columns, shared: decorrelator.shared };
}
