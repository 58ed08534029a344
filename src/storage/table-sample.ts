import { laneOf, laneWidth } from '../kernels/lanes.js';
import { heap, kernels, writeU32 } from '../kernels/runtime.js';
import type { Vector, Workspace } from '../kernels/vector.js';
import { defined } from '../types/errors.js';
import type { Pins } from './buffer-pool.js';
import { RowGroupBuilder } from './row-group-builder.js';
import { SegmentReader } from './segment-reader.js';
import { columnZone, remembered } from './statistics.js';
import type { Table } from './table.js';

/** The bytes of a segment for each column, because fetching scattered rows takes longer than planning does. */
const samples = new WeakMap<Table, Uint8Array[]>();

/** One row from each of up to a vector's worth of equal stretches, the same rows every time. */
export class TableSample {
  readonly count: number;
  private readonly total: number;

  /** Every sample of one table must use the same vector size. */
  constructor(
    private readonly table: Table,
    private readonly pins: Pins,
    private readonly workspace: Workspace,
  ) {
    this.total = table.rowGroups.reduce((rows, group) => rows + group.rows, 0);
    this.count = Math.min(this.total, workspace.vectorSize);
  }

  read(column: number): Vector {
    const { table, workspace, count } = this;
    if (count === this.total) return this.fetch(column);
    const lane = laneOf(defined(table.columns[column]).type);
    const bytes = remembered(samples, table, column, () => {
      const builder = new RowGroupBuilder(workspace.arena, [lane]);
      builder.append([this.fetch(column)], count);
      const segment = defined(builder.take(true).segments[0]);
      return heap.u8.slice(segment, segment + (kernels.allocatedBytes(segment) >>> 0));
    });
    const segment = workspace.arena.allocate(bytes.length);
    heap.u8.set(bytes, segment);
    const reader = new SegmentReader(workspace, lane);
    reader.open(segment);
    return reader.read({ start: 0, selection: 0, count });
  }

  /** The offset within each stretch varies, so that periodic data cannot hide from the sample. */
  private position(i: number): number {
    return Math.floor(((i + (Math.imul(i, 0x9e3779b1) >>> 0) / 2 ** 32) * this.total) / this.count);
  }

  private fetch(column: number): Vector {
    const { table, workspace, count } = this;
    const lane = laneOf(defined(table.columns[column]).type);
    const reader = new SegmentReader(workspace, lane);
    const buffer = workspace.buffer(lane);
    const validity = columnZone(table, column).hasNulls ? buffer.ownValidity(0, count) : 0;
    const selection = workspace.list();
    let [taken, firstRow] = [0, 0];
    for (const { rows, segments } of table.rowGroups) {
      let size = 0;
      for (let row; taken + size < count && (row = this.position(taken + size) - firstRow) < rows; size++)
        writeU32(selection + size * 4, row);
      if (size > 0) {
        reader.open(this.pins.pin(defined(segments[column]).block));
        reader.decode({ start: 0, selection, count: size }, buffer.data + taken * laneWidth(lane));
        if (reader.hasNulls) kernels.readValidity(reader.segment, 0, selection, size, validity + taken);
      }
      taken += size;
      firstRow += rows;
    }
    return buffer.vector(validity);
  }
}
