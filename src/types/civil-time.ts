// Timestamps taken apart into their fields, and put together again.
import {
  daysFromCivil,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  TIMESTAMP_RANGE,
} from './calendar.js';
import { floorDivide } from './decimal.js';
import { PleatError, SqlState } from './errors.js';

export interface CivilTime {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly microsecond: number;
}

export interface FullCivilTime extends CivilTime {
  /** Monday is 1. */
  readonly isoDay: number;
  readonly dayOfYear: number;
  readonly isoWeek: number;
  readonly isoYear: number;
}

export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');
export const DAY_NAMES = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');

const MILLIS_PER_DAY = 86_400_000;

function dayOfYear(date: Date): number {
  return (date.getTime() - new Date(date).setUTCMonth(0, 1)) / MILLIS_PER_DAY + 1;
}

export function civilTime(timestamp: bigint): FullCivilTime {
  const days = floorDivide(timestamp, MICROS_PER_DAY);
  const time = timestamp - days * MICROS_PER_DAY;
  const date = new Date(Number(days) * MILLIS_PER_DAY);
  const isoDay = date.getUTCDay() || 7;
  // A week belongs to the year of its Thursday.
  const thursday = new Date(date.getTime() + (4 - isoDay) * MILLIS_PER_DAY);
  return {
    year: date.getUTCFullYear(),
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: Number(time / MICROS_PER_HOUR),
    minute: Number((time / MICROS_PER_MINUTE) % 60n),
    second: Number((time / MICROS_PER_SECOND) % 60n),
    microsecond: Number(time % MICROS_PER_SECOND),
    isoDay,
    dayOfYear: dayOfYear(date),
    isoWeek: Math.ceil(dayOfYear(thursday) / 7),
    isoYear: thursday.getUTCFullYear(),
  };
}

export function checkedTimestamp(micros: bigint): bigint {
  if (micros >= TIMESTAMP_RANGE[0] && micros <= TIMESTAMP_RANGE[1]) return micros;
  throw new PleatError(SqlState.datetimeFieldOverflow, 'the timestamp is out of range: years run from 1 to 9999');
}

/** Fields that are left out are those of 1970-01-01 00:00:00. */
export function fromCivilTime(fields: Partial<CivilTime>): bigint {
  const { year = 1970, month = 1, day = 1, hour = 0, minute = 0, second = 0, microsecond = 0 } = fields;
  const days = daysFromCivil(year, month, day);
  if (days === undefined)
    throw new PleatError(SqlState.datetimeFieldOverflow, `there is no date ${year}-${month}-${day}`);
  if (!(Math.min(hour, minute, second) >= 0 && hour < 24 && minute < 60 && second < 60))
    throw new PleatError(SqlState.datetimeFieldOverflow, `there is no time ${hour}:${minute}:${second}`);
  return days * MICROS_PER_DAY + BigInt((hour * 60 + minute) * 60 + second) * MICROS_PER_SECOND + BigInt(microsecond);
}

export function daysInMonth(year: number, month: number): number {
  return new Date(new Date(0).setUTCFullYear(year, month, 0)).getUTCDate();
}
