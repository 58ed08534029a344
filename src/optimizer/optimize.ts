import type { PlanBuilder } from '../planner/plan-builder.js';
import type { QueryPlan } from '../planner/plan.js';
import type { Settings } from '../types/settings.js';
import { chooseOperators } from './choose-operators.js';
import type { Context, Oracle } from './context.js';
import { expandMarkTests } from './expand-mark-tests.js';
import { findJoinProjects } from './find-join-projects.js';
import { groupEvents } from './group-events.js';
import { inlineSharedPlans } from './inline-shared-plans.js';
import { orderJoins } from './order-joins.js';
import type { PhysicalQuery } from './physical-plan.js';
import { pruneColumns } from './prune-columns.js';
import { pushDownFilters } from './push-down-filters.js';
import { simplifyExpressions } from './simplify-expressions.js';

type Pass = (query: QueryPlan, context: Context) => QueryPlan | Promise<QueryPlan>;

const PASSES: readonly Pass[] = [
  inlineSharedPlans,
  expandMarkTests,
  simplifyExpressions,
  pushDownFilters,
  findJoinProjects,
  orderJoins,
  groupEvents,
  pruneColumns,
];

/** What the executor cannot do without. A shared plan runs to its end, which an endless recursion under LIMIT must not. */
const REQUIRED_PASSES: readonly Pass[] = [inlineSharedPlans, expandMarkTests];

export async function optimize(
  query: QueryPlan,
  builder: PlanBuilder,
  settings: Settings,
  oracle: Oracle,
): Promise<PhysicalQuery> {
  const context: Context = {
    builder,
    settings,
    oracle,
    selectivities: new Map(),
    measure: (plan, expr) =>
      oracle.measure(chooseOperators(pruneColumns({ ...builder.project(plan, [expr]), shared: new Map() }), context)),
  };
  let current = query;
  for (const pass of settings.optimizer === 'on' ? PASSES : REQUIRED_PASSES) {
    const next = pass(current, context);
    current = next instanceof Promise ? await next : next;
  }
  return chooseOperators(current, context);
}
