// Values over periods as a line of steps. Each series has a panel, and all share their scales.
import type { Paint } from './style.js';
import { cut, pad, widest } from './text-width.js';

/** It holds from `start` up to `end`, which is Infinity for an open period. */
export interface Step {
  readonly start: number;
  readonly end: number;
  readonly value: number;
}

export interface Series {
  readonly title: string;
  /** In the order of their starts. */
  readonly steps: readonly Step[];
}

const [LEFT, RIGHT, UP, DOWN] = [1, 2, 4, 8];
/** By the sides of a cell that the line touches. */
const STROKES = ' ╴╶─╵┘└┴╷┐┌┬│┤├┼';
/** How much of the time before it an open period is drawn beyond the last known moment. */
const OPEN_SHARE = 0.1;

type Scale = (value: number) => number;

function plot(steps: readonly Step[], width: number, height: number, columnOf: Scale, rowOf: Scale): string[] {
  const cells = new Uint8Array(width * height);
  const touch = (row: number, column: number, sides: number): void => {
    cells[row * width + column] = (cells[row * width + column] ?? 0) | sides;
  };
  for (const [i, { start, end, value }] of steps.entries()) {
    const [from, to, row] = [columnOf(start), columnOf(end), rowOf(value)];
    for (let column = from; column < to; column++) {
      touch(row, column, RIGHT);
      touch(row, column + 1, LEFT);
    }
    const before = steps[i - 1];
    const rowBefore = before?.end === start ? rowOf(before.value) : row;
    for (let between = Math.min(row, rowBefore); between < Math.max(row, rowBefore); between++) {
      touch(between, from, DOWN);
      touch(between + 1, from, UP);
    }
    if (cells[row * width + from] === 0) touch(row, from, RIGHT);
  }
  return Array.from({ length: height }, (_, row) => {
    const line = Array.from(cells.subarray(row * width, (row + 1) * width), (sides) => STROKES.charAt(sides)).join('');
    const goesOn = steps.some(({ end, value }) => end === Infinity && rowOf(value) === row);
    return goesOn ? `${line.slice(0, -1)}→` : line.trimEnd();
  });
}

/** The rule and its labels: the first and the last moment, and as many starts between them as have room. */
function timeAxis(
  moments: readonly number[],
  width: number,
  columnOf: Scale,
  show: (time: number) => string,
): string[] {
  const rule = Array.from({ length: width }, (): string => '─');
  const final = moments.at(-1) ?? 0;
  const finalAt = Math.min(columnOf(final), width - show(final).length);
  let labels = '';
  for (const time of moments) {
    const at = time === final ? finalAt : columnOf(time);
    if (labels !== '' && (at < labels.length + 2 || (time !== final && at + show(time).length + 2 > finalAt))) continue;
    labels = labels.padEnd(at) + show(time);
    rule[columnOf(time)] = '┬';
  }
  return [rule.join(''), cut(labels, width)];
}

export function stepChart(
  all: readonly Series[],
  show: (time: number) => string,
  room: number,
  paint: Paint,
): string[] {
  const steps = all.flatMap((series) => series.steps);
  const moments = [...new Set(steps.flatMap(({ start, end }) => [start, end]))]
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const [first = 0, last = 0] = [moments[0], moments.at(-1)];
  const span = (last - first) * (steps.some(({ end }) => end === Infinity) ? 1 + OPEN_SHARE : 1) || 1;
  const low = steps.reduce((least, { value }) => Math.min(least, value), Infinity);
  const high = steps.reduce((most, { value }) => Math.max(most, value), -Infinity);

  // Where a few whole numbers are all there is, each has a row of its own.
  const tallest = all.length > 2 ? 7 : 11;
  const isFew = high - low < tallest && steps.every(({ value }) => Number.isInteger(value));
  const height = isFew || high === low ? high - low + 1 : tallest;
  const rise = (high / 2 - low / 2) / Math.max(1, height - 1) || 0.5;
  const rowOf: Scale = (value) => Math.round((high / 2 - value / 2) / rise);
  const digits = Math.min(15, Math.max(4, 3 + Math.ceil(Math.log10(Math.max(high, -low) / rise / 10))));
  const marks = Array.from({ length: height }, (_, row) =>
    isFew || row % 2 === 0 ? String(Number((2 * (high / 2 - row * rise)).toPrecision(digits))) : '',
  );
  const margin = widest(marks);
  const width = Math.max(4, room - margin - 2);
  const columnOf: Scale = (time) => Math.min(width - 1, Math.round(((time - first) / span) * (width - 1)));

  const [rule = '', labels = ''] = timeAxis(moments, width, columnOf, show);
  return all.flatMap((series, i) => [
    ...(i > 0 ? [''] : []),
    paint('bold', cut(series.title, room)),
    ...plot(series.steps, width, height, columnOf, rowOf).map(
      (line, row) =>
        paint('dim', `${pad(marks[row] ?? '', margin, true)} ${marks[row] ? '┤' : '│'}`) + paint('cyan', line),
    ),
    paint('dim', `${' '.repeat(margin)} └${rule}`),
    paint('dim', `${' '.repeat(margin)}  ${labels}`),
  ]);
}
