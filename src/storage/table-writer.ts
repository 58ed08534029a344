import type { Arena } from '../kernels/arena.js';
import { type Lane, SegmentField } from '../kernels/assembly/abi.js';
import { laneOf } from '../kernels/lanes.js';
import { heap, kernels, readI64, readU32 } from '../kernels/runtime.js';
import type { Workspace } from '../kernels/vector.js';
import { defined } from '../types/errors.js';
import type { Pins } from './buffer-pool.js';
import { type Fragment, LEAST_SEALED_ROWS, RowGroupBuilder } from './row-group-builder.js';
import { SegmentReader } from './segment-reader.js';
import { liveRows, ROW_IDS_PER_GROUP, type RowGroup, type Table } from './table.js';

/** Makes the next version of a table: first its deletions, then its new rows. */
export class TableWriter {
  private groups: RowGroup[];
  private readonly lanes: readonly Lane[];

  constructor(
    private readonly table: Table,
    private readonly pins: Pins,
    private readonly workspace: Workspace,
    private readonly rowGroupSize: number,
  ) {
    this.groups = [...table.rowGroups];
    this.lanes = table.columns.map(({ type }) => laneOf(type));
  }

  /** Deletes rows by their ids, given as runs of 64-bit integers. No id may occur twice. */
  delete(runs: readonly { readonly address: number; readonly count: number }[]): void {
    const changes = new Map<number, { bitmap: number; count: number }>();
    for (const { address, count } of runs) {
      for (let i = 0; i < count; i++) {
        const id = Number(readI64(address + i * 8));
        const index = Math.floor(id / ROW_IDS_PER_GROUP);
        let change = changes.get(index);
        if (!change) changes.set(index, (change = this.copyDeletions(defined(this.groups[index]))));
        const position = id % ROW_IDS_PER_GROUP;
        const byte = change.bitmap + (position >>> 3);
        heap.u8[byte] = (heap.u8[byte] ?? 0) | (1 << (position & 7));
        change.count++;
      }
    }
    this.groups = this.groups.flatMap((group, index) => {
      const change = changes.get(index);
      if (!change) return [group];
      const changed = {
        ...group,
        deleted: { bitmap: this.pins.pool.adopt(this.workspace.arena, change.bitmap), count: change.count },
      };
      if (liveRows(changed) === 0) return [];
      return [change.count * 2 > group.rows ? this.adopt(this.builderOfLiveRows(changed).take(!group.open)) : changed];
    });
  }

  /** Appends fragments in order, each with the arena that holds it. */
  append(fragments: readonly { readonly fragment: Fragment; readonly arena: Arena }[]): void {
    const leastSealed = Math.min(LEAST_SEALED_ROWS, this.rowGroupSize);
    for (const { fragment, arena } of fragments) {
      const tail = this.groups.at(-1);
      if (fragment.open && tail?.open) {
        this.groups[this.groups.length - 1] = this.extend(tail, fragment);
      } else {
        this.sealTail(0);
        this.groups.push(this.adopt(fragment, arena));
      }
      this.sealTail(this.groups.at(-1)?.deleted ? leastSealed : this.rowGroupSize - leastSealed);
    }
    this.sealTail(leastSealed);
  }

  finish(): Table {
    return { ...this.table, rowGroups: this.groups };
  }

  private copyDeletions({ rows, open, deleted }: RowGroup): { bitmap: number; count: number } {
    // An open group can grow to just under twice the size at which it is sealed.
    const bytes = Math.ceil((open ? 2 * LEAST_SEALED_ROWS : rows) / 64) * 8;
    const bitmap = this.workspace.arena.zeroedBlock(bytes);
    if (deleted) kernels.moveBytes(bitmap, this.pins.pin(deleted.bitmap), Math.ceil(rows / 8));
    return { bitmap, count: deleted?.count ?? 0 };
  }

  private pinned({ rows, open, segments }: RowGroup): Fragment {
    return { rows, open, segments: segments.map(({ block }) => this.pins.pin(block)) };
  }

  /** Where `fragment` continues `previous` in place, it keeps that group's blocks. */
  private adopt(fragment: Fragment, arena = this.workspace.arena, previous?: RowGroup): RowGroup {
    const segments = fragment.segments.map((address, column) => {
      const kept = previous?.segments[column]?.block;
      return {
        block: kept && this.pins.pin(kept) === address ? kept : this.pins.pool.adopt(arena, address),
        min: readI64(address + SegmentField.Min),
        max: readI64(address + SegmentField.Max),
        hasNulls: readU32(address + SegmentField.HasNulls) !== 0,
      };
    });
    return { rows: fragment.rows, open: fragment.open, segments, deleted: previous?.deleted };
  }

  private copyRows(from: Fragment, deleted: number, to: RowGroupBuilder): void {
    const { vectorSize } = this.workspace;
    const scratch = this.workspace.child();
    const readers = this.lanes.map((lane) => new SegmentReader(scratch, lane));
    for (const [column, reader] of readers.entries()) reader.open(defined(from.segments[column]));
    const selection = deleted && scratch.list();
    for (let start = 0; start < from.rows; start += vectorSize) {
      const size = Math.min(vectorSize, from.rows - start);
      const count = deleted ? kernels.selectClearBits(deleted, start, size, selection) : size;
      to.append(
        readers.map((reader) => reader.read({ start, selection, count })),
        count,
      );
    }
    scratch.arena.reset();
  }

  private builderOfLiveRows(group: RowGroup): RowGroupBuilder {
    const { arena } = this.workspace;
    if (!group.deleted) return new RowGroupBuilder(arena, this.lanes, this.pinned(group));
    const builder = new RowGroupBuilder(arena, this.lanes);
    this.copyRows(this.pinned(group), this.pins.pin(group.deleted.bitmap), builder);
    return builder;
  }

  private extend(tail: RowGroup, fragment: Fragment): RowGroup {
    const builder = new RowGroupBuilder(this.workspace.arena, this.lanes, this.pinned(tail));
    this.copyRows(fragment, 0, builder);
    return this.adopt(builder.take(false), this.workspace.arena, tail);
  }

  private sealTail(leastRows: number): void {
    const tail = this.groups.at(-1);
    if (tail?.open && tail.rows >= leastRows)
      this.groups[this.groups.length - 1] = this.adopt(this.builderOfLiveRows(tail).take(true));
  }
}
