// Decides what a result's columns mean in a chart.
import type { JsValue, ResultColumn } from '../../index.js';
import { plural, visible } from '../../types/display.js';
import { defined, quoted } from '../../types/errors.js';
import { didYouMean, foldName } from '../../types/names.js';
import { cellText, isNumberColumn } from '../cells.js';
import { barChart } from './bar-chart.js';
import type { Fit, Rows } from './printer.js';
import { type Step, stepChart } from './step-chart.js';
import type { Paint } from './style.js';

interface Field extends ResultColumn {
  readonly index: number;
}

type Row = Rows[number];

const DAY_MS = 86_400_000;
const MOST_PANELS = 12;

function textOf(row: Row, field: Field): string {
  const value = row[field.index] ?? null;
  return value === null ? 'NULL' : visible(cellText(value, field));
}

function numberOf(row: Row, { index }: Field): number {
  return Number(row[index] ?? NaN);
}

/** The named column, or else the last of numbers. */
function measureOf(fields: readonly Field[], name: string | undefined): Field {
  if (name === undefined) {
    const last = fields.findLast((field) => isNumberColumn(field) && !/^period_(start|end|error)$/i.test(field.name));
    if (!last) throw new Error('the last result has no column of numbers to draw');
    return last;
  }
  const named = fields.find((field) => foldName(field.name) === foldName(name));
  const names = fields.map((field) => field.name);
  if (!named) throw new Error(`the last result has no column ${quoted(name)}${didYouMean(name, names)}`);
  if (!isNumberColumn(named)) throw new Error(`the column ${quoted(named.name)} is ${named.type}, and no number`);
  return named;
}

/** Integers as they are, dates in days and timestamps in milliseconds. */
function clockOf({ name, type }: Field): { read: (value: JsValue) => number; show: (time: number) => string } {
  const iso = (time: number): string => new Date(time).toISOString();
  if (isNumberColumn({ name, type })) return { read: Number, show: String };
  if (type === 'DATE')
    return { read: (value) => Date.parse(String(value)) / DAY_MS, show: (time) => iso(time * DAY_MS).slice(0, 10) };
  if (type !== 'TIMESTAMP') throw new Error(`${name} is ${type}, but periods are integers, dates or timestamps`);
  return {
    read: (value) => Date.parse(String(value)),
    show: (time) =>
      iso(time)
        .replace(/(:00)?\.000Z|Z/, '')
        .replace('T', ' '),
  };
}

/** A result does not say whether its periods include their ends, but how they meet does. */
function includeEnds(all: readonly (readonly Step[])[]): boolean {
  if (all.some((steps) => steps.some(({ start, end }) => start === end))) return true;
  const gaps = all.flatMap((steps) => steps.slice(1).map(({ start }, i) => start - defined(steps[i]).end));
  return gaps.includes(1) && !gaps.includes(0);
}

function periods(
  fields: readonly Field[],
  rows: Rows,
  [from, to, measure]: readonly [Field, Field, Field],
  fit: Fit,
  paint: Paint,
): string[] {
  const { read, show } = clockOf(from);
  const keys = fields.filter(
    (field) => ![from, to, measure].includes(field) && (!isNumberColumn(field) || field.index < from.index),
  );
  const groups = new Map<string, Step[]>();
  for (const row of rows) {
    const [start = null, end = null, value] = [row[from.index], row[to.index], numberOf(row, measure)];
    if (start === null || !Number.isFinite(value)) continue;
    const step = { start: read(start), end: end === null ? Infinity : read(end), value };
    if (!Number.isFinite(step.start) || !(step.end >= step.start))
      throw new Error(`${textOf(row, from)} to ${textOf(row, to)} is no period`);
    const title = [visible(measure.name), ...keys.map((key) => `${visible(key.name)} = ${textOf(row, key)}`)].join(
      ', ',
    );
    if (!groups.get(title)?.push(step)) groups.set(title, [step]);
  }
  if (groups.size === 0) throw new Error(`the column ${quoted(measure.name)} has no value to draw`);
  for (const steps of groups.values()) steps.sort((a, b) => a.start - b.start);
  const extra = from.type !== 'TIMESTAMP' && includeEnds([...groups.values()]) ? 1 : 0;
  const series = [...groups]
    .slice(0, fit.rows === Infinity ? Infinity : MOST_PANELS)
    .map(([title, steps]) => ({ title, steps: steps.map((step) => ({ ...step, end: step.end + extra })) }));
  const lines = stepChart(series, show, fit.width, paint);
  if (series.length < groups.size) lines.push(paint('dim', `⋮ ${plural(groups.size - series.length, 'more group')}`));
  return lines;
}

function bars(fields: readonly Field[], rows: Rows, measure: Field, fit: Fit, paint: Paint): string[] {
  const others = fields.filter((field) => field !== measure);
  const labels = others.filter((field) => field.index === 0 || !isNumberColumn(field));
  const heading = { label: labels.map(({ name }) => visible(name)).join(' '), text: visible(measure.name) };
  const all = rows.map((row, i) => {
    const [value, exact] = [numberOf(row, measure), textOf(row, measure)];
    const isLong = /^(REAL|DOUBLE)/.test(measure.type) && /\.\d{4}/.test(exact);
    return {
      label: labels.length > 0 ? labels.map((field) => textOf(row, field)).join(' ') : String(i + 1),
      text: isLong ? String(Number(Math.abs(value) < 1000 ? value.toPrecision(5) : value.toFixed(1))) : exact,
      value,
    };
  });
  return barChart(heading, all, fit, paint);
}

/** Steps if the result has `period_start` and `period_end`, and otherwise bars. */
export function chart(
  columns: readonly ResultColumn[],
  rows: Rows,
  name: string | undefined,
  fit: Fit,
  paint: Paint,
): string[] {
  const fields = columns.map((column, index) => ({ ...column, index }));
  const measure = measureOf(fields, name);
  if (rows.length === 0) throw new Error('the last result has no rows to draw');
  const [from, to] = ['period_start', 'period_end'].map((end) => fields.find((field) => foldName(field.name) === end));
  return from && to ? periods(fields, rows, [from, to, measure], fit, paint) : bars(fields, rows, measure, fit, paint);
}
