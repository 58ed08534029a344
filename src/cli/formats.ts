// The ways to print a result. All but the table and Markdown, which align their columns, print each batch as it comes.
import type { JsValue, Result, ResultColumn } from '../index.js';
import { visible } from '../types/display.js';
import { defined } from '../types/errors.js';
import { distinctNames } from '../types/names.js';
import { cellText, isNumberColumn, isTextColumn } from './cells.js';
import { boxTable } from './display/box-table.js';
import type { Format } from './display/printer.js';
import { pad, widest, widthOf } from './display/text-width.js';

function cellsOf(batch: Result, format: (value: JsValue, column: ResultColumn) => string): string[][] {
  return batch.arrays().map((row) => row.map((value, i) => format(value, defined(batch.columns[i]))));
}

function shown(value: JsValue, column: ResultColumn): string {
  return value === null ? 'NULL' : visible(cellText(value, column));
}

const markdown: Format = (columns) => {
  const escape = (text: string): string => text.replace(/[\\|<>&`*[\]~]|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&');
  const rows = [columns.map(({ name }) => escape(visible(name)))];
  return {
    add(batch) {
      for (const row of cellsOf(batch, (value, column) => escape(shown(value, column)))) rows.push(row);
      return [];
    },
    *end() {
      const widths = columns.map((_, i) => rows.reduce((most, row) => Math.max(most, widthOf(row[i] ?? '')), 3));
      const onRight = columns.map(isNumberColumn);
      const rule = widths.map((width, i) => (onRight[i] ? ':' : '').padStart(width, '-'));
      for (const row of rows.toSpliced(1, 0, rule))
        yield `| ${row.map((cell, i) => pad(cell, defined(widths[i]), onRight[i])).join(' | ')} |`;
    },
  };
};

/** A value to a line, for rows too wide for a table. */
const line: Format = (columns, { paint }) => {
  const names = columns.map(({ name }) => visible(name));
  const labels = names.map((name) => paint('bold', pad(name, widest(names), true)));
  let count = 0;
  return {
    *add(batch) {
      for (const row of cellsOf(batch, shown)) {
        if (count++ > 0) yield '';
        yield* row.map((cell, i) => `${defined(labels[i])} = ${cell}`);
      }
    },
    end: () => [],
  };
};

const csv: Format = (columns, { escapeFormulas, fit }) => {
  const field = (given: string, isText: boolean): string => {
    const guarded = escapeFormulas && isText && /^[=+\-@\t\r]/.test(given) ? `'${given}` : given;
    const text = fit ? visible(guarded) : guarded;
    // Quotes tell an empty text from NULL.
    return /^$|[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const cell = (value: JsValue, column: ResultColumn): string =>
    value === null ? '' : field(cellText(value, column), isTextColumn(column));
  const header = [columns.map(({ name }) => field(name, true)).join()];
  return {
    add: (batch) => header.splice(0).concat(cellsOf(batch, cell).map((row) => row.join())),
    end: () => header,
  };
};

function jsonString(text: string): string {
  return visible(JSON.stringify(text));
}

/** Numbers keep all their digits. NaN and the infinities, which JSON lacks, are strings. */
function jsonValue(value: JsValue, column: ResultColumn): string {
  if (value === null || typeof value === 'boolean') return String(value);
  const text = column.type === 'TIMESTAMP' ? String(value) : cellText(value, column);
  return isNumberColumn(column) && Number.isFinite(Number(value)) ? text : jsonString(text);
}

const jsonl: Format = (columns) => {
  const keys = distinctNames(columns.map(({ name }) => name)).map(jsonString);
  return {
    add: (batch) =>
      cellsOf(batch, jsonValue).map((row) => `{${row.map((cell, i) => `${defined(keys[i])}:${cell}`).join()}}`),
    end: () => [],
  };
};

const json: Format = (columns, options) => {
  const objects = jsonl(columns, options);
  // Only the next object tells whether this one needs a comma.
  let held: string | undefined;
  return {
    *add(batch) {
      for (const object of objects.add(batch)) {
        yield held === undefined ? '[' : `  ${held},`;
        held = object;
      }
    },
    end: () => (held === undefined ? ['[]'] : [`  ${held}`, ']']),
  };
};

export const FORMATS = { table: boxTable, line, csv, json, jsonl, markdown } satisfies Record<string, Format>;
export type FormatName = keyof typeof FORMATS;
