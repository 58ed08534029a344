// A shared plan with one reader gains nothing from being stored, and hides itself from the other
// rules. This runs first.
import { inputsOf, mapInputs } from '../planner/plan-walk.js';
import { compute, type Plan, type QueryPlan, type SharedPlan } from '../planner/plan.js';
import { defined } from '../types/errors.js';

export function inlineSharedPlans(query: QueryPlan): QueryPlan {
  if (query.shared.size === 0) return query;
  const readers = new Map<number, number>();
  const count = (plan: Plan): void => {
    if (plan.kind === 'shared') readers.set(plan.id, (readers.get(plan.id) ?? 0) + 1);
    inputsOf(plan).forEach(count);
  };
  for (const { plan } of [query, ...query.shared.values()]) count(plan);

  const shared = new Map<number, SharedPlan>();
  const inlined = new Map<number, SharedPlan>();
  const rewrite = (plan: Plan): Plan => {
    const definition = plan.kind === 'shared' ? inlined.get(plan.id) : undefined;
    if (plan.kind !== 'shared' || !definition) return mapInputs(plan, rewrite);
    const renames = plan.columns.map(({ column, index }) => ({ column, expr: defined(definition.columns[index]) }));
    return compute(
      definition.plan,
      renames.filter(({ column, expr }) => column.id !== expr.id),
    );
  };
  for (const [id, definition] of query.shared) {
    const stays = definition.required || readers.get(id) !== 1;
    (stays ? shared : inlined).set(id, { ...definition, plan: rewrite(definition.plan) });
  }
  return { ...query, shared, plan: rewrite(query.plan) };
}
