// A result's values in PostgreSQL's text and binary forms.
import { type ColumnChunk, isPresent, valueReader } from '../../storage/column-chunk.js';
import {
  formatFraction,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
} from '../../types/calendar.js';
import { absolute } from '../../types/decimal.js';
import { formatValue } from '../../types/format-value.js';
import { isFloat, type SqlType } from '../../types/sql-type.js';
import type { Interval, Value } from '../../types/value.js';
import { encodeNumeric } from './numeric.js';

/** PostgreSQL counts from the year 2000. */
export const EPOCH_DAYS = 10_957n;

type Known = NonNullable<Value>;

/** In the style `postgres`: after a negative part, a positive one has its sign too. */
function intervalText({ months, days, micros }: Interval): string {
  const parts: string[] = [];
  const plus = (): string => (parts.at(-1)?.startsWith('-') ? '+' : '');
  for (const [unit, amount] of Object.entries({ year: Math.trunc(months / 12), mon: months % 12, day: days }))
    if (amount !== 0) parts.push(`${amount > 0 ? plus() : ''}${amount} ${unit}${amount === 1 ? '' : 's'}`);
  if (micros === 0n && parts.length > 0) return parts.join(' ');
  const length = absolute(micros);
  const clock = [length / MICROS_PER_HOUR, (length / MICROS_PER_MINUTE) % 60n, (length / MICROS_PER_SECOND) % 60n];
  const time = clock.map((amount) => String(amount).padStart(2, '0')).join(':') + formatFraction(length);
  return [...parts, (micros < 0n ? '-' : plus()) + time].join(' ');
}

export function textForm(type: SqlType): (value: Known) => string {
  if (type.kind === 'text') return (value) => value as string;
  if (type.kind === 'boolean') return (value) => (value ? 't' : 'f');
  if (type.kind === 'interval') return (value) => intervalText(value as Interval);
  if (type.kind === 'blob') return (value) => `\\x${Buffer.from(value as Uint8Array).toString('hex')}`;
  if (isFloat(type)) return (value) => (Object.is(value, -0) ? '-0' : formatValue(value, type));
  return (value) => formatValue(value, type);
}

/** Each value is written over the one before. */
function fixed(size: number, write: (bytes: Buffer, value: never) => void): (value: Known) => Buffer {
  const bytes = Buffer.alloc(size);
  return (value) => {
    write(bytes, value as never);
    return bytes;
  };
}

export function binaryForm(type: SqlType): (value: Known) => string | Uint8Array {
  switch (type.kind) {
    case 'boolean':
      return fixed(1, (bytes, value: boolean) => bytes.writeInt8(Number(value)));
    case 'tinyint':
    case 'smallint':
      return fixed(2, (bytes, value: bigint) => bytes.writeInt16BE(Number(value)));
    case 'integer':
      return fixed(4, (bytes, value: bigint) => bytes.writeInt32BE(Number(value)));
    case 'bigint':
    case 'time':
      return fixed(8, (bytes, value: bigint) => bytes.writeBigInt64BE(value));
    case 'real':
      return fixed(4, (bytes, value: number) => bytes.writeFloatBE(value));
    case 'double':
      return fixed(8, (bytes, value: number) => bytes.writeDoubleBE(value));
    case 'date':
      return fixed(4, (bytes, value: bigint) => bytes.writeInt32BE(Number(value - EPOCH_DAYS)));
    case 'timestamp':
      return fixed(8, (bytes, value: bigint) => bytes.writeBigInt64BE(value - EPOCH_DAYS * MICROS_PER_DAY));
    case 'interval':
      return fixed(16, (bytes, { micros, days, months }: Interval) =>
        bytes.writeInt32BE(months, bytes.writeInt32BE(days, bytes.writeBigInt64BE(micros))),
      );
    case 'decimal':
      return (value) => encodeNumeric(value as bigint, type.scale);
    default:
      return (value) => value as string | Uint8Array;
  }
}

export function cellsOf<T>(chunk: ColumnChunk, type: SqlType, encode: (value: Known) => T): (row: number) => T | null {
  const read = valueReader(chunk, type);
  return (row) => (isPresent(chunk, row) ? encode(read(row)) : null);
}
