import { laneOf } from '../kernels/lanes.js';
import type { Lane } from '../kernels/assembly/abi.js';
import { heap, kernels, readU32 } from '../kernels/runtime.js';
import type { Workspace } from '../kernels/vector.js';
import { defined, PleatError, SqlState } from '../types/errors.js';
import type { Pins } from './buffer-pool.js';
import { adoptFragment } from './fragments.js';
import { type Fragment, LEAST_SEALED_ROWS, RowGroupBuilder } from './row-group-builder.js';
import { SegmentReader } from './segment-reader.js';
import { liveRows, ROW_IDS_PER_GROUP, type RowGroup, type Table } from './table.js';

/** A row group is sealed at whichever it reaches first. The bytes are those of its values before they are encoded. */
export interface GroupSize {
  readonly rows: number;
  readonly bytes: number;
}

const origins = new WeakMap<RowGroup['segments'], object>();

/** Two open groups of one line of table versions have the same origin if one is the other with more rows. */
export function originOf({ segments }: RowGroup): object {
  let origin = origins.get(segments);
  if (!origin) origins.set(segments, (origin = {}));
  return origin;
}

/** An open group can grow to just under twice the size at which it is sealed. */
function bitmapBytes({ rows, open }: RowGroup): number {
  return Math.ceil((open ? 2 * LEAST_SEALED_ROWS : rows) / 64) * 8;
}

function pinned({ rows, open, segments }: RowGroup, pins: Pins): Fragment {
  return { rows, open, segments: segments.map(({ block }) => pins.pin(block)) };
}

/** Makes the next version of a table: first its deletions, then its new rows. */
export class TableWriter {
  private groups: RowGroup[];
  private readonly lanes: readonly Lane[];

  constructor(
    private readonly table: Table,
    private readonly pins: Pins,
    private readonly workspace: Workspace,
    private readonly size: GroupSize,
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
      const before = defined(this.groups[index]);
      const group = {
        ...before,
        deleted: { bitmap: this.pins.adopt(this.workspace.arena, bitmap, bitmapBytes(before)), count },
      };
      const isSparse = count * 2 > group.rows && count < group.rows;
      this.groups[index] = isSparse ? this.rebuilt(group, !group.open) : group;
      yield;
    }
    if (changes.size > 0) this.groups = this.groups.filter((group) => liveRows(group) > 0);
  }

  /** Appends row groups in order. Open ones, which are small, run together until they are worth sealing. */
  *append(groups: readonly RowGroup[]): Generator<undefined> {
    const leastSealed = Math.min(LEAST_SEALED_ROWS, this.size.rows);
    for (const group of groups) {
      const tail = this.groups.at(-1);
      if (group.open && tail?.open) {
        this.groups[this.groups.length - 1] = this.extend(tail, group);
      } else {
        // Only the last group may be open.
        this.sealTail(0);
        this.groups.push(group);
      }
      // The tail stays open while the next small group still fits, unless a bitmap of deletions limits its size.
      this.sealTail(this.groups.at(-1)?.deleted ? leastSealed : this.size.rows - leastSealed);
      yield;
    }
    this.sealTail(leastSealed);
  }

  finish(): Table {
    return { ...this.table, rowGroups: this.groups };
  }

  private copyDeletions(group: RowGroup): { bitmap: number; count: number } {
    const { rows, deleted } = group;
    const bitmap = this.workspace.arena.zeroedBlock(bitmapBytes(group));
    if (!deleted) return { bitmap, count: 0 };
    this.pins.briefly((pins) => {
      kernels.moveBytes(bitmap, pins.pin(deleted.bitmap), Math.ceil(rows / 8));
    });
    return { bitmap, count: deleted.count };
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

  /** Without its deleted rows. */
  private rebuilt(group: RowGroup, seal: boolean): RowGroup {
    const { arena } = this.workspace;
    return this.pins.briefly((pins) => {
      const builder = new RowGroupBuilder(arena, this.lanes, group.deleted ? undefined : pinned(group, pins));
      if (group.deleted) this.copyRows(pinned(group, pins), pins.pin(group.deleted.bitmap), builder);
      return adoptFragment(builder.take(seal), arena, pins);
    });
  }

  private extend(tail: RowGroup, more: RowGroup): RowGroup {
    const { arena } = this.workspace;
    const group = this.pins.briefly((pins) => {
      const builder = new RowGroupBuilder(arena, this.lanes, pinned(tail, pins));
      this.copyRows(pinned(more, pins), 0, builder);
      return adoptFragment(builder.take(false), arena, pins, tail);
    });
    origins.set(group.segments, originOf(tail));
    return group;
  }

  private sealTail(leastRows: number): void {
    const tail = this.groups.at(-1);
    if (!tail?.open) return;
    // Open segments are up to half empty.
    const bytes = tail.segments.reduce((sum, { block }) => sum + block.bytes, 0) / 2;
    if (tail.rows >= leastRows || bytes >= this.size.bytes)
      this.groups[this.groups.length - 1] = this.rebuilt(tail, true);
  }
}
