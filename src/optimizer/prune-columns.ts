// Removes the columns that nothing reads, and the work of computing them. This runs last.
import { type Column, columnsOf } from '../planner/expression.js';
import { type Columns, expressionsOf, mapInputs } from '../planner/plan-walk.js';
import { compute, inputsOfCall, type Plan, type QueryPlan, type SharedPlan } from '../planner/plan.js';
import { collapsesRows, columnsTakenBy, isTemporal, partitionOf } from '../planner/temporal/temporal-plan.js';
import { defined } from '../types/errors.js';

/** The columns of its input that a node itself reads. A sort's partition comes first, then its keys. */
export function columnsUsedBy(plan: Plan): Column[] {
  if (plan.kind === 'repeat') return [plan.times];
  if (isTemporal(plan)) return [...partitionOf(plan), ...columnsTakenBy(plan)];
  if (plan.kind !== 'order' && plan.kind !== 'window') return [...columnsOf(expressionsOf(plan)).values()];
  const inputs = plan.kind === 'window' ? plan.calls.flatMap(inputsOfCall) : [];
  return [...plan.partition, ...plan.keys.map(({ column }) => column), ...inputs];
}

/** What the inputs of a node must give, if it must give `needed`. The set may name other columns too. */
export function neededBelow(plan: Plan, needed: Columns): Columns {
  return columnsOf(columnsUsedBy(plan), new Map(plan.kind === 'aggregate' || collapsesRows(plan) ? [] : needed));
}

export function pruneColumns(query: QueryPlan): QueryPlan {
  /** For each shared plan that is still read, the positions of the columns that are. */
  const sharedNeeds = new Map<number, Set<number>>();

  function prune(plan: Plan, needed: Columns): Plan {
    const isNeeded = ({ column }: { column: Column }): boolean => needed.has(column.id);
    const pruneInputs = (node: Plan): Plan => {
      const below = neededBelow(node, needed);
      return mapInputs(node, (input) => prune(input, below));
    };
    switch (plan.kind) {
      case 'scan':
      case 'file':
      case 'work':
        return { ...plan, columns: plan.columns.filter(isNeeded) };
      case 'shared': {
        const columns = plan.columns.filter(isNeeded);
        sharedNeeds.set(plan.id, new Set([...(sharedNeeds.get(plan.id) ?? []), ...columns.map(({ index }) => index)]));
        return { ...plan, columns };
      }
      case 'compute': {
        const kept = compute(plan.input, plan.items.filter(isNeeded));
        return kept === plan.input ? prune(kept, needed) : pruneInputs(kept);
      }
      case 'aggregate':
        return pruneInputs({ ...plan, aggregates: plan.aggregates.filter(isNeeded) });
      case 'window':
        return plan.calls.some(isNeeded)
          ? pruneInputs({ ...plan, calls: plan.calls.filter(isNeeded) })
          : prune(plan.input, needed);
      case 'recursive':
      case 'join project':
        return {
          ...plan,
          inputs: plan.inputs.map((input) => ({ ...input, plan: prune(input.plan, columnsOf(input.columns)) })),
        } as Plan;
      case 'join':
        return plan.mark && !isNeeded(plan.mark) ? prune(plan.left, needed) : pruneInputs(plan);
      case 'union': {
        const keep = (columns: readonly Column[]): Column[] =>
          columns.filter((_, i) => needed.has(defined(plan.columns[i]).id));
        const inputs = plan.inputs.map((input) => ({
          plan: prune(input.plan, columnsOf(keep(input.columns))),
          columns: keep(input.columns),
        }));
        return { ...plan, inputs, columns: keep(plan.columns) };
      }
      default:
        return pruneInputs(plan);
    }
  }

  const plan = prune(query.plan, columnsOf(query.columns));
  const shared: [number, SharedPlan][] = [];
  for (const [id, definition] of [...query.shared].reverse()) {
    const positions = sharedNeeds.get(id);
    const needed = columnsOf(definition.columns.filter((_, i) => positions?.has(i)));
    if (positions) shared.unshift([id, { ...definition, plan: prune(definition.plan, needed) }]);
  }
  return { ...query, plan, shared: new Map(shared) };
}
