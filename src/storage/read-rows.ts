import type { Arena } from '../kernels/arena.js';
import { laneOf } from '../kernels/lanes.js';
import { valueAt, Workspace } from '../kernels/vector.js';
import { defined } from '../types/errors.js';
import type { Value } from '../types/value.js';
import type { Pins } from './buffer-pool.js';
import { SegmentReader } from './segment-reader.js';
import type { Table } from './table.js';

/** Some columns of a small table that has no deletions. */
export function readRows(
  { columns, rowGroups }: Table,
  wanted: readonly number[],
  pins: Pins,
  arena: Arena,
): Value[][] {
  return rowGroups.flatMap(({ rows: count, segments }) => {
    const workspace = new Workspace(arena, count);
    const vectors = wanted.map((index) => {
      const { type } = defined(columns[index]);
      const reader = new SegmentReader(workspace, laneOf(type));
      reader.open(pins.pin(defined(segments[index]).block));
      return { type, vector: reader.read({ start: 0, selection: 0, count }) };
    });
    return Array.from({ length: count }, (_, row) => vectors.map(({ type, vector }) => valueAt(vector, type, row)));
  });
}
