import type { Arena } from '../kernels/arena.js';
import { type Lane, SegmentField } from '../kernels/assembly/abi.js';
import { laneOf } from '../kernels/lanes.js';
import { heap, kernels, readI64, readU32 } from '../kernels/runtime.js';
import type { Workspace } from '../kernels/vector.js';
import { defined, PleatError, SqlState } from '../types/errors.js';
import type { Pins } from './buffer-pool.js';
import { type Fragment, LEAST_SEALED_ROWS, RowGroupBuilder } from './row-group-builder.js';
import { SegmentReader } from './segment-reader.js';
import { liveRows, ROW_IDS_PER_GROUP, type RowGroup, type Table } from './table.js';

/** Hands a fragment's segments over to the pool. Where it continues `previous` in place, it keeps that group's blocks. */
export function adoptFragment(fragment: Fragment, arena: Arena, pins: Pins, previous?: RowGroup): RowGroup {
  const segments = fragment.segments.map((address, column) => {
    const kept = previous?.segments[column]?.block;
    return {
      block: kept && pins.pin(kept) === address ? kept : pins.pool.adopt(arena, address),
      min: readI64(address + SegmentField.Min),
      max: readI64(address + SegmentField.Max),
      hasNulls: readU32(address + SegmentField.HasNulls) !== 0,
    };
  });
  return { rows: fragment.rows, open: fragment.open, segments, deleted: previous?.deleted };
}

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

  /** Deletes rows by their ids, given as runs of 64-bit integers. It yields between short steps. */
  *delete(runs: readonly { readonly address: number; readonly count: number }[]): Generator<undefined> {
    const changes = new Map<number, { bitmap: number; count: number }>();
    for (const { address, count } of runs) {
      for (let id = address; id < address + count * 8; id += 8) {
        const index = Math.floor((readU32(id + 4) * 2 ** 32 + readU32(id)) / ROW_IDS_PER_GROUP);
        let change = changes.get(index);
        if (!change) changes.set(index, (change = this.copyDeletions(defined(this.groups[index]))));
        const position = readU32(id) % ROW_IDS_PER_GROUP;
        const [byte, bit] = [change.bitmap + (position >>> 3), 1 << (position & 7)];
        const before = heap.u8[byte] ?? 0;
        if (before & bit)
          throw new PleatError(SqlState.cardinalityViolation, 'one statement cannot change the same row twice');
        heap.u8[byte] = before | bit;
        change.count++;
      }
      yield;
    }
    for (const [index, { bitmap, count }] of changes) {
      const group = {
        ...defined(this.groups[index]),
        deleted: { bitmap: this.pins.pool.adopt(this.workspace.arena, bitmap), count },
      };
      const isSparse = count * 2 > group.rows && count < group.rows;
      this.groups[index] = isSparse ? this.adopt(this.builderOfLiveRows(group).take(!group.open)) : group;
      yield;
    }
    if (changes.size > 0) this.groups = this.groups.filter((group) => liveRows(group) > 0);
  }

  /** Appends row groups in order. Open ones, which are small, run together until they are worth sealing. */
  append(groups: readonly RowGroup[]): void {
    const leastSealed = Math.min(LEAST_SEALED_ROWS, this.rowGroupSize);
    for (const group of groups) {
      const tail = this.groups.at(-1);
      if (group.open && tail?.open) {
        this.groups[this.groups.length - 1] = this.extend(tail, this.pinned(group));
      } else {
        // Only the last group may be open.
        this.sealTail(0);
        this.groups.push(group);
      }
      // The tail stays open while the next small group still fits, unless a bitmap of deletions limits its size.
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

  private adopt(fragment: Fragment, previous?: RowGroup): RowGroup {
    return adoptFragment(fragment, this.workspace.arena, this.pins, previous);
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
    return this.adopt(builder.take(false), tail);
  }

  private sealTail(leastRows: number): void {
    const tail = this.groups.at(-1);
    if (tail?.open && tail.rows >= leastRows)
      this.groups[this.groups.length - 1] = this.adopt(this.builderOfLiveRows(tail).take(true));
  }
}
