// What the optimizer knows of a table. It all derives from the segments, so it is never stale.
import { SegmentField, SKETCH_REGISTERS } from '../kernels/assembly/abi.js';
import { laneOf, laneWidth } from '../kernels/lanes.js';
import { heap, kernels, writeU32 } from '../kernels/runtime.js';
import type { Vector, Workspace } from '../kernels/vector.js';
import { defined } from '../types/errors.js';
import { type BufferPool, type Pins, withPins } from './buffer-pool.js';
import { SegmentReader } from './segment-reader.js';
import { liveRows, type Segment, type Table } from './table.js';

/** The zone map of a whole column. Deleted rows may still show in it. */
export type ColumnZone = Omit<Segment, 'block'>;

const zones = new WeakMap<Table, ColumnZone[]>();
const distinctCounts = new WeakMap<Table, number[]>();

function remembered<T>(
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
export function distinctCount(table: Table, column: number, pool: BufferPool): number {
  return remembered(distinctCounts, table, column, (segments) => {
    const ranks = new Uint8Array(SKETCH_REGISTERS);
    withPins(pool, (pins) => {
      for (const { block } of segments) {
        const sketch = pins.pin(block) + SegmentField.Sketch;
        for (let i = 0; i < SKETCH_REGISTERS; i++) ranks[i] = Math.max(ranks[i] ?? 0, heap.u8[sketch + i] ?? 0);
      }
    });
    const empty = ranks.reduce((count, rank) => count + Number(rank === 0), 0);
    const estimate = (0.718 * SKETCH_REGISTERS ** 2) / ranks.reduce((sum, rank) => sum + 1 / (1 << rank), 0);
    return empty > 0 && estimate < 2.5 * SKETCH_REGISTERS
      ? SKETCH_REGISTERS * Math.log(SKETCH_REGISTERS / empty)
      : estimate;
  });
}

/** One row from each of up to a vector's worth of equal stretches, the same rows every time. */
export class TableSample {
  readonly count: number;
  private readonly positions: number;
  /** For each row group, where its rows end in `positions`. */
  private readonly ends: number[] = [];

  constructor(
    private readonly table: Table,
    private readonly pins: Pins,
    private readonly workspace: Workspace,
  ) {
    const total = table.rowGroups.reduce((rows, group) => rows + group.rows, 0);
    this.count = Math.min(total, workspace.vectorSize);
    this.positions = workspace.list();
    // The offset within each stretch varies, so that periodic data cannot hide from the sample.
    const pick = (i: number): number =>
      Math.floor(((i + (Math.imul(i, 0x9e3779b1) >>> 0) / 2 ** 32) * total) / this.count);
    let taken = 0;
    let first = 0;
    for (const { rows } of table.rowGroups) {
      for (; taken < this.count && pick(taken) < first + rows; taken++)
        writeU32(this.positions + taken * 4, pick(taken) - first);
      this.ends.push(taken);
      first += rows;
    }
  }

  read(column: number): Vector {
    const lane = laneOf(defined(this.table.columns[column]).type);
    const reader = new SegmentReader(this.workspace, lane);
    const buffer = this.workspace.buffer(lane);
    const validity = columnZone(this.table, column).hasNulls ? buffer.ownValidity(0, this.count) : 0;
    for (const [index, group] of this.table.rowGroups.entries()) {
      const first = this.ends[index - 1] ?? 0;
      const rows = { start: 0, selection: this.positions + first * 4, count: defined(this.ends[index]) - first };
      if (rows.count === 0) continue;
      reader.open(this.pins.pin(defined(group.segments[column]).block));
      reader.decode(rows, buffer.data + first * laneWidth(lane));
      if (reader.hasNulls) kernels.readValidity(reader.segment, 0, rows.selection, rows.count, validity + first);
    }
    return buffer.vector(validity);
  }
}
