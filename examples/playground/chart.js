// Chooses a chart by the result's columns: steps for periods, lines over a time or a number, and else bars.
import { html, svg } from './elements.js';
import { cellText, isNumeric } from './table.js';

const [WIDTH, HEIGHT, MARGIN] = [500, 328, 16];
const [MOST_BARS, MOST_SERIES, LONGEST_LABEL] = [13, 6, 30];
const SPARSE_POINTS = 50;

const numberText = (value) =>
  value.toLocaleString('en', {
    notation: Math.abs(value) < 1e5 ? 'standard' : 'compact',
    maximumSignificantDigits: Math.abs(value) < 1e5 ? 5 : 3,
  });
const isTime = ({ type }) => /^(DATE|TIMESTAMP)/.test(type);
const shortened = (text) => (text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text);
const label = (x, y, text, anchor = 'start') => svg('text', { x, y, 'text-anchor': anchor }, text);
const note = (text) => html('p', { class: 'note' }, text);

function picture(title, parts) {
  return svg('svg', { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img', 'aria-label': title }, ...parts);
}

function scaleOf(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return { least, most, place: (value) => from + ((value - least) / (most - least || 1)) * (to - from) };
}

/** About five round numbers. */
function ticksOf({ least, most }) {
  const rough = (most - least || 1) / 6;
  const step = [1, 2, 5, 10]
    .map((factor) => factor * 10 ** Math.floor(Math.log10(rough)))
    .find((size) => size >= rough);
  return Array.from({ length: 7 }, (_, i) => (Math.ceil(least / step) + i) * step).filter((tick) => tick <= most);
}

function drawBars(name, all) {
  const bars = all.slice(0, MOST_BARS);
  const left = 2 * MARGIN + 7 * Math.max(...bars.map(({ key }) => shortened(key).length));
  const { place } = scaleOf([0, ...bars.map(({ y }) => y)], left, WIDTH - 60);
  const title = bars.length < all.length ? `${name}, first ${bars.length} rows` : name;
  const parts = bars.flatMap(({ key, y }, i) => {
    const [top, start, end] = [38 + i * 22, place(Math.min(y, 0)), place(Math.max(y, 0))];
    return [
      label(left - 8, top + 12, shortened(key), 'end'),
      svg('rect', { class: 'series-0', x: start, y: top, width: end - start, height: 16, rx: 2 }),
      label(end + 6, top + 12, numberText(y)),
    ];
  });
  return picture(title, [label(MARGIN, 24, title), ...parts]);
}

/** Periods that touch are joined by a riser, unless they are few enough to stand alone. */
function pathOf(points, x, y) {
  const steps = points.map(({ start, end, y: value }, i) => {
    const isJoined = i > 0 && (end === undefined || (points.length > SPARSE_POINTS && points[i - 1].end === start));
    return `${isJoined ? 'L' : 'M'}${x.place(start)} ${y.place(value)}H${x.place(end ?? start)}`;
  });
  return steps.join('');
}

function drawLines(name, axis, all) {
  const keys = [...new Set(all.map(({ key }) => key))].slice(0, MOST_SERIES);
  const points = all.filter(({ key }) => keys.includes(key)).sort((a, b) => a.start - b.start);
  const x = scaleOf(
    points.flatMap(({ start, end }) => [start, end ?? start]),
    56,
    WIDTH - MARGIN,
  );
  const y = scaleOf([0, ...points.map((point) => point.y)], HEIGHT - 32, 28 + 18 * Math.ceil(keys.length / 3));
  const timeText = (time) =>
    new Date(time)
      .toISOString()
      .slice(0, axis.type === 'DATE' ? 10 : 16)
      .replace('T', ' ');
  const xText = isTime(axis) ? timeText : (value) => value.toLocaleString('en');
  const rules = ticksOf(y).flatMap((tick) => [
    svg('path', { class: 'rule', d: `M56 ${y.place(tick)}H${WIDTH - MARGIN}` }),
    label(
      48,
      y.place(tick) + 4,
      tick.toLocaleString('en', { notation: 'compact', maximumSignificantDigits: 3 }),
      'end',
    ),
  ]);
  const marks = [
    [x.least, 'start'],
    [(x.least + x.most) / 2, 'middle'],
    [x.most, 'end'],
  ].map(([value, anchor]) => label(x.place(value), HEIGHT - 12, xText(value), anchor));
  const series = keys.map((key, i) => {
    const own = points.filter((point) => point.key === key);
    const [left, top] = [56 + (i % 3) * 145, 24 + Math.floor(i / 3) * 18];
    const d = `M${left} ${top - 4}h16${pathOf(own, x, y)}`;
    const line = svg('path', { class: `series-${i} ${own.length > SPARSE_POINTS ? '' : 'sparse'}`, d });
    return svg('g', {}, line, label(left + 22, top, shortened(key || name)));
  });
  return picture(name, [...rules, ...marks, ...series.reverse()]);
}

export function drawChart(columns, rows) {
  const [from, to] = ['period_start', 'period_end'].map((name) => columns.findIndex((column) => column.name === name));
  const isPeriod = from >= 0 && to >= 0 && (isTime(columns[from]) || isNumeric(columns[from]));
  const measure = columns.findLastIndex((column) => isNumeric(column) && !column.name.startsWith('period_'));
  if (measure < 0) return note('A chart needs a column of numbers.');
  const isOverNumber = columns.length === 2 && columns.every(isNumeric) && rows.length > MOST_BARS;
  const axis = isPeriod ? from : isOverNumber ? 0 : columns.findIndex(isTime);
  const texts = [...columns.keys()].filter((i) => columns[i].type === 'TEXT' || columns[i].type.includes('CHAR'));
  const keys = texts.length > 0 || axis >= 0 ? texts : [...columns.keys()].filter((i) => i !== measure);
  const numberAt = (row, i) => (isTime(columns[i]) ? Date.parse(row[i]) : Number(row[i] ?? NaN));
  const points = rows
    .map((row) => ({
      key: keys
        .slice(0, 2)
        .map((i) => cellText(row[i]))
        .join(', '),
      y: numberAt(row, measure),
      start: axis < 0 ? 0 : numberAt(row, axis),
      end: isPeriod ? numberAt(row, to) : undefined,
    }))
    .filter(({ y, start, end = 0 }) => [y, start, end].every(Number.isFinite));
  if (points.length === 0) return note('There is nothing to draw.');
  const { name } = columns[measure];
  return axis < 0 ? drawBars(name, points) : drawLines(name, columns[axis], points);
}
