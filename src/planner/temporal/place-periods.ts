// Puts GROUP BY PERIOD into a plan. A sweep computes the aggregates from which a row can be taken away again, in
// O(n log n); for EVERY it runs over the numbers of spans. For any other aggregate, each row is copied into every stretch
// or span that it covers, and those are grouped as usual.
import { defined } from '../../types/errors.js';
import { BIGINT, DOUBLE, TINYINT } from '../../types/sql-type.js';
import {
  call,
  type Column,
  columnsOf,
  distinctExprs,
  type Expr,
  isCall,
  literal,
  operand,
  TRUE,
} from '../expression.js';
import { onlyWhere } from '../functions/conditional-functions.js';
import { exprsOf, type Measure } from '../measure.js';
import { type Grouper, groupRows } from '../place-groups.js';
import { comparable, type PlanBuilder } from '../plan-builder.js';
import { outputsOf } from '../plan-walk.js';
import { type Aggregate, compute, type Item, passThrough, type Plan } from '../plan.js';
import { isOrderedAggregate } from '../primitives.js';
import type { Scope } from '../scope.js';
import { projectWithSubqueries } from '../subqueries.js';
import type { BoundPeriod } from './bind-period.js';
import type { Events, Periods, SweepCall, Ticks } from './temporal-plan.js';
import { endItems, spanItems } from './ticks.js';
import { newTicks } from './timeline.js';

type Checked = Pick<Periods<Plan>, 'start' | 'end' | 'closed' | 'spans' | 'shown'>;

/** A plan with the ticks of its rows' periods. */
interface Timed extends Ticks {
  readonly plan: Plan;
}

/** A plan with the numbers of its rows' spans. */
interface Numbered {
  readonly plan: Plan;
  readonly span: Column;
}

type Step = (input: Plan, checked: Checked, keys: readonly Item[], measures: readonly Measure[]) => Timed;

function canSweep({ name, distinct, order }: Measure): boolean {
  return !distinct && order.length === 0 && !isOrderedAggregate(name) && name !== 'count_hashes';
}

/** Whether it changes whenever its basic aggregate does. */
function followsItsMeasure({ expr }: Item): boolean {
  return (isCall(expr, 'sqrt') ? operand(expr) : expr).kind === 'column';
}

function periods(input: Plan, checked: Checked, builder: PlanBuilder): Periods<Plan> {
  const [time, other] = [builder.column('time', BIGINT), builder.column('other', BIGINT)];
  return { ...checked, kind: 'periods', input, time, other };
}

function events(input: Plan, checked: Checked, builder: PlanBuilder): Periods<Plan> & Events {
  return { ...periods(input, checked, builder), leaving: builder.column('leaving', TINYINT) };
}

/** Makes the keys columns of the plan. */
function withKeys(input: Plan, keys: readonly Item[]): Plan {
  return compute(
    input,
    keys.filter(({ column }) => !outputsOf(input).has(column.id)),
  );
}

/** Takes the place of `grouping`. */
function sweep(grouping: Aggregate, checked: Checked, builder: PlanBuilder): Timed {
  let plan = withKeys(grouping.input, grouping.keys);
  const columnOf = (expr: Expr): Column => {
    const projected = builder.project(plan, [expr]);
    plan = projected.plan;
    return defined(projected.columns[0]);
  };
  const calls = grouping.aggregates.map(({ column, name, argument, second, filter }): SweepCall => {
    const given = [argument ?? (filter && TRUE), second].filter((arg) => arg !== undefined);
    const args = given.map((arg) => columnOf(filter ? onlyWhere(filter, arg) : arg));
    return { column, name: name === 'any_value' ? 'min' : (name as SweepCall['name']), args };
  });
  const input = events(plan, checked, builder);
  const other = calls.some(({ name }) => name === 'min' || name === 'max') ? input.other : undefined;
  const partition = distinctExprs(grouping.keys.map(({ column }) => column));
  const ticks = newTicks(builder);
  const { time, leaving } = input;
  return { ...ticks, plan: { ...ticks, kind: 'sweep', input, partition, time, other, leaving, calls } };
}

/** Joins the adjacent rows that agree on `columns`, which are all that is left of them. */
function coalesce({ plan, start, end }: Timed, columns: readonly Column[], builder: PlanBuilder): Timed {
  const grouping = { kind: 'aggregate', input: plan, keys: columns.map(passThrough), aggregates: [] } as const;
  return sweep(grouping, { start, end, closed: false, shown: [] }, builder);
}

/** A row for each of the spans that `start` and `end` number. */
function eachSpan({ plan, start, end }: Timed, builder: PlanBuilder): Numbered {
  const times = builder.item(call('-', [end, start], BIGINT), 'spans');
  const ordinal = builder.column('ordinal', BIGINT);
  const span = builder.item(call('+', [start, ordinal], BIGINT), 'span');
  const repeated = { kind: 'repeat', input: compute(plan, [times]), times: times.column, ordinal } as const;
  return { plan: compute(repeated, [span]), span: span.column };
}

/** Its plans give the keys, and the ticks, the values and the instant columns of the timeline. */
export function periodGrouper(period: BoundPeriod, scope: Scope): Grouper {
  const [{ binding }, timeline] = [scope, defined(scope.timeline)];
  const { builder } = binding;

  const overInstants: Step = (input, checked, keys, measures) => {
    const valued = (timed: Timed, isCoalesced: boolean): Timed => {
      const withValues = { ...timed, plan: compute(timed.plan, timeline.values) };
      const columns = [...keys, ...timeline.values].map(({ column }) => column);
      return isCoalesced ? withValues : coalesce(withValues, columns, builder);
    };
    if (measures.every(canSweep))
      return valued(
        sweep(groupRows(input, keys, measures, binding), checked, builder),
        timeline.values.every(followsItsMeasure),
      );
    const keyed = builder.project(
      withKeys(input, keys),
      keys.map(({ column }) => comparable(column)),
    );
    const rows = events(keyed.plan, checked, builder);
    const { time, other, leaving } = rows;
    const ticks = newTicks(builder);
    const pieces = {
      ...ticks,
      kind: 'split',
      input: rows,
      partition: distinctExprs(keyed.columns),
      time,
      other,
      leaving,
    } as const;
    const pieceKeys = [...keys.map(({ column }) => column), ticks.start, ticks.end].map(passThrough);
    return valued({ ...ticks, plan: groupRows(pieces, pieceKeys, measures, binding) }, false);
  };

  const overSpans: Step = (input, checked, keys, measures) => {
    const grouped = (): Numbered => {
      if (measures.every(canSweep))
        return eachSpan(sweep(groupRows(input, keys, measures, binding), checked, builder), builder);
      const rows = periods(input, checked, builder);
      const { plan, span } = eachSpan({ plan: rows, start: rows.time, end: rows.other }, builder);
      return { plan: groupRows(plan, [...keys, passThrough(span)], measures, binding), span };
    };
    const { plan, span } = grouped();
    const ticks = newTicks(builder);
    return {
      ...ticks,
      plan: compute(plan, [...timeline.values, ...spanItems(span, ticks, defined(period.spans), period)]),
    };
  };

  return {
    hasEmptyGroup: false,
    group(given, keys, measures) {
      const { plan: input, columns } = projectWithSubqueries(given, [period.start, period.end], binding, [
        'start',
        'end',
      ]);
      const [start, end] = columns as [Column, Column];
      const read = columnsOf([...keys.map(({ expr }) => expr), period.start, period.end, ...measures.flatMap(exprsOf)]);
      const named = scope.columns
        .filter(({ column }) => read.has(column.id))
        .map(({ column, name }) => ({ ...column, name }));
      const shown = distinctExprs([...named, start, end]);
      const checked = { start, end, closed: period.closed, spans: period.spans, shown };
      const timed = (period.spans ? overSpans : overInstants)(input, checked, keys, measures);
      return compute(timed.plan, [
        { column: timeline.ticks.start, expr: timed.start },
        { column: timeline.ticks.end, expr: timed.end },
        { column: timeline.instant.period_error, expr: literal(0, DOUBLE) },
        ...endItems(timeline.instant, timed, period),
      ]);
    },
  };
}
