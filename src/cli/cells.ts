// A result's values as text. The command connects with these options, so that every value is exact.
import type { ConnectOptions, JsValue, ResultColumn } from '../index.js';
import { formatBlob, shortestReal } from '../types/format-value.js';

export const EXACT_VALUES: ConnectOptions = { decimals: 'string', timestamps: 'string' };

export function isNumberColumn({ type }: ResultColumn): boolean {
  return /^(TINYINT|SMALLINT|INTEGER|BIGINT|REAL|DOUBLE|DECIMAL)/.test(type);
}

export function isTextColumn({ type }: ResultColumn): boolean {
  return /^(TEXT|VARCHAR)/.test(type);
}

/** As `CAST(value AS TEXT)` writes it. */
export function cellText(value: NonNullable<JsValue>, { type }: ResultColumn): string {
  if (value instanceof Uint8Array) return formatBlob(value);
  if (type === 'TIMESTAMP') return String(value).replace('T', ' ').replace('Z', '');
  return String(type === 'REAL' ? shortestReal(Number(value)) : value);
}
