// Merges the group tables of several threads. A morsel is a partition of the hashes or a stretch of
// the array, so no two threads meet. Rows stay where they are, to be read in the order of memory;
// one whose states have gone into another is flagged.
import type { Arena } from '../../kernels/arena.js';
import { kernels } from '../../kernels/runtime.js';
import { slotBitsFor } from '../rows/key-encoder.js';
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

/** A group's row reserves this much after its key, for the flag. */
export const FLAG_BYTES = 8;

const SLOTS_PER_STRETCH = 65_536;
const GROUPS_PER_PARTITION = 4096;

/** For hash tables, a power of two. */
export function partitionCount({ ranges, isArray }: GroupShape, groups: number): number {
  if (isArray) return Math.ceil(arraySize(ranges) / SLOTS_PER_STRETCH);
  return 2 ** Math.max(Math.ceil(Math.log2(groups / GROUPS_PER_PARTITION)), 0);
}

function absorb({ shape, states }: MergeJob, targets: number, sources: number, pairs: number): void {
  combineStates(states, targets, sources, pairs);
  kernels.flagRows(sources, pairs, shape.layout.reserved);
}

function mergeStretch(job: MergeJob, partition: number, scratch: Arena): void {
  const start = partition * SLOTS_PER_STRETCH;
  const size = Math.min(SLOTS_PER_STRETCH, arraySize(job.shape.ranges) - start);
  const [first = 0, ...others] = job.tables.map(({ slots }) => slots + start * 4);
  const [targets, sources] = [scratch.allocate(size * 4 + 4), scratch.allocate(size * 4 + 4)];
  for (const other of others)
    absorb(job, targets, sources, kernels.mergeDirectSlots(first, other, size, targets, sources));
}

function mergePartition(job: MergeJob, partition: number, scratch: Arena): void {
  const { words, texts } = job.shape.layout;
  const width = 2 ** 32 / job.partitions;
  const collect = ({ slots, slotBits }: MergeJob['tables'][number], out: number): number =>
    kernels.collectSlots(slots, 32 - slotBits, partition * width, (partition + 1) * width - 1, out);
  const most = job.tables.reduce((sum, table) => sum + collect(table, 0), 0);
  const capacity = 2 ** slotBitsFor(most);
  const slots = scratch.allocateZeroed(capacity * 8);
  const incoming = scratch.allocate(most * 8 + 8);
  const [targets, sources] = [scratch.allocate(most * 4), scratch.allocate(most * 4)];
  for (const table of job.tables) {
    const size = collect(table, incoming);
    absorb(
      job,
      targets,
      sources,
      kernels.mergeSlots(incoming, size, words, texts, slots, capacity - 1, targets, sources),
    );
  }
}

export function mergeTask(job: MergeJob, { workspace: { arena } }: Station): Task {
  return morselwise((partition) => {
    (job.shape.isArray ? mergeStretch : mergePartition)(job, partition, arena);
    arena.reset();
  });
}
