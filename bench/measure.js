// Timing, checking and reporting, for every suite.
import { cpus } from 'node:os';

/** Doubles may differ in their last digits, with the order of additions. */
const TOLERANCE = 1e-12;

export async function timed(action) {
  const started = performance.now();
  const value = await action();
  return { value, milliseconds: performance.now() - started };
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

function sameValue(a, b) {
  if (typeof a !== 'number' || typeof b !== 'number') return a === b;
  return Object.is(a, b) || Math.abs(a - b) <= TOLERANCE * Math.max(Math.abs(a), Math.abs(b));
}

/** Describes the first difference between two lists of rows; undefined if there is none. */
export function firstDifference(expected, actual) {
  if (expected.length !== actual.length) return `${actual.length} rows instead of ${expected.length}`;
  const row = expected.findIndex(
    (values, i) => values.length !== actual[i].length || values.some((value, j) => !sameValue(value, actual[i][j])),
  );
  return row < 0 ? undefined : `row ${row + 1} is (${actual[row].join(', ')}) instead of (${expected[row].join(', ')})`;
}

export function describeMachine() {
  return `${cpus().length} x ${cpus()[0]?.model.trim()}, Node ${process.versions.node}`;
}

/** Prints a row at a time: the first cell on the left, the others on the right. */
export function tablePrinter(headings) {
  const print = (cells) =>
    console.log(cells.map((cell, i) => (i === 0 ? cell.padEnd(20) : cell.padStart(headings[i].length + 2))).join(''));
  print(headings);
  return print;
}
