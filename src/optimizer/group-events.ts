// Many periods often start or end at one time: on the same day, or in the same span. For counts and exact sums, the events
// of one time are then added up before the sweep, which has far fewer to sort. This runs after the joins are ordered.
import type { Column } from '../planner/expression.js';
import { mapInputs, mapPlans } from '../planner/plan-walk.js';
import { type AggregateCall, passThrough, type Plan, type QueryPlan } from '../planner/plan.js';
import type { Sweep, SweepCall } from '../planner/temporal/temporal-plan.js';
import { asDecimal, BIGINT, decimal, isExact, MAX_PRECISION, scaleOf } from '../types/sql-type.js';
import type { Context } from './context.js';
import { Estimator } from './estimates.js';

/** Grouping an event takes about a quarter of the time of sorting and sweeping it. */
const LEAST_EVENTS_PER_TIME = 4;
/** No number of such values overflows a sum. */
const MOST_DIGITS = 19;

function addsUp({ name, args }: SweepCall): boolean {
  const isSummable = ({ type }: Column): boolean => isExact(type) && asDecimal(type).precision <= MOST_DIGITS;
  return name === 'count' || ((name === 'sum' || name === 'avg') && args.every(isSummable));
}

function grouped(sweep: Sweep<Plan>, keys: readonly Column[], { builder }: Context): Plan {
  const aggregates: AggregateCall[] = [];
  const total = (name: 'count' | 'sum', argument?: Column): Column => {
    const type = argument && name === 'sum' ? decimal(MAX_PRECISION, scaleOf(argument.type)) : BIGINT;
    const column = builder.column(name, type);
    aggregates.push({ column, name, argument, distinct: false });
    return column;
  };
  const counted = total('count');
  const calls = sweep.calls.map((call) => ({
    ...call,
    args: call.name === 'count' ? [] : call.args.map((arg) => total('sum', arg)),
    counted: call.args[0] ? total('count', call.args[0]) : counted,
  }));
  return {
    ...sweep,
    counted,
    calls,
    input: { kind: 'aggregate', input: sweep.input, keys: keys.map(passThrough), aggregates },
  };
}

export function groupEvents(query: QueryPlan, context: Context): QueryPlan {
  let estimator: Estimator | undefined;
  const rewrite = (given: Plan): Plan => {
    const plan = mapInputs(given, rewrite);
    if (plan.kind !== 'sweep' || !plan.calls.every(addsUp)) return plan;
    estimator ??= new Estimator(query.shared, context);
    const keys = [...plan.partition, plan.leaving, plan.time];
    const pays = estimator.groups(keys, plan.input) * LEAST_EVENTS_PER_TIME <= estimator.rows(plan.input);
    return pays ? grouped(plan, keys, context) : plan;
  };
  return mapPlans(query, rewrite);
}
