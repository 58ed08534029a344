// The general way to decorrelate: evaluate the subquery for all distinct outer values at once, by
// joining them in at its leaves and carrying them through every operator.
import { defined, internalError, unsupported } from '../types/errors.js';
import { call, type Column, columnsOf, type Expr, substitute } from './expression.js';
import { joinGroups } from './lift-conditions.js';
import type { PlanBuilder } from './plan-builder.js';
import { mapExpressions, mapInputs, planReads } from './plan-walk.js';
import { type Aggregate, isLimited, type Join, join, passThrough, type Plan, type Relation } from './plan.js';

export interface Domain {
  readonly outer: readonly Column[];
  /** The distinct values of the outer columns, under fresh ids. */
  scan(): Relation;
}

export function matchDomains(left: readonly Column[], right: readonly Column[]): Expr[] {
  return left.map((column, i) => call('not_distinct', [column, defined(right[i])]));
}

/** Makes the node's own expressions read `columns` in place of the outer ones. */
function redirect<T extends Plan>(plan: T, { outer }: Domain, columns: readonly Column[]): T {
  const replacements = new Map(outer.map(({ id }, i) => [id, defined(columns[i])]));
  return mapExpressions(plan, (expr) => substitute(expr, replacements)) as T;
}

function redirectAll(plan: Plan, domain: Domain, columns: readonly Column[]): Plan {
  return mapInputs(redirect(plan, domain, columns), (input) => redirectAll(input, domain, columns));
}

function pushThroughJoin(plan: Join, domain: Domain, builder: PlanBuilder): Relation {
  const outer = columnsOf(domain.outer);
  if (plan.type === 'inner' && !plan.dependent && !planReads(plan.left, outer)) {
    const { plan: right, columns } = pushDomain(plan.right, domain, builder);
    return { plan: { ...redirect(plan, domain, columns), right }, columns };
  }
  const left = pushDomain(plan.left, domain, builder);
  const joined = { ...redirect(plan, domain, left.columns), left: left.plan };
  if (plan.type !== 'full' && (plan.dependent || !planReads(plan.right, outer))) {
    // A dependent join is removed later; until then its right side may read the left's copies.
    return { plan: { ...joined, right: redirectAll(plan.right, domain, left.columns) }, columns: left.columns };
  }
  const right = pushDomain(plan.right, domain, builder);
  const matched = {
    ...joined,
    right: right.plan,
    conditions: [...joined.conditions, ...matchDomains(left.columns, right.columns)],
  };
  if (plan.type !== 'full') return { plan: matched, columns: left.columns };
  return builder.project(
    matched,
    left.columns.map((column, i) => call('coalesce', [column, defined(right.columns[i])], column.type)),
  );
}

function pushThroughAggregate(plan: Aggregate, domain: Domain, builder: PlanBuilder): Relation {
  const { plan: input, columns } = pushDomain(plan.input, domain, builder);
  const redirected = redirect(plan, domain, columns);
  const groups = { ...redirected, input, keys: [...redirected.keys, ...columns.map(passThrough)] };
  if (plan.keys.length > 0) return { plan: groups, columns };
  const all = domain.scan();
  return { plan: joinGroups(all.plan, groups, matchDomains(all.columns, columns), builder), columns: all.columns };
}

/** The rows of `plan` for every outer value, with the columns that say for which. */
export function pushDomain(plan: Plan, domain: Domain, builder: PlanBuilder): Relation {
  if (!planReads(plan, columnsOf(domain.outer))) {
    const values = domain.scan();
    return { plan: join('inner', plan, values.plan), columns: values.columns };
  }
  if (plan.kind === 'join') return pushThroughJoin(plan, domain, builder);
  if (plan.kind === 'aggregate') return pushThroughAggregate(plan, domain, builder);
  if (plan.kind === 'union') {
    const inputs = plan.inputs.map((input) => {
      const pushed = pushDomain(input.plan, domain, builder);
      return { plan: pushed.plan, columns: [...input.columns, ...pushed.columns] };
    });
    const columns = domain.outer.map((column) => builder.copyOf(column));
    return { plan: { kind: 'union', inputs, columns: [...plan.columns, ...columns] }, columns };
  }
  if (plan.kind === 'recursive') throw unsupported('a recursive query that reads a column of the query around it');
  if (!('input' in plan)) throw internalError('a leaf of the plan reads outer columns');
  const { plan: input, columns } = pushDomain(plan.input, domain, builder);
  if (plan.kind === 'reduce') return { plan: { ...plan, input, apart: [...plan.apart, ...columns] }, columns };
  if (plan.kind === 'window' || plan.kind === 'sweep' || plan.kind === 'split')
    return { plan: { ...plan, input, partition: [...plan.partition, ...columns] }, columns };
  if (plan.kind !== 'order') return { plan: { ...redirect(plan, domain, columns), input }, columns };
  return { plan: isLimited(plan) ? { ...plan, input, partition: [...plan.partition, ...columns] } : input, columns };
}
