// The lines that the command prints for an operation's output.
import { cast, isDecimal } from './field-types.js';

/** SQL for a value as it is printed, where JavaScript would round it or CSV would spell it otherwise. */
export function printable(sql: string, type: string): string {
  if (type === 'TIMESTAMP') return `replace(${cast(sql, 'TEXT')}, ' ', 'T') || 'Z'`;
  return isDecimal(type) ? cast(sql, 'TEXT') : type === 'BOOLEAN' ? cast(sql, 'TINYINT') : sql;
}

function cellOf(value: unknown): string {
  if (value === null) return '';
  if (value instanceof Uint8Array)
    return `\\x${Array.from(value, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
  if (typeof value === 'string')
    return value === '' || /[",\r\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value;
  return String(typeof value === 'boolean' ? Number(value) : (value as number | bigint));
}

/** The values on a line: a record's, or a single one. */
export function partsOf(item: unknown): unknown[] {
  const isRecord = typeof item === 'object' && item !== null && Object.getPrototypeOf(item) === Object.prototype;
  return isRecord ? Object.values(item) : [item];
}

/** A list has a line for each item. Text is quoted as in CSV, NULL is nothing, and Booleans are 0 and 1. */
export function linesOf(output: unknown, separator = ','): string[] {
  if (output === undefined) return [];
  return (Array.isArray(output) ? output : [output]).map((item) => partsOf(item).map(cellOf).join(separator));
}

/** What `$name` stands for in a script: the first value of an output. */
export function firstValueOf(output: unknown): string | undefined {
  const [first = null] = partsOf(Array.isArray(output) ? output[0] : output);
  return first === null ? undefined : typeof first === 'string' ? first : cellOf(first);
}
