// Merges the group tables of several threads. A morsel is a partition of the hashes or a stretch of
// the array, so no two threads meet. Rows stay where they are; the result lists their addresses.
import type { Arena } from '../../kernels/arena.js';
import { kernels } from '../../kernels/runtime.js';
import { defined } from '../../types/errors.js';
import { slotBitsFor } from '../rows/key-encoder.js';
import type { RowRun } from '../rows/row-store.js';
import { morselwise, type Task } from '../scheduling/task.js';
import type { Station } from '../stage.js';
import { arraySize, type GroupShape, type GroupTable } from './group-table.js';
import type { State } from './states.js';
import { combineStates } from './update-states.js';

export interface MergeJob {
  readonly kind: 'merge';
  readonly shape: GroupShape;
  readonly states: readonly State[];
  readonly tables: readonly Pick<GroupTable, 'slots' | 'slotBits'>[];
  readonly partitions: number;
}

export type MergedRuns = (RowRun & { readonly order: number })[];

const SLOTS_PER_STRETCH = 65_536;
const GROUPS_PER_PARTITION = 16_384;

/** For hash tables, a power of two. */
export function partitionCount({ ranges }: GroupShape, groups: number): number {
  if (ranges) return Math.ceil(arraySize(ranges) / SLOTS_PER_STRETCH);
  return 2 ** Math.max(Math.ceil(Math.log2(groups / GROUPS_PER_PARTITION)), 0);
}

function mergeStretch({ shape, states, tables }: MergeJob, partition: number, scratch: Arena): RowRun {
  const start = partition * SLOTS_PER_STRETCH;
  const size = Math.min(SLOTS_PER_STRETCH, arraySize(defined(shape.ranges)) - start);
  const [address = 0, ...others] = tables.map(({ slots }) => slots + start * 4);
  const [targets, sources] = [scratch.allocate(size * 4 + 4), scratch.allocate(size * 4 + 4)];
  for (const other of others)
    combineStates(states, targets, sources, kernels.mergeDirectSlots(address, other, size, targets, sources));
  return { address, count: kernels.compactSlots(address, size), stride: 0 };
}

function mergePartition(job: MergeJob, partition: number, scratch: Arena, arena: Arena): RowRun {
  const { words, texts } = job.shape.layout;
  const width = 2 ** 32 / job.partitions;
  const collect = ({ slots, slotBits }: MergeJob['tables'][number], out: number): number =>
    kernels.collectSlots(slots, 32 - slotBits, partition * width, (partition + 1) * width - 1, out);
  const most = job.tables.reduce((sum, table) => sum + collect(table, 0), 0);
  const capacity = 2 ** slotBitsFor(most);
  const slots = scratch.allocateZeroed(capacity * 8);
  const incoming = scratch.allocate(most * 8 + 8);
  const [targets, sources, address] = [
    scratch.allocate(most * 4),
    scratch.allocate(most * 4),
    arena.allocate(most * 4),
  ];
  let count = 0;
  for (const table of job.tables) {
    const size = collect(table, incoming);
    const pairs = kernels.mergeSlots(
      incoming,
      size,
      words,
      texts,
      slots,
      capacity - 1,
      address + count * 4,
      targets,
      sources,
    );
    combineStates(job.states, targets, sources, pairs);
    count += size - pairs;
  }
  return { address, count, stride: 0 };
}

export function mergeTask(job: MergeJob, { workspace, slot }: Station<MergedRuns>): Task {
  const runs = (slot.state ??= []);
  const scratch = workspace.arena;
  return morselwise((order) => {
    const run = job.shape.ranges ? mergeStretch(job, order, scratch) : mergePartition(job, order, scratch, slot.arena);
    runs.push({ ...run, order });
    scratch.reset();
  });
}
