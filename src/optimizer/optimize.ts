import type { PlanBuilder } from '../planner/plan-builder.js';
import type { QueryPlan } from '../planner/plan.js';
import type { Settings } from '../types/settings.js';
import { chooseOperators } from './choose-operators.js';
import type { Context, Oracle } from './context.js';
import { expandMarkTests } from './expand-mark-tests.js';
import { inlineSharedPlans } from './inline-shared-plans.js';
import { orderJoins } from './order-joins.js';
import type { PhysicalQuery } from './physical-plan.js';
import { pruneColumns } from './prune-columns.js';
import { pushDownFilters } from './push-down-filters.js';
import { simplifyExpressions } from './simplify-expressions.js';

type Pass = (query: QueryPlan, context: Context) => QueryPlan;

const PASSES: readonly Pass[] = [
  inlineSharedPlans,
  expandMarkTests,
  simplifyExpressions,
  pushDownFilters,
  orderJoins,
  pruneColumns,
];

/** What the executor cannot do without. A shared plan runs to its end, which an endless recursion under LIMIT must not. */
const REQUIRED_PASSES: readonly Pass[] = [inlineSharedPlans, expandMarkTests];

export function optimize(query: QueryPlan, builder: PlanBuilder, settings: Settings, oracle: Oracle): PhysicalQuery {
  const context: Context = { builder, settings, oracle, selectivities: new Map() };
  const passes = settings.optimizer === 'on' ? PASSES : REQUIRED_PASSES;
  return chooseOperators(
    passes.reduce((current, pass) => pass(current, context), query),
    context,
  );
}
