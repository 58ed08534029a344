import { visible } from '../../types/display.js';
import type { Advice } from '../advise.js';
import type { Workload } from '../sql/workload.js';
import { summarize } from './summary.js';

const WIDTH = 100;

/** Later lines are indented two more. */
function wrapped(text: string, indent = ''): string {
  const lines: string[] = [];
  for (const word of visible(text).split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < WIDTH) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(indent + (last !== undefined && indent ? '  ' : '') + word);
  }
  return lines.join('\n');
}

function aligned(rows: readonly (readonly string[])[]): string[] {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) =>
    row
      .map((cell, i) => (i === 0 ? cell.padEnd(widthOf(i)) : cell.padStart(widthOf(i) + 3)))
      .join('')
      .trimEnd(),
  );
}

export function textReport(workload: Workload, advice: Advice): string {
  const { verdict, method, costs, sites, copies, skipped, caveat } = summarize(workload, advice);
  const section = (heading: string, items: readonly string[]): string[] =>
    items.length > 0 ? [heading, ...items.map((item) => wrapped(item, '  '))] : [];
  const layout = sites.map(({ site, load, transactions, fragments }) =>
    section(`Site ${site}: ${load}`, [
      `Runs ${transactions.join(', ') || 'no transaction'}`,
      ...fragments.map(({ table, attributes }) => `${table} (${attributes.map(({ name }) => name).join(', ')})`),
    ]),
  );
  const paragraphs = [
    [wrapped(verdict), wrapped(method)],
    aligned(costs),
    ...(advice.partitioned ? layout : []),
    section('Replicated', copies),
    section('Skipped', skipped),
    [wrapped(caveat)],
  ];
  return paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
