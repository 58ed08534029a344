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

const SHORT_ESCAPES: Partial<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Shows control characters and direction overrides, so that a terminal cannot obey them. */
export function visible(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (control) => SHORT_ESCAPES[control] ?? `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
