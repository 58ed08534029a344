// Sorts rows by a stable radix sort. Threads share the ranges that are not in order yet.
import type { Arena } from '../../kernels/arena.js';
import { SORT_ENTRY_BYTES, SORT_SCRATCH_BYTES, SortKeyField, SortRangeField } from '../../kernels/assembly/abi.js';
import { kernels, readU32, writeU32 } from '../../kernels/runtime.js';
import type { RowField } from '../rows/row-layout.js';
import { type RowRun, totalRows } from '../rows/row-store.js';
import type { Task } from '../scheduling/task.js';
import type { Station } from '../stage.js';

export interface RowOrder {
  readonly field: RowField;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** Entries for some rows, and the ranges of them that are not in order yet. */
export interface SortJob {
  readonly kind: 'sort';
  readonly keys: number;
  readonly keyCount: number;
  readonly entries: number;
  readonly spare: number;
  readonly rows: number;
  readonly ranges: number;
  readonly rangeCount: number;
}

/** What sorting takes for each row: its entries, its place in the stacks of ranges, and its address. */
export const SORTING_BYTES = 2 * SORT_ENTRY_BYTES + SortRangeField.Size + 4;

/** How many entries one step handles. */
const EFFORT = 100_000;
const MOST_MORSELS = 256;
export const RANGE_BYTES: number = SortRangeField.Size;

export function describeOrder(order: readonly RowOrder[], arena: Arena): number {
  const keys = arena.allocate(order.length * SortKeyField.Size);
  for (const [i, { field, descending, nullsFirst }] of order.entries()) {
    const key = keys + i * SortKeyField.Size;
    writeU32(key + SortKeyField.Offset, field.offset);
    writeU32(key + SortKeyField.NullOffset, field.nullOffset);
    writeU32(key + SortKeyField.Lane, field.lane);
    writeU32(key + SortKeyField.Descending, Number(descending));
    writeU32(key + SortKeyField.NullsFirst, Number(nullsFirst));
  }
  return keys;
}

function stackFor(entries: number, arena: Arena): number {
  return arena.allocate((Math.floor(entries / 2) + 1) * RANGE_BYTES);
}

/** All the rows are one range. */
export function startSort(runs: readonly RowRun[], order: readonly RowOrder[], arena: Arena): SortJob {
  const rows = totalRows(runs);
  const keys = describeOrder(order, arena);
  const [entries, spare] = [arena.allocate(rows * SORT_ENTRY_BYTES), arena.allocate(rows * SORT_ENTRY_BYTES)];
  let filled = 0;
  for (const { address, stride, count } of runs) {
    kernels.makeSortEntries(address, stride, count, entries + filled * SORT_ENTRY_BYTES);
    filled += count;
  }
  const ranges = stackFor(rows, arena);
  kernels.fillBytes(ranges, 0, RANGE_BYTES);
  writeU32(ranges + SortRangeField.Count, rows);
  const rangeCount = Number(rows > 1 && order.length > 0);
  return { kind: 'sort', keys, keyCount: order.length, entries, spare, rows, ranges, rangeCount };
}

/** The whole sort, on this thread. */
export function sortAlone(runs: readonly RowRun[], order: readonly RowOrder[], arena: Arena): SortJob {
  const job = startSort(runs, order, arena);
  const { keys, keyCount, entries, spare, ranges } = job;
  const tallies = arena.allocate(SORT_SCRATCH_BYTES);
  for (let pending = job.rangeCount; pending > 0;)
    pending = kernels.sortRanges(keys, keyCount, entries, spare, tallies, ranges, pending, EFFORT);
  return job;
}

export function sortMorselCount({ rangeCount }: SortJob): number {
  return Math.min(rangeCount, MOST_MORSELS);
}

export function sortTask(job: SortJob, { workspace }: Station): Task {
  const { keys, keyCount, entries, spare, ranges, rangeCount } = job;
  const tallies = workspace.arena.allocate(SORT_SCRATCH_BYTES);
  const scratch = workspace.arena.child();
  const firstRange = (morsel: number): number => Math.floor((morsel * rangeCount) / sortMorselCount(job));
  let stack = 0;
  let pending = 0;
  return {
    open(morsel) {
      const own = ranges + firstRange(morsel) * RANGE_BYTES;
      pending = firstRange(morsel + 1) - firstRange(morsel);
      let size = 0;
      for (let i = 0; i < pending; i++) size += readU32(own + i * RANGE_BYTES + SortRangeField.Count);
      scratch.reset();
      stack = stackFor(size, scratch);
      kernels.moveBytes(stack, own, pending * RANGE_BYTES);
    },
    step() {
      pending = kernels.sortRanges(keys, keyCount, entries, spare, tallies, stack, pending, EFFORT);
      return pending > 0;
    },
  };
}

/** The addresses of the first `count` rows of a finished sort. */
export function sortedRows({ entries }: SortJob, count: number, arena: Arena): number {
  const list = arena.allocate(count * 4);
  kernels.sortedRows(entries, count, list);
  return list;
}
