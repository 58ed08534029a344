import { html } from './elements.js';

export function isNumeric({ type }) {
  return /^(TINYINT|SMALLINT|INTEGER|BIGINT|REAL|DOUBLE|DECIMAL)/.test(type);
}

export function cellText(value) {
  if (value instanceof Uint8Array)
    return `\\x${Array.from(value, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
  return String(value ?? 'NULL');
}

export function drawTable(columns, rows) {
  const alignments = columns.map((column) => (isNumeric(column) ? 'number' : ''));
  const headings = columns.map(({ name, type }, i) =>
    html('th', { class: alignments[i] }, name, html('small', {}, type)),
  );
  const cell = (value, i) => html('td', { class: `${alignments[i]} ${value === null ? 'null' : ''}` }, cellText(value));
  return html(
    'table',
    {},
    html('thead', {}, html('tr', {}, ...headings)),
    html('tbody', {}, ...rows.map((row) => html('tr', {}, ...row.map(cell)))),
  );
}
