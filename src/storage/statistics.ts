// What the optimizer knows of a table. It all derives from the segments, so it is never stale.
import { SKETCH_REGISTERS } from '../kernels/assembly/abi.js';
import { defined } from '../types/errors.js';
import { liveRows, type Segment, type Table } from './table.js';

/** The zone map of a whole column. Deleted rows may still show in it. */
export type ColumnZone = Omit<Segment, 'block' | 'sketch'>;

const zones = new WeakMap<Table, ColumnZone[]>();
const distinctCounts = new WeakMap<Table, number[]>();

export function remembered<T>(
  cache: WeakMap<Table, T[]>,
  table: Table,
  column: number,
  compute: (segments: Segment[]) => T,
): T {
  let columns = cache.get(table);
  if (!columns) cache.set(table, (columns = []));
  return (columns[column] ??= compute(table.rowGroups.map((group) => defined(group.segments[column]))));
}

export function rowCount(table: Table): number {
  return table.rowGroups.reduce((rows, group) => rows + liveRows(group), 0);
}

export function columnZone(table: Table, column: number): ColumnZone {
  return remembered(zones, table, column, (segments) =>
    segments.reduce<ColumnZone>(
      (zone, { min, max, hasNulls }) => ({
        min: min < zone.min ? min : zone.min,
        max: max > zone.max ? max : zone.max,
        hasNulls: hasNulls || zone.hasNulls,
      }),
      { min: 2n ** 63n - 1n, max: -(2n ** 63n), hasNulls: false },
    ),
  );
}

/** HyperLogLog over the segments' sketches: the standard error is 6.5%. */
export function distinctCount(table: Table, column: number): number {
  return remembered(distinctCounts, table, column, (segments) => {
    const ranks = new Uint8Array(SKETCH_REGISTERS);
    for (const { sketch } of segments)
      for (let i = 0; i < SKETCH_REGISTERS; i++) ranks[i] = Math.max(ranks[i] ?? 0, sketch[i] ?? 0);
    const empty = ranks.reduce((count, rank) => count + Number(rank === 0), 0);
    const estimate = (0.718 * SKETCH_REGISTERS ** 2) / ranks.reduce((sum, rank) => sum + 1 / (1 << rank), 0);
    return empty > 0 && estimate < 2.5 * SKETCH_REGISTERS
      ? SKETCH_REGISTERS * Math.log(SKETCH_REGISTERS / empty)
      : estimate;
  });
}
