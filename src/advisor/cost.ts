// What a layout costs, in bytes: equations 7.3 to 7.6 of the thesis. A read fetches whole rows of the fragments on its own
// site. A write rewrites its rows in every fragment of the table, and sends the attributes that it changes to other sites.
import { sumOf } from '../types/arrays.js';
import { defined } from '../types/errors.js';
import { type Instance, type Layout, positionsById, tablesOf } from './instance.js';
import type { Options } from './options.js';

export interface Costs {
  readonly reads: number;
  readonly writes: number;
  /** The bytes sent, times the penalty. */
  readonly transfer: number;
  readonly latency: number;
  /** The sum of those four. */
  readonly cost: number;
  /** The reads and writes of each site. */
  readonly loads: readonly number[];
  readonly objective: number;
}

export function costsOf(instance: Instance, layout: Layout, options: Options): Costs {
  const { sites, penalty, balance } = options;
  const positions = positionsById(instance);
  const widthOf = (position: number): number => defined(instance.attributes[position]).width;
  const sitesOf = (position: number): readonly number[] => defined(layout.attributes[position]);
  const loads = new Array<number>(sites).fill(0);
  const fragmentWidths = new Map<string, number[]>();
  for (const [table, members] of tablesOf(instance))
    fragmentWidths.set(
      table,
      loads.map((_, site) => sumOf(members, (i) => (sitesOf(i).includes(site) ? widthOf(i) : 0))),
    );

  let [reads, writes, transfer, latency] = [0, 0, 0, 0];
  for (const [t, { queries }] of instance.transactions.entries()) {
    const home = layout.transactions[t];
    for (const { kind, frequency, rows, attributes } of queries) {
      for (const [table, count] of Object.entries(rows)) {
        for (const [site, width] of defined(fragmentWidths.get(table)).entries()) {
          const bytes = kind === 'write' || site === home ? width * frequency * count : 0;
          loads[site] = defined(loads[site]) + bytes;
          if (kind === 'write') writes += bytes;
          else reads += bytes;
        }
      }
      if (kind === 'read') continue;
      const written = [...new Set(attributes)].map((id) => defined(positions.get(id)));
      const remoteCopies = (i: number): number => sitesOf(i).filter((site) => site !== home).length;
      const rowsOf = (i: number): number => defined(rows[defined(instance.attributes[i]).table]);
      transfer += penalty * frequency * sumOf(written, (i) => widthOf(i) * rowsOf(i) * remoteCopies(i));
      if (written.some((i) => remoteCopies(i) > 0)) latency += options.latency * frequency;
    }
  }
  const cost = reads + writes + transfer + latency;
  return {
    reads,
    writes,
    transfer,
    latency,
    cost,
    loads,
    objective: (1 - balance) * cost + balance * Math.max(...loads),
  };
}
