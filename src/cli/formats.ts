// The ways to print a result. Each gives lines, without their ends.
import stringWidth from 'string-width';
import type { JsValue, Result, ResultColumn } from '../index.js';
import { defined } from '../types/errors.js';
import { distinctNames } from '../types/names.js';
import { visible } from '../types/display.js';
import { cellText, isNumberColumn, isTextColumn } from './cells.js';

export interface FormatOptions {
  /** In CSV, puts an apostrophe before text that a spreadsheet would take for a formula. */
  readonly escapeFormulas?: boolean;
  /** In CSV, shows control characters, for a terminal. */
  readonly escapeControls?: boolean;
}

type Format = (result: Result, options: FormatOptions) => Iterable<string>;

function cellsOf(result: Result, format: (value: JsValue, column: ResultColumn) => string): string[][] {
  return result.arrays().map((row) => row.map((value, i) => format(value, defined(result.columns[i]))));
}

function shown(value: JsValue, column: ResultColumn): string {
  return value === null ? 'NULL' : visible(cellText(value, column));
}

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

/** The width of each column, and a function that pads a row to them with numbers on the right. */
function align({ columns }: Result, rows: readonly string[][], least: number): [number[], (row: string[]) => string[]] {
  const widths = columns.map((_, i) => rows.reduce((most, row) => Math.max(most, widthOf(row[i] ?? '')), least));
  const onRight = columns.map(isNumberColumn);
  const pad = (cell: string, i: number): string => {
    const space = ' '.repeat(defined(widths[i]) - widthOf(cell));
    return onRight[i] ? space + cell : cell + space;
  };
  return [widths, (row) => row.map(pad)];
}

function* table(result: Result): Iterable<string> {
  const header = result.columns.map(({ name }) => visible(name));
  const rows = cellsOf(result, shown);
  const [widths, pad] = align(result, [header, ...rows], 1);
  const rule = (left: string, middle: string, right: string): string =>
    left + widths.map((width) => '─'.repeat(width + 2)).join(middle) + right;
  const line = (row: string[]): string => `│ ${pad(row).join(' │ ')} │`;
  yield* [rule('┌', '┬', '┐'), line(header), rule('├', '┼', '┤')];
  for (const row of rows) yield line(row);
  yield rule('└', '┴', '┘');
}

function* markdown(result: Result): Iterable<string> {
  const escape = (text: string): string => text.replace(/[\\|<>&`*[\]~]|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&');
  const header = result.columns.map(({ name }) => escape(visible(name)));
  const rows = cellsOf(result, (value, column) => escape(shown(value, column)));
  const [widths, pad] = align(result, [header, ...rows], 3);
  const rule = result.columns.map((column, i) => (isNumberColumn(column) ? ':' : '').padStart(defined(widths[i]), '-'));
  for (const row of [header, rule, ...rows]) yield `| ${pad(row).join(' | ')} |`;
}

function* csv(result: Result, { escapeFormulas, escapeControls }: FormatOptions): Iterable<string> {
  const field = (given: string, isText: boolean): string => {
    const guarded = escapeFormulas && isText && /^[=+\-@\t\r]/.test(given) ? `'${given}` : given;
    const text = escapeControls ? visible(guarded) : guarded;
    // Quotes tell an empty text from NULL.
    return /^$|[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  yield result.columns.map(({ name }) => field(name, true)).join();
  const cell = (value: JsValue, column: ResultColumn): string =>
    value === null ? '' : field(cellText(value, column), isTextColumn(column));
  for (const row of cellsOf(result, cell)) yield row.join();
}

function jsonString(text: string): string {
  return visible(JSON.stringify(text));
}

/** Numbers keep all their digits. NaN and the infinities, which JSON lacks, are strings. */
function jsonValue(value: JsValue, column: ResultColumn): string {
  if (value === null || typeof value === 'boolean') return String(value);
  const text = column.type === 'TIMESTAMP' ? String(value) : cellText(value, column);
  return isNumberColumn(column) && Number.isFinite(Number(value)) ? text : jsonString(text);
}

function jsonl(result: Result): string[] {
  const keys = distinctNames(result.columns.map(({ name }) => name)).map(jsonString);
  return cellsOf(result, jsonValue).map((row) => `{${row.map((cell, i) => `${defined(keys[i])}:${cell}`).join()}}`);
}

function json(result: Result): string[] {
  const objects = jsonl(result);
  if (objects.length === 0) return ['[]'];
  return ['[', ...objects.map((object, i) => `  ${object}${i < objects.length - 1 ? ',' : ''}`), ']'];
}

export const FORMATS = { table, csv, json, jsonl, markdown } satisfies Record<string, Format>;
export type FormatName = keyof typeof FORMATS;
