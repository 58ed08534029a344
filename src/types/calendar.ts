// Dates, times and timestamps as ISO 8601 text. Years run from 1 to 9999, and the time zone is UTC.
import { floorDivide } from './decimal.js';

export const MICROS_PER_SECOND = 1_000_000n;
export const MICROS_PER_MINUTE = 60n * MICROS_PER_SECOND;
export const MICROS_PER_HOUR = 60n * MICROS_PER_MINUTE;
export const MICROS_PER_DAY = 24n * MICROS_PER_HOUR;
const MILLIS_PER_DAY = 86_400_000;

export const DATE_RANGE = [-719_162n, 2_932_896n] as const;
export const TIMESTAMP_RANGE = [DATE_RANGE[0] * MICROS_PER_DAY, (DATE_RANGE[1] + 1n) * MICROS_PER_DAY - 1n] as const;

const TIME_TEXT = /^(\d{1,2}):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?$/;
const TIMESTAMP_TEXT = /^(\d{4})-(\d\d?)-(\d\d?)(?:[T ]([\d:.]+) ?(?:Z|UTC|([+-])([01]\d)(?::?([0-5]\d))?)?)?$/i;

export function daysFromCivil(year: number, month: number, day: number): bigint | undefined {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  const exists = year >= 1 && year <= 9999 && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? BigInt(date.getTime() / MILLIS_PER_DAY) : undefined;
}

/** Digits past the microsecond are dropped. */
export function parseTime(text: string): bigint | undefined {
  const match = TIME_TEXT.exec(text);
  if (!match) return undefined;
  const [hours, minutes, seconds] = [Number(match[1]), Number(match[2]), Number(match[3] ?? 0)];
  if (hours > 23 || minutes > 59 || seconds > 59) return undefined;
  const fraction = BigInt((match[4] ?? '').padEnd(6, '0').slice(0, 6));
  return BigInt((hours * 60 + minutes) * 60 + seconds) * MICROS_PER_SECOND + fraction;
}

function parseDateAndTime(text: string): { days: bigint; micros: bigint } | undefined {
  const match = TIMESTAMP_TEXT.exec(text);
  if (!match) return undefined;
  const days = daysFromCivil(Number(match[1]), Number(match[2]), Number(match[3]));
  const time = match[4] === undefined ? 0n : parseTime(match[4]);
  if (days === undefined || time === undefined) return undefined;
  const offset = BigInt(match[6] ?? 0) * MICROS_PER_HOUR + BigInt(match[7] ?? 0) * MICROS_PER_MINUTE;
  return { days, micros: match[5] === '-' ? time + offset : time - offset };
}

/** A time of day after the date is allowed, and dropped. */
export function parseDate(text: string): bigint | undefined {
  return parseDateAndTime(text)?.days;
}

export function parseTimestamp(text: string): bigint | undefined {
  const parts = parseDateAndTime(text);
  if (!parts) return undefined;
  const micros = parts.days * MICROS_PER_DAY + parts.micros;
  return micros < TIMESTAMP_RANGE[0] || micros > TIMESTAMP_RANGE[1] ? undefined : micros;
}

export function formatDate(days: bigint | number): string {
  return new Date(Number(days) * MILLIS_PER_DAY).toISOString().slice(0, 10);
}

/** The part of a second after the point, or nothing. */
export function formatFraction(micros: bigint): string {
  const fraction = micros % MICROS_PER_SECOND;
  return fraction === 0n ? '' : `.${fraction.toString().padStart(6, '0').replace(/0+$/, '')}`;
}

export function formatTime(micros: bigint): string {
  return new Date(Number(micros / 1000n)).toISOString().slice(11, 19) + formatFraction(micros);
}

export function formatTimestamp(micros: bigint, separator = ' '): string {
  const days = floorDivide(micros, MICROS_PER_DAY);
  return formatDate(days) + separator + formatTime(micros - days * MICROS_PER_DAY);
}
