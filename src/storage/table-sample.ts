import { laneOf } from '../kernels/lanes.js';
import { bytesAt, heap, writeU32 } from '../kernels/runtime.js';
import type { Vector, Workspace } from '../kernels/vector.js';
import { defined } from '../types/errors.js';
import type { Pins } from './buffer-pool.js';
import { segmentBytes } from './fragments.js';
import { RowGroupBuilder } from './row-group-builder.js';
import { SegmentReader } from './segment-reader.js';
import { remembered } from './statistics.js';
import type { RowGroup, Table } from './table.js';

/** The bytes of a segment for each column, because fetching scattered rows takes longer than planning does. */
const samples = new WeakMap<Table, Uint8Array[]>();

/** So that planning never reads much of a large table from its file. */
const MOST_GROUPS = 16;

function sampledGroups({ rowGroups }: Table): readonly RowGroup[] {
  if (rowGroups.length <= MOST_GROUPS) return rowGroups;
  return Array.from({ length: MOST_GROUPS }, (_, i) =>
    defined(rowGroups[Math.floor(((i + 0.5) * rowGroups.length) / MOST_GROUPS)]),
  );
}

/** One row from each of up to a vector's worth of equal stretches, the same rows every time. */
export class TableSample {
  readonly count: number;
  private readonly groups: readonly RowGroup[];
  private readonly total: number;

  /** Every sample of one table must use the same vector size. */
  constructor(
    private readonly table: Table,
    private readonly pins: Pins,
    private readonly workspace: Workspace,
  ) {
    this.groups = sampledGroups(table);
    this.total = this.groups.reduce((rows, group) => rows + group.rows, 0);
    this.count = Math.min(this.total, workspace.vectorSize);
  }

  read(column: number): Vector {
    const reader = new SegmentReader(this.workspace, laneOf(defined(this.table.columns[column]).type));
    reader.open(this.segmentOf(column));
    return reader.read({ start: 0, selection: 0, count: this.count });
  }

  private segmentOf(column: number): number {
    const [only, other] = this.groups;
    if (!other && this.count === this.total) return this.pins.pin(defined(only?.segments[column]).block);
    const bytes = remembered(samples, this.table, column, () => {
      const fetched = this.fetch(column);
      return bytesAt(fetched, segmentBytes(fetched)).slice();
    });
    const segment = this.workspace.arena.allocate(bytes.length);
    heap.u8.set(bytes, segment);
    return segment;
  }

  /** The offset within each stretch varies, so that periodic data cannot hide from the sample. */
  private position(i: number): number {
    return Math.floor(((i + (Math.imul(i, 0x9e3779b1) >>> 0) / 2 ** 32) * this.total) / this.count);
  }

  private fetch(column: number): number {
    const { table, workspace, count } = this;
    const lane = laneOf(defined(table.columns[column]).type);
    const builder = new RowGroupBuilder(workspace.arena, [lane]);
    const reader = new SegmentReader(workspace, lane);
    const selection = workspace.list();
    let firstRow = 0;
    for (const { rows, segments } of this.groups) {
      let size = 0;
      for (let row; builder.rows + size < count && (row = this.position(builder.rows + size) - firstRow) < rows; size++)
        writeU32(selection + size * 4, row);
      firstRow += rows;
      if (size === 0) continue;
      this.pins.briefly((pins) => {
        reader.open(pins.pin(defined(segments[column]).block));
        builder.append([reader.read({ start: 0, selection, count: size })], size);
        reader.close();
      });
    }
    return defined(builder.take(true).segments[0]);
  }
}
