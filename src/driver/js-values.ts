// SQL values as JavaScript values.
import { formatTimestamp } from '../types/calendar.js';
import { decimalToNumber, floorDivide } from '../types/decimal.js';
import { formatValue } from '../types/format-value.js';
import type { SqlType } from '../types/sql-type.js';
import type { Value } from '../types/value.js';

export type JsValue = null | boolean | number | bigint | string | Uint8Array | Date;

export interface ConversionOptions {
  /** By default a BIGINT is a number while that is exact, and a bigint beyond. */
  readonly bigints?: 'auto' | 'always';
  /** By default a DECIMAL is the nearest number. */
  readonly decimals?: 'number' | 'string';
  /** By default a TIMESTAMP is a Date, which drops the microseconds. */
  readonly timestamps?: 'date' | 'string';
}

export type Converter = (value: NonNullable<Value>) => JsValue;

function numberWhileExact(value: bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

export function converterFor(type: SqlType, { bigints, decimals, timestamps }: ConversionOptions): Converter {
  const asText: Converter = (value) => formatValue(value, type);
  switch (type.kind) {
    case 'tinyint':
    case 'smallint':
    case 'integer':
      return Number;
    case 'bigint':
      return (value) => (bigints === 'always' ? (value as bigint) : numberWhileExact(value as bigint));
    case 'decimal':
      return decimals === 'string' ? asText : (value) => decimalToNumber(value as bigint, type.scale);
    case 'timestamp':
      if (timestamps === 'string') return (value) => `${formatTimestamp(value as bigint, 'T')}Z`;
      return (value) => new Date(Number(floorDivide(value as bigint, 1000n)));
    case 'date':
    case 'time':
    case 'interval':
      return asText;
    default:
      return (value) => value as JsValue;
  }
}
