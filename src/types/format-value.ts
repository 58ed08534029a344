import { formatDate, formatTime, formatTimestamp } from './calendar.js';
import { formatDecimal } from './decimal.js';
import { formatInterval } from './interval.js';
import { isNumeric, scaleOf, type SqlType } from './sql-type.js';
import type { Value } from './value.js';

/** The shortest decimal that reads back as the same single-precision float. */
export function shortestReal(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

export function formatBlob(bytes: Uint8Array): string {
  return `\\x${Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}

/** A value as `CAST(value AS TEXT)` writes it. */
export function formatValue(value: NonNullable<Value>, type: SqlType): string {
  if (typeof value === 'bigint') {
    if (type.kind === 'date') return formatDate(value);
    if (type.kind === 'time') return formatTime(value);
    return type.kind === 'timestamp' ? formatTimestamp(value) : formatDecimal(value, scaleOf(type));
  }
  if (typeof value === 'number') return String(type.kind === 'real' ? shortestReal(value) : value);
  if (value instanceof Uint8Array) return formatBlob(value);
  return typeof value === 'object' ? formatInterval(value) : String(value);
}

/** A value as SQL text, for plans. */
export function formatLiteral(value: Value, type: SqlType): string {
  if (value === null) return 'NULL';
  const text = formatValue(value, type);
  if (isNumeric(type) || type.kind === 'boolean') return text;
  const string = `'${text.replaceAll("'", "''")}'`;
  return type.kind === 'text' ? string : `${type.kind.toUpperCase()} ${string}`;
}
