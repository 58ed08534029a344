// A query's result in sqllogictest's spelling.
import { createHash } from 'node:crypto';
import type { JsValue, Result, ResultColumn } from '../../index.js';
import { formatDecimal, parseDecimal, rescale } from '../../types/decimal.js';
import { defined } from '../../types/errors.js';
import { cellText, isNumberColumn, isTextColumn } from '../cells.js';
import type { QueryRecord } from './records.js';

function spellNumber(value: NonNullable<JsValue>, letter: 'I' | 'R'): string {
  if (typeof value !== 'string' && typeof value !== 'bigint') {
    const number = Number(value);
    return letter === 'R'
      ? number.toFixed(3)
      : Number.isFinite(number)
        ? String(BigInt(Math.trunc(number)))
        : String(number);
  }
  const { unscaled, scale } = defined(parseDecimal(String(value)));
  return letter === 'R' ? formatDecimal(rescale(unscaled, scale, 3), 3) : String(unscaled / 10n ** BigInt(scale));
}

function spell(value: JsValue, column: ResultColumn, letter: string | undefined): string {
  if (value === null) return 'NULL';
  if ((letter === 'I' || letter === 'R') && (typeof value === 'boolean' || isNumberColumn(column)))
    return spellNumber(value, letter);
  return value === '' ? '(empty)' : cellText(value, column).replace(/\p{Cc}/gu, '@');
}

/** SQLite's own runner reads a text under I or R as the number that starts it, or 0. */
function asLeadingNumber(value: JsValue, column: ResultColumn, letter: string | undefined): string {
  if (value === null || !isTextColumn(column) || (letter !== 'I' && letter !== 'R'))
    return spell(value, column, letter);
  return spellNumber(parseFloat(String(value)) || 0, letter);
}

function compareRows(a: readonly string[], b: readonly string[]): number {
  const i = a.findIndex((value, column) => value !== b[column]);
  return i < 0 ? 0 : defined(a[i]) < defined(b[i]) ? -1 : 1;
}

/** After `valuesort`, each value is a row of its own. */
export function spellRows(result: Result, { types, sort }: QueryRecord, coercesText = false): string[][] {
  const rows = result
    .arrays()
    .map((row) =>
      row.map((value, i) => (coercesText ? asLeadingNumber : spell)(value, defined(result.columns[i]), types[i])),
    );
  if (sort === 'nosort') return rows;
  return (sort === 'rowsort' ? rows : rows.flat().map((value) => [value])).sort(compareRows);
}

export function hashLine(values: readonly string[]): string {
  const hash = createHash('md5').update(values.map((value) => `${value}\n`).join(''));
  return `${values.length} values hashing to ${hash.digest('hex')}`;
}

/** The rows in the form that `expected` has: a hash, a row to a line with tabs, or a value to a line. */
export function linesLike(rows: readonly string[][], expected: readonly string[]): string[] {
  const [first = ''] = expected;
  if (/^\d+ values hashing to [\da-f]{32}$/.test(first)) return [hashLine(rows.flat())];
  return expected.length === 0 || first.includes('\t') ? rows.map((row) => row.join('\t')) : rows.flat();
}
