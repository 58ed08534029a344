// A bar for each row, from zero.
import { plural } from '../../types/display.js';
import type { Fit } from './printer.js';
import type { Paint } from './style.js';
import { cut, pad, widest } from './text-width.js';

export interface Bar {
  readonly label: string;
  readonly text: string;
  /** One that is not finite has no bar. */
  readonly value: number;
}

const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];

/** No value but zero is drawn as nothing. */
function rightwards(cells: number): string {
  const eighths = Math.max(Math.round(cells * 8), cells > 0 ? 1 : 0);
  return '█'.repeat(Math.floor(eighths / 8)) + (EIGHTHS[eighths % 8] ?? '');
}

/** Fonts have only half a block for this side. */
function leftwards(cells: number): string {
  const halves = Math.max(Math.round(cells * 2), cells > 0 ? 1 : 0);
  return (halves % 2 === 1 ? '▐' : '') + '█'.repeat(Math.floor(halves / 2));
}

export function barChart(heading: Omit<Bar, 'value'>, all: readonly Bar[], fit: Fit, paint: Paint): string[] {
  const hidden = Math.max(0, all.length - fit.rows);
  const gapAt = Math.ceil(fit.rows / 2);
  const bars = hidden > 0 ? all.toSpliced(gapAt, hidden) : all;
  const third = Math.floor(fit.width / 3);
  const labelWidth = Math.min(third, widest([heading, ...bars].map(({ label }) => label)));
  const textWidth = Math.min(third, widest([heading, ...bars].map(({ text }) => text)));
  const room = Math.max(2, fit.width - labelWidth - textWidth - 4);

  const values = bars.map(({ value }) => (Number.isFinite(value) ? value : 0));
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  const shares = values.map((value) => value / largest);
  const below = shares.reduce((most, share) => Math.max(most, -share), 0);
  const above = shares.reduce((most, share) => Math.max(most, share), 0);
  // Rounding each side up may take one cell more.
  const scale = (below > 0 && above > 0 ? room - 1 : room) / (below + above || 1);
  const front = ({ label, text }: Omit<Bar, 'value'>): string =>
    `${pad(cut(label, labelWidth), labelWidth)}  ${pad(cut(text, textWidth), textWidth, true)}`;

  const lines = bars.map((bar, i) => {
    const cells = (shares[i] ?? 0) * scale;
    const left = leftwards(Math.max(0, -cells)).padStart(Math.ceil(below * scale));
    return `${front(bar)} ${paint('yellow', left)}${paint('dim', '│')}${paint('cyan', rightwards(Math.max(0, cells)))}`;
  });
  if (hidden > 0) lines.splice(gapAt, 0, paint('dim', cut(`⋮ ${plural(hidden, 'more row')}`, fit.width)));
  return [paint('bold', front(heading)), ...lines];
}
