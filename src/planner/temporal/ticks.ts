// From ticks and the numbers of spans back to what the query reads.
import { DATE_RANGE, TIMESTAMP_RANGE } from '../../types/calendar.js';
import { BIGINT, isInteger } from '../../types/sql-type.js';
import { call, type Expr, literal } from '../expression.js';
import type { Item } from '../plan.js';
import type { BoundPeriod } from './bind-period.js';
import type { Spans, Ticks } from './temporal-plan.js';
import type { PeriodColumns } from './timeline.js';

const whole = (value: bigint): Expr => literal(value, BIGINT);

/** Defines `ticks` as those of the span with the given number. The calendar cuts off its first and last span. */
export function spanItems(span: Expr, ticks: Ticks, spans: Spans, { type, closed }: BoundPeriod): Item[] {
  const [first, last] = type.kind === 'date' ? DATE_RANGE : TIMESTAMP_RANGE;
  const startOf = (number: Expr): Expr =>
    call('span_start', [number, ...[spans.origin, spans.step, spans.ticksPerDay].map(whole)], BIGINT);
  const [start, end] = [startOf(span), startOf(call('+', [span, whole(1n)], BIGINT))];
  return [
    { column: ticks.start, expr: isInteger(type) ? start : call('greatest', [start, whole(first)], BIGINT) },
    { column: ticks.end, expr: isInteger(type) ? end : call('least', [end, whole(last + BigInt(closed))], BIGINT) },
  ];
}

/** Defines period_start and period_end, in the type and the convention of the period. */
export function endItems(columns: PeriodColumns, { start, end }: Ticks, { type, closed }: BoundPeriod): Item[] {
  return [
    { column: columns.period_start, expr: call('from_ticks', [start], type) },
    {
      column: columns.period_end,
      expr: call('from_ticks', [closed ? call('-', [end, whole(1n)], BIGINT) : end], type),
    },
  ];
}
