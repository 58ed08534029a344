// Parts of dates and times, and arithmetic with intervals.
import { Arithmetic, DatePart, Lane, NO_ROW, Rounding } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import type { Vector, VectorBuffer, Workspace } from '../../kernels/vector.js';
import { type Call, type Literal, operand } from '../../planner/expression.js';
import * as calendar from '../../types/calendar.js';
import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from '../../types/calendar.js';
import { type Decimal, floorDivide, parseDecimal } from '../../types/decimal.js';
import { defined, PleatError, SqlState } from '../../types/errors.js';
import { addIntervals, intervalSpan, makeInterval, multiplyInterval } from '../../types/interval.js';
import { powerOfTen, type SqlType } from '../../types/sql-type.js';
import type { Interval } from '../../types/value.js';
import { constant } from './constant.js';
import { type Implementation, strict, valueWise } from './evaluator.js';

/** Gives the vector back, unless it has a date or a timestamp outside the calendar. */
export function checkCalendarRange(vector: Vector, count: number, { kind }: SqlType): Vector {
  if (kind !== 'date' && kind !== 'timestamp') return vector;
  const [first, last] = kind === 'date' ? calendar.DATE_RANGE : calendar.TIMESTAMP_RANGE;
  if (kernels.firstOutside(vector.data, vector.validity, count, first, last) === NO_ROW) return vector;
  throw new PleatError(SqlState.datetimeFieldOverflow, `the ${kind} is out of range: years run from 1 to 9999`);
}

const DATE_PARTS: Partial<Record<string, DatePart>> = {
  year: DatePart.Year,
  quarter: DatePart.Quarter,
  month: DatePart.Month,
  day: DatePart.Day,
  dow: DatePart.DayOfWeek,
  doy: DatePart.DayOfYear,
};

/** Each unit's length, and that of the unit in which it is counted. */
const CLOCK_UNITS: Partial<Record<string, readonly [bigint, bigint]>> = {
  day: [MICROS_PER_DAY, MICROS_PER_DAY],
  hour: [MICROS_PER_HOUR, MICROS_PER_DAY],
  minute: [MICROS_PER_MINUTE, MICROS_PER_HOUR],
  second: [MICROS_PER_SECOND, MICROS_PER_MINUTE],
  millisecond: [1000n, MICROS_PER_MINUTE],
  microsecond: [1n, MICROS_PER_MINUTE],
};

function unitOf(expr: Call): string {
  return (operand(expr) as Literal).value as string;
}

/** Writes values rounded down to a multiple of `unit`. */
function flooring(unit: bigint, workspace: Workspace): (values: number, count: number, out: VectorBuffer) => void {
  const units = constant(unit, Lane.Int, workspace);
  return (values, count, out) => {
    kernels.divideByConstant(values, unit, Rounding.Down, count, out.data);
    kernels.intArithmetic(Arithmetic.Multiply, out.data, units({ count }).data, count, out.data);
  };
}

const datePart: Implementation = (expr, compiler) => {
  const part = DATE_PARTS[unitOf(expr)];
  if (part !== undefined) {
    return strict(([, dates], count, result) => {
      kernels.datePart(part, dates.data, count, result.data);
    })(expr, compiler);
  }
  const [unit, whole] = defined(CLOCK_UNITS[unitOf(expr)]);
  const floor = flooring(whole, compiler.workspace);
  return strict(([, moments], count, result) => {
    floor(moments.data, count, result);
    kernels.intArithmetic(Arithmetic.Subtract, moments.data, result.data, count, result.data);
    kernels.divideByConstant(result.data, unit, Rounding.Down, count, result.data);
  })(expr, compiler);
};

const truncateToCalendar = valueWise<[string, bigint]>(([unit, micros]) => {
  const days = floorDivide(micros, MICROS_PER_DAY);
  const date = new Date(Number(days * (MICROS_PER_DAY / 1000n)));
  if (unit === 'week') return (days - BigInt((date.getUTCDay() + 6) % 7)) * MICROS_PER_DAY;
  const months = unit === 'year' ? 12 : unit === 'quarter' ? 3 : 1;
  return BigInt(date.setUTCMonth(date.getUTCMonth() - (date.getUTCMonth() % months), 1)) * 1000n;
});

const dateTrunc: Implementation = (expr, compiler) => {
  const [unit] = CLOCK_UNITS[unitOf(expr)] ?? [];
  if (unit === undefined) return truncateToCalendar(expr, compiler);
  const floor = flooring(unit, compiler.workspace);
  return strict(([, moments], count, result) => {
    floor(moments.data, count, result);
  })(expr, compiler);
};

const addToTimestamp: Implementation = (expr, compiler) =>
  strict(([moments, intervals], count, result, validity) => {
    kernels.addIntervals(moments.data, intervals.data, count, result.data);
    checkCalendarRange(result.vector(validity), count, expr.type);
  })(expr, compiler);

const addToTime = valueWise<[bigint, Interval]>(([time, { micros }]) => {
  const sum = time + micros;
  return sum - floorDivide(sum, MICROS_PER_DAY) * MICROS_PER_DAY;
});

const addToInterval = valueWise<[Interval, Interval]>(([a, b]) => addIntervals(a, b));

function factorOf(value: number): Decimal {
  const factor = parseDecimal(String(value));
  if (!factor) throw new PleatError(SqlState.datetimeFieldOverflow, `an interval cannot be scaled by ${value}`);
  return factor;
}

const spanStart: Implementation = (expr, compiler) => {
  const [origin, step, ticksPerDay] = expr.args.slice(1).map((arg) => (arg as Literal).value) as [
    bigint,
    bigint,
    bigint,
  ];
  return strict(([spans], count, result) => {
    kernels.spanStarts(spans.data, origin, step, ticksPerDay, count, result.data);
  })({ ...expr, args: [operand(expr)] }, compiler);
};

export const TEMPORAL = {
  from_ticks: ((expr, compiler) => compiler.exact(operand(expr))) satisfies Implementation,
  span_start: spanStart,
  date_part: datePart,
  date_trunc: dateTrunc,
  add_interval: ((expr, compiler) => {
    const { kind } = expr.type;
    return (kind === 'timestamp' ? addToTimestamp : kind === 'time' ? addToTime : addToInterval)(expr, compiler);
  }) satisfies Implementation,
  scale_interval: valueWise<[Interval, number]>(([interval, factor]) => multiplyInterval(interval, factorOf(factor))),
  divide_interval: valueWise<[Interval, number]>(([interval, divisor]) => {
    if (divisor === 0) return null;
    const { unscaled, scale } = factorOf(divisor);
    const factor = { unscaled: powerOfTen(Math.max(scale, 0)), scale: Math.max(-scale, 0) };
    return multiplyInterval(interval, factor, unscaled);
  }),
  interval_span: valueWise<[Interval]>(([interval]) => intervalSpan(interval)),
  span_interval: valueWise<[bigint]>(([micros]) =>
    makeInterval(0, Number(micros / MICROS_PER_DAY), micros % MICROS_PER_DAY),
  ),
};
