// From the tables of all threads to one row for each group: by merging them in memory, or a partition at a time.
import type { Arena } from '../../kernels/arena.js';
import type { PhysicalPlan } from '../../optimizer/physical-plan.js';
import type { Execution } from '../execution.js';
import type { RowSourceSpec } from '../rows/row-source.js';
import { runsInOrder, totalRows } from '../rows/row-store.js';
import { Morsels } from '../scheduling/morsels.js';
import { Slots } from '../scheduling/scheduler.js';
import { type Page, pageWaves } from '../spill/pages.js';
import { describeSpill, joinPartitions, MOST_DIVISIONS } from '../spill/partitions.js';
import type { Slot } from '../stage.js';
import { partitionCount } from './merge-groups.js';
import { type Grouping, groupRowShape, type GroupSpill, type GroupTables, spillGroups } from './thread-groups.js';

export type Groups = Pick<RowSourceSpec, 'runs' | 'only'>;

/** The threads' tables, and where they spill. */
export interface Filled {
  readonly slots: readonly Slot<GroupTables>[];
  readonly spill: GroupSpill | undefined;
}

export function hasSpilled(slots: readonly Slot<GroupTables>[]): boolean {
  return slots.some(({ state = {} }) => Object.values(state).some((table) => table?.spilled));
}

/** Groups are either all in memory, or all spilled. */
export function settle({ slots, spill }: Filled, groupings: readonly Grouping[]): void {
  if (spill && hasSpilled(slots)) for (const slot of slots) spillGroups(slot, groupings, spill);
}

export async function mergeGroups(
  node: PhysicalPlan,
  grouping: Grouping,
  slots: Filled['slots'],
  execution: Execution,
  arena: Arena,
): Promise<Groups> {
  const { layout, ranges, isArray, seed, states } = grouping;
  const tables = slots.flatMap(({ state }) => state?.[grouping.table] ?? []).filter(({ store }) => store.rows > 0);
  const runs = runsInOrder(tables.map(({ store }) => store));
  if (tables.length <= 1) return { runs };
  const shape = { layout, ranges, isArray, seed };
  const rows = totalRows(runs);
  const partitions = partitionCount(shape, rows);
  const indexes = tables.map(({ slots, slotBits }) => ({ slots, slotBits }));
  const job = { kind: 'merge', shape, states, tables: indexes, partitions } as const;
  await execution.run(node, job, { morsels: partitions, rows }, new Slots(arena));
  return { runs, only: { link: layout.reserved, flagged: false } };
}

function regroup(
  node: PhysicalPlan,
  grouping: Grouping,
  pages: readonly Page[],
  from: GroupSpill,
  execution: Execution,
  arena: Arena,
): Promise<Filled> {
  const { vector_size: vectorSize } = execution.settings;
  const depth = from.depth + 1;
  const slots = new Slots<GroupTables>(arena);
  return execution.filling(arena, async (given) => {
    const spill = given && depth < MOST_DIVISIONS && totalRows(pages) > vectorSize ? { ...given, depth } : undefined;
    for (const runs of pageWaves(pages, groupRowShape(grouping), from, arena)) {
      const size = { morsels: new Morsels(runs, vectorSize).count, rows: totalRows(runs) };
      await execution.run(node, { kind: 'regroup', grouping, runs, spill }, size, slots);
    }
    return { slots: slots.all, spill };
  });
}

/** The tables must be settled. Each wave is good until the next is asked for. */
export async function* finishedGroups(
  node: PhysicalPlan,
  given: Grouping,
  { slots, spill }: Filled,
  execution: Execution,
  arena: Arena,
): AsyncGenerator<Groups> {
  if (!spill || !hasSpilled(slots)) {
    yield await mergeGroups(node, given, slots, execution, arena);
    return;
  }
  const partitions = joinPartitions(slots.map(({ state }) => state?.[given.table]?.spilled));
  if (spill.depth === 0) execution.note(node, describeSpill(partitions));
  // An array would be as large for a partition as for the whole.
  const grouping = given.keys.length > 0 ? { ...given, isArray: false } : given;
  const own = arena.child();
  for (const pages of partitions.filter(({ length }) => length > 0)) {
    const filled = await regroup(node, grouping, pages, spill, execution, own);
    settle(filled, [grouping]);
    yield* finishedGroups(node, grouping, filled, execution, own);
    own.reset();
  }
}
