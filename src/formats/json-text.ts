import { formatValue } from '../types/format-value.js';
import { isNumeric, type SqlType } from '../types/sql-type.js';
import type { Value } from '../types/value.js';

/** NaN and the infinities become strings, as in PostgreSQL. */
export function formatJson(value: Value, type: SqlType): string {
  if (value === null) return 'null';
  const text = formatValue(value, type);
  const isBare = typeof value === 'number' ? Number.isFinite(value) : isNumeric(type) || type.kind === 'boolean';
  return isBare ? text : JSON.stringify(text);
}

/** One entry of an object, from two JSON texts. */
export function jsonMember(key: string, value: string): string {
  return `${key.startsWith('"') ? key : JSON.stringify(key)}:${value}`;
}
