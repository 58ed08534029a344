import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from '../../types/calendar.js';
import * as civil from '../../types/civil-time.js';
import { checkedTimestamp, civilTime, fromCivilTime } from '../../types/civil-time.js';
import { floorDivide } from '../../types/decimal.js';
import { PleatError, quoted, SqlState } from '../../types/errors.js';
import { intervalSpan, makeInterval, type TimeUnit, timeUnit, unitInterval } from '../../types/interval.js';
import { foldName } from '../../types/names.js';
import { BIGINT, DATE, DOUBLE, INTERVAL, TEXT, TIME, TIMESTAMP } from '../../types/sql-type.js';
import { type Pattern, readTime, strftimePattern, toCharPattern, writeTime } from '../../types/time-patterns.js';
import type { Interval } from '../../types/value.js';
import { castTo, convertsImplicitly, isStringLiteral } from '../coercion.js';
import { call, type Expr, literal } from '../expression.js';
import { arithmetic } from '../operators.js';
import { define, fixed, type Form, generic } from './definition.js';
import { computed } from './library.js';

/** Kernels compute these. */
const DATE_PARTS = ['year', 'quarter', 'month', 'day', 'dow', 'doy'];
const TIME_PARTS = ['hour', 'minute', 'second', 'microsecond'];

const OTHER_PARTS: Readonly<Record<string, (time: civil.FullCivilTime) => number>> = {
  week: ({ isoWeek }) => isoWeek,
  isodow: ({ isoDay }) => isoDay,
  isoyear: ({ isoYear }) => isoYear,
  decade: ({ year }) => Math.floor(year / 10),
  century: ({ year }) => Math.ceil(year / 100),
  millennium: ({ year }) => Math.ceil(year / 1000),
  millisecond: ({ second, microsecond }) => second * 1000 + Math.floor(microsecond / 1000),
};

const INTERVAL_PARTS: Readonly<Record<string, (interval: Interval) => bigint>> = {
  year: ({ months }) => BigInt(months) / 12n,
  month: ({ months }) => BigInt(months) % 12n,
  day: ({ days }) => BigInt(days),
  hour: ({ micros }) => micros / MICROS_PER_HOUR,
  minute: ({ micros }) => (micros / MICROS_PER_MINUTE) % 60n,
  second: ({ micros }) => (micros / MICROS_PER_SECOND) % 60n,
  millisecond: ({ micros }) => (micros % MICROS_PER_MINUTE) / 1000n,
  microsecond: ({ micros }) => micros % MICROS_PER_MINUTE,
};

const otherPart = computed('date_part', [TEXT, TIMESTAMP], BIGINT, (name: string, moment: bigint) =>
  BigInt(OTHER_PARTS[name]?.(civilTime(moment)) ?? 0),
);
const intervalPart = computed(
  'date_part interval',
  [TEXT, INTERVAL],
  BIGINT,
  (name: string, interval: Interval) => INTERVAL_PARTS[name]?.(interval) ?? null,
);
const seconds = (micros: bigint): number => Number(micros) / 1e6;
const EPOCH_FORMS = [
  computed('epoch', [TIMESTAMP], DOUBLE, seconds),
  computed('epoch time', [TIME], DOUBLE, seconds),
  // As in PostgreSQL, a year has 365.25 days here.
  computed(
    'epoch interval',
    [INTERVAL],
    DOUBLE,
    (span: Interval) => seconds(intervalSpan(span)) + Math.trunc(span.months / 12) * 5.25 * 86_400,
  ),
];

function partName(part: string, known: readonly string[]): string {
  const name = timeUnit(part) ?? { dayofweek: 'dow', dayofyear: 'doy' }[foldName(part)] ?? foldName(part);
  if (known.includes(name)) return name;
  throw new PleatError(SqlState.invalidParameterValue, `${quoted(part)} is not one of ${known.join(', ')}`);
}

function datePart(part: string, value: Expr): Expr | undefined {
  const { kind } = value.type;
  const known =
    kind === 'interval'
      ? Object.keys(INTERVAL_PARTS)
      : kind === 'time'
        ? TIME_PARTS
        : [...DATE_PARTS, ...TIME_PARTS, ...Object.keys(OTHER_PARTS)];
  const name = partName(part, [...known, 'epoch']);
  const args = [literal(name, TEXT), value];
  if (name === 'epoch')
    return EPOCH_FORMS.reduce<Expr | undefined>((bound, form) => bound ?? form.bind([value], undefined), undefined);
  if (kind === 'interval' || name in OTHER_PARTS)
    return (kind === 'interval' ? intervalPart : otherPart).bind(args, undefined);
  if (kind !== 'time' && !convertsImplicitly(value, TIMESTAMP)) return undefined;
  const type = DATE_PARTS.includes(name) ? DATE : kind === 'time' ? TIME : TIMESTAMP;
  return call('date_part', [literal(name, TEXT), castTo(value, type)], BIGINT);
}

function dateTrunc(part: Expr, value: Expr): Expr | undefined {
  if (!isStringLiteral(part) || !convertsImplicitly(value, TIMESTAMP)) return undefined;
  const name = partName(part.value, [
    'year',
    'quarter',
    'month',
    'week',
    'day',
    'hour',
    'minute',
    'second',
    'millisecond',
  ]);
  return call('date_trunc', [literal(name, TEXT), castTo(value, TIMESTAMP)], TIMESTAMP);
}

const MONDAY = fromCivilTime({ year: 2000, day: 3 });

function monthNumber(moment: bigint): bigint {
  const { year, month } = civilTime(moment);
  return BigInt(year * 12 + month - 1);
}

function unitOf(word: string): TimeUnit {
  const unit = timeUnit(word);
  if (!unit) throw new PleatError(SqlState.invalidParameterValue, `${quoted(word)} is not a unit of time`);
  return unit;
}

function boundariesBetween(word: string, from: bigint, to: bigint): bigint {
  const unit = unitInterval(unitOf(word));
  const index = (moment: bigint): bigint =>
    unit.months > 0 ? monthNumber(moment) / BigInt(unit.months) : floorDivide(moment - MONDAY, intervalSpan(unit));
  return index(to) - index(from);
}

function bucket(width: Interval, moment: bigint, origin = MONDAY): bigint {
  const span = intervalSpan(width);
  if (span <= 0n || (width.months !== 0 && (width.days !== 0 || width.micros !== 0n)))
    throw new PleatError(
      SqlState.invalidParameterValue,
      'a bucket must be positive, and either whole months or no months',
    );
  if (width.months === 0) return checkedTimestamp(origin + floorDivide(moment - origin, span) * span);
  const [first, months] = [monthNumber(origin), BigInt(width.months)];
  const month = Number(first + floorDivide(monthNumber(moment) - first, months) * months);
  return fromCivilTime({ year: Math.floor(month / 12), month: (month % 12) + 1 });
}

/** Days are borrowed from the earlier month, as in PostgreSQL. */
function age(later: bigint, earlier: bigint): Interval {
  if (later < earlier) {
    const { months, days, micros } = age(earlier, later);
    return makeInterval(0 - months, 0 - days, -micros);
  }
  const [a, b] = [civilTime(later), civilTime(earlier)];
  const time = (moment: bigint): bigint => moment - floorDivide(moment, MICROS_PER_DAY) * MICROS_PER_DAY;
  const micros = time(later) - time(earlier);
  const days = a.day - b.day - Number(micros < 0n);
  return makeInterval(
    (a.year - b.year) * 12 + a.month - b.month - Number(days < 0),
    days < 0 ? days + civil.daysInMonth(b.year, b.month) : days,
    micros < 0n ? micros + MICROS_PER_DAY : micros,
  );
}

function lastDay(moment: bigint): bigint {
  const { year, month } = civilTime(moment);
  return fromCivilTime({ year, month, day: civil.daysInMonth(year, month) }) / MICROS_PER_DAY;
}

function makeDate(year: bigint, month: bigint, day: bigint): bigint {
  return fromCivilTime({ year: Number(year), month: Number(month), day: Number(day) }) / MICROS_PER_DAY;
}

function makeTime(hour: bigint, minute: bigint, second: number): bigint {
  const microsecond = Math.min(Math.round((second % 1) * 1e6), 999_999);
  return fromCivilTime({ hour: Number(hour), minute: Number(minute), second: Math.floor(second), microsecond });
}

function fromEpoch(value: number): bigint {
  return checkedTimestamp(Number.isFinite(value * 1e6) ? BigInt(Math.round(value * 1e6)) : 2n ** 63n);
}

/** A column's rows mostly have the same pattern. */
function remembering(compile: (text: string) => Pattern): (text: string) => Pattern {
  let last: readonly [string, Pattern] = ['', []];
  return (text) => (last[0] === text ? last : (last = [text, compile(text)]))[1];
}

const [strftime, toChar] = [remembering(strftimePattern), remembering(toCharPattern)];

function writing(name: string, patternOf: (text: string) => Pattern): Form {
  return computed(name, [TIMESTAMP, TEXT], TEXT, (moment: bigint, pattern: string) =>
    writeTime(moment, patternOf(pattern)),
  );
}

function reading(name: string, patternOf: (text: string) => Pattern): Form {
  return computed(name, [TEXT, TEXT], TIMESTAMP, (text: string, pattern: string) => readTime(text, patternOf(pattern)));
}

/** The context gives the moment at which the statement began. */
function current(type: typeof DATE): Form<() => bigint> {
  return generic('', (_, now: () => bigint) => castTo(literal(now(), TIMESTAMP), type));
}

export const TIME_FUNCTIONS = [
  define('now current_timestamp localtimestamp', 'When the statement began, in UTC.', current(TIMESTAMP)),
  define('current_date today', 'The date of that moment.', current(DATE)),
  define('current_time', 'The time of that moment.', current(TIME)),
  define(
    'date_part',
    `\`extract(part FROM value)\`. The parts are ${[...DATE_PARTS, ...TIME_PARTS, ...Object.keys(OTHER_PARTS)].join(', ')} and epoch.`,
    generic("'part', date or time or interval", ([part, value]) =>
      isStringLiteral(part) ? datePart(part.value, value) : undefined,
    ),
  ),
  ...[
    'year',
    'quarter',
    'month',
    'week',
    'day',
    'dayofweek',
    'dayofyear',
    'isodow',
    'hour',
    'minute',
    'second',
    'epoch',
  ].map((part) =>
    define(
      part,
      'Short for `date_part`.',
      generic('date or time', ([value]) => datePart(part, value)),
    ),
  ),
  define(
    'date_trunc',
    'The start of the year, quarter, month, week, day, hour, minute, second or millisecond.',
    generic("'unit', date or timestamp", ([unit, value]) => dateTrunc(unit, value)),
  ),
  define(
    'date_bin time_bucket',
    'The start of the bucket of some width, counted from an origin, by default 2000-01-03.',
    computed('date_bin', [INTERVAL, TIMESTAMP, TIMESTAMP], TIMESTAMP, bucket, 2),
  ),
  define(
    'date_diff datediff',
    'How many starts of a unit lie after the first moment, up to the second.',
    computed('date_diff', [TEXT, TIMESTAMP, TIMESTAMP], BIGINT, boundariesBetween),
  ),
  define(
    'date_add',
    'A moment plus an interval.',
    fixed([TIMESTAMP, INTERVAL], (moment, interval) => arithmetic('+', moment, interval)),
  ),
  define(
    'age',
    'The first moment less the second, in years, months, days and time.',
    computed('age', [TIMESTAMP, TIMESTAMP], INTERVAL, age),
  ),
  define('last_day', 'The last day of the month.', computed('last_day', [TIMESTAMP], DATE, lastDay)),
  define(
    'dayname',
    'In English.',
    computed('dayname', [TIMESTAMP], TEXT, (moment: bigint) => civil.DAY_NAMES[civilTime(moment).isoDay - 1] ?? null),
  ),
  define(
    'monthname',
    'In English.',
    computed(
      'monthname',
      [TIMESTAMP],
      TEXT,
      (moment: bigint) => civil.MONTH_NAMES[civilTime(moment).month - 1] ?? null,
    ),
  ),
  define('make_date', 'From year, month and day.', computed('make_date', [BIGINT, BIGINT, BIGINT], DATE, makeDate)),
  define('make_time', 'From hour, minute and second.', computed('make_time', [BIGINT, BIGINT, DOUBLE], TIME, makeTime)),
  define(
    'make_timestamp',
    'From all six.',
    computed(
      'make_timestamp',
      [BIGINT, BIGINT, BIGINT, BIGINT, BIGINT, DOUBLE],
      TIMESTAMP,
      (y: bigint, m: bigint, d: bigint, h: bigint, min: bigint, s: number) =>
        makeDate(y, m, d) * MICROS_PER_DAY + makeTime(h, min, s),
    ),
  ),
  define(
    'strftime',
    'By a pattern of `%Y %y %m %d %j %H %I %M %S %g %f %p %a %A %b %B %u %w %V %G %F %T`; `%-d` drops zeros.',
    writing('strftime', strftime),
  ),
  define('strptime', 'Reads text by such a pattern.', reading('strptime', strftime)),
  define(
    'to_char',
    'By a pattern of `YYYY YY MM DD DDD HH24 HH12 MI SS MS US AM Mon Month Dy Day D ID IW IYYY Q`; `FM` drops padding.',
    writing('to_char', toChar),
  ),
  define(
    'to_timestamp',
    'Reads text by such a pattern, or seconds since 1970.',
    reading('to_timestamp', toChar),
    computed('to_timestamp epoch', [DOUBLE], TIMESTAMP, fromEpoch),
  ),
  define(
    'to_date',
    'Reads a date by such a pattern.',
    computed('to_date', [TEXT, TEXT], DATE, (text: string, pattern: string) =>
      floorDivide(readTime(text, toChar(pattern)), MICROS_PER_DAY),
    ),
  ),
];
