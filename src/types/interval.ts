import { formatFraction, MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from './calendar.js';
import { absolute, type Decimal, parseDecimal, rescale } from './decimal.js';
import { PleatError, SqlState } from './errors.js';
import { powerOfTen } from './sql-type.js';
import type { Interval } from './value.js';

const UNITS = {
  millennium: { months: 12_000n },
  century: { months: 1200n },
  decade: { months: 120n },
  year: { months: 12n },
  quarter: { months: 3n },
  month: { months: 1n },
  week: { days: 7n },
  day: { days: 1n },
  hour: { micros: MICROS_PER_HOUR },
  minute: { micros: MICROS_PER_MINUTE },
  second: { micros: MICROS_PER_SECOND },
  millisecond: { micros: 1000n },
  microsecond: { micros: 1n },
} satisfies Record<string, { months?: bigint; days?: bigint; micros?: bigint }>;

export type TimeUnit = keyof typeof UNITS;

const SHORT_UNITS = new Map<string, TimeUnit>([
  ['y', 'year'],
  ['yr', 'year'],
  ['mon', 'month'],
  ['w', 'week'],
  ['d', 'day'],
  ['h', 'hour'],
  ['hr', 'hour'],
  ['m', 'minute'],
  ['min', 'minute'],
  ['s', 'second'],
  ['sec', 'second'],
  ['ms', 'millisecond'],
  ['us', 'microsecond'],
]);

const ISO_UNITS: readonly TimeUnit[] = ['year', 'month', 'week', 'day', 'hour', 'minute', 'second'];
const ISO_TEXT =
  /^P(?:([-\d.]+)Y)?(?:([-\d.]+)M)?(?:([-\d.]+)W)?(?:([-\d.]+)D)?(?:T(?:([-\d.]+)H)?(?:([-\d.]+)M)?(?:([-\d.]+)S)?)?$/i;
const TERM = /\s*(?:([+-]?)(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?|([+-]?[\d.]+)\s*([a-z]+)),?/giy;

/** A unit by its name, singular, plural or short. */
export function timeUnit(word: string): TimeUnit | undefined {
  const lower = word.toLowerCase();
  const singular = lower.length > 2 ? lower.replace(/s$/, '') : lower;
  return Object.hasOwn(UNITS, singular) ? (singular as TimeUnit) : SHORT_UNITS.get(singular);
}

/** The length by which intervals compare: a month counts as 30 days. */
export function intervalSpan({ months, days, micros }: Interval): bigint {
  return (BigInt(months) * 30n + BigInt(days)) * MICROS_PER_DAY + micros;
}

export function makeInterval(months: number, days: number, micros: bigint): Interval {
  const interval = { months: months | 0, days: days | 0, micros };
  if (interval.months !== months || interval.days !== days || absolute(intervalSpan(interval)) >= 2n ** 63n) {
    throw new PleatError(SqlState.datetimeFieldOverflow, 'interval is out of range');
  }
  return interval;
}

export function addIntervals(a: Interval, b: Interval): Interval {
  return makeInterval(a.months + b.months, a.days + b.days, a.micros + b.micros);
}

/** A fraction of a month spills into days, and of a day into time. */
export function multiplyInterval({ months, days, micros }: Interval, factor: Decimal, divisor = 1n): Interval {
  const numerator = rescale(factor.unscaled, Math.min(factor.scale, 0), 0);
  const denominator = powerOfTen(Math.max(factor.scale, 0)) * divisor;
  const allMonths = BigInt(months) * numerator;
  const allDays = BigInt(days) * numerator + (allMonths % denominator) * 30n;
  const allMicros = micros * numerator + (allDays % denominator) * MICROS_PER_DAY;
  const rounded = rescale((allMicros * 10n) / denominator, 1, 0);
  return makeInterval(Number(allMonths / denominator), Number(allDays / denominator), rounded);
}

export function unitInterval(unit: TimeUnit): Interval {
  const { months = 0n, days = 0n, micros = 0n }: Partial<Record<keyof Interval, bigint>> = UNITS[unit];
  return { months: Number(months), days: Number(days), micros };
}

type Term = readonly [amount: string | undefined, unit: TimeUnit | undefined];

function splitTerms(text: string): Term[] {
  const iso = ISO_TEXT.exec(text);
  if (iso) return ISO_UNITS.map((unit, i): Term => [iso[i + 1], unit]).filter(([amount]) => amount !== undefined);
  const matches = [...text.matchAll(TERM)];
  if (matches.reduce((length, [whole]) => length + whole.length, 0) !== text.length) return [];
  return matches.flatMap(([, sign = '', hours, minutes = '0', seconds = '0', amount, unit = '']): Term[] =>
    hours === undefined
      ? [[amount, timeUnit(unit)]]
      : [
          [sign + hours, 'hour'],
          [sign + minutes, 'minute'],
          [sign + seconds, 'second'],
        ],
  );
}

/** Reads `1 year 2 days 03:04:05` and `P1Y2DT3H4M5S`. */
export function parseInterval(text: string): Interval | undefined {
  let total: Interval | undefined;
  for (const [amountText, unit] of splitTerms(text)) {
    const amount = parseDecimal(amountText ?? '');
    if (!amount || !unit) return undefined;
    const term = multiplyInterval(unitInterval(unit), amount);
    total = total ? addIntervals(total, term) : term;
  }
  return total;
}

/** ISO 8601, with a sign on each negative part. */
export function formatInterval({ months, days, micros }: Interval): string {
  const part = (amount: number | bigint, unit: string): string => (Number(amount) === 0 ? '' : `${amount}${unit}`);
  const rest = absolute(micros % MICROS_PER_MINUTE);
  const seconds = rest === 0n ? '' : `${micros < 0n ? '-' : ''}${rest / MICROS_PER_SECOND}${formatFraction(rest)}S`;
  const date = part(Math.trunc(months / 12), 'Y') + part(months % 12, 'M') + part(days, 'D');
  const time = part(micros / MICROS_PER_HOUR, 'H') + part((micros / MICROS_PER_MINUTE) % 60n, 'M') + seconds;
  return date + time === '' ? 'PT0S' : `P${date}${time === '' ? '' : `T${time}`}`;
}
