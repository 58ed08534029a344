// PERIOD and EVERY: the type of the ends, and the spans as ticks.
import type * as ast from '../../parser/ast.js';
import { MICROS_PER_DAY, MICROS_PER_SECOND } from '../../types/calendar.js';
import { blaming, PleatError, SqlState } from '../../types/errors.js';
import { intervalSpan } from '../../types/interval.js';
import { BIGINT, INTERVAL, isInteger, type SqlType, typeName } from '../../types/sql-type.js';
import type { Interval } from '../../types/value.js';
import { bindConstant, bindExpression } from '../bind-expression.js';
import { castTo, convertsImplicitly, isStringLiteral, unify } from '../coercion.js';
import type { Expr } from '../expression.js';
import type { Scope } from '../scope.js';
import type { Spans } from './temporal-plan.js';

export interface BoundPeriod {
  readonly start: Expr;
  readonly end: Expr;
  readonly closed: boolean;
  /** That of period_start and period_end. */
  readonly type: SqlType;
  readonly spans?: Spans;
}

/** 2000-01-01 begins a year, and the Monday after it a week. */
const [FIRST_OF_MONTHS, FIRST_OF_DAYS] = [10_957n, 10_959n];
/** A step of more months covers the whole calendar just the same. */
const MOST_MONTHS = 120_000;

function invalidStep(message: string): PleatError {
  return new PleatError(SqlState.invalidParameterValue, message);
}

function ticksPerDayOf(type: SqlType): bigint {
  return type.kind === 'timestamp' ? MICROS_PER_DAY : 1n;
}

/** The ticks in the unit of durations, and of a step that is a number. */
export function ticksPerUnitOf(type: SqlType): bigint {
  return type.kind === 'timestamp' ? MICROS_PER_SECOND : 1n;
}

function intervalStep(step: Interval, type: SqlType): Omit<Spans, 'origin'> {
  if (step.months !== 0) {
    if (step.days !== 0 || step.micros !== 0n)
      throw invalidStep('the step of EVERY cannot mix months with days or times, whose lengths have no fixed ratio');
    return { step: BigInt(Math.min(step.months, MOST_MONTHS)), ticksPerDay: ticksPerDayOf(type) };
  }
  const [micros, microsPerTick] = [intervalSpan(step), MICROS_PER_DAY / ticksPerDayOf(type)];
  if (micros % microsPerTick !== 0n) throw invalidStep('the step of EVERY over dates must be whole days');
  return { step: micros / microsPerTick, ticksPerDay: 0n };
}

function bindStep(node: ast.Expression, type: SqlType, scope: Scope): Omit<Spans, 'origin'> {
  const value = bindConstant(node, scope, 'EVERY', (expr) => {
    if (!isInteger(type) && (expr.type.kind === 'interval' || isStringLiteral(expr))) return castTo(expr, INTERVAL);
    if (convertsImplicitly(expr, BIGINT)) return castTo(expr, BIGINT);
    const wanted = isInteger(type) ? 'a whole number over integers' : 'a whole number or an interval';
    throw new PleatError(SqlState.datatypeMismatch, `EVERY takes ${wanted}, not ${typeName(expr.type)}`);
  }) as bigint | Interval | null;
  if (value === null) throw invalidStep('the step of EVERY cannot be NULL');
  const spans =
    typeof value === 'bigint' ? { step: value * ticksPerUnitOf(type), ticksPerDay: 0n } : intervalStep(value, type);
  if (spans.step <= 0n) throw invalidStep('the step of EVERY must be greater than zero, or its spans would never end');
  if (spans.step >= 2n ** 63n) throw invalidStep('the step of EVERY is too long');
  return spans;
}

function bindSpans({ step, origin }: NonNullable<ast.Period['every']>, type: SqlType, scope: Scope): Spans {
  const steps = blaming(step.at, () => bindStep(step, type, scope));
  if (!origin) {
    const day = isInteger(type) ? 0n : steps.ticksPerDay ? FIRST_OF_MONTHS : FIRST_OF_DAYS;
    return { ...steps, origin: day * ticksPerDayOf(type) };
  }
  const value = bindConstant(origin, scope, 'FROM', (expr) => {
    // A JavaScript Date is bound as a timestamp, even where it means a day.
    if (convertsImplicitly(expr, type) || (type.kind === 'date' && expr.type.kind === 'timestamp'))
      return castTo(expr, type);
    throw new PleatError(SqlState.datatypeMismatch, `the origin must be ${typeName(type)}, not ${typeName(expr.type)}`);
  }) as bigint | null;
  if (value === null) throw new PleatError(SqlState.invalidParameterValue, 'the origin cannot be NULL', origin.at);
  return { ...steps, origin: value };
}

export function bindPeriod({ start, end, closed, every, at }: ast.Period, scope: Scope): BoundPeriod {
  const given = scope.withoutAggregates('PERIOD', () => [start, end].map((node) => bindExpression(node, scope)));
  const { type: common, exprs } = blaming(at, () => unify(given, 'PERIOD'));
  if (!isInteger(common) && common.kind !== 'date' && common.kind !== 'timestamp') {
    const message = `PERIOD takes integers, dates or timestamps, not ${typeName(common)}; add a cast`;
    throw new PleatError(SqlState.datatypeMismatch, message, at);
  }
  // A span may reach past the range of a narrow integer.
  const type = every && isInteger(common) ? BIGINT : common;
  const [first, last] = exprs as [Expr, Expr];
  return { start: first, end: last, closed, type, spans: every && bindSpans(every, type, scope) };
}
