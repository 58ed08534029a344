// One thread's tables of groups during one job. When they outgrow their share of memory, their rows are spilled with the
// states as they stand, and they start again empty.
import type { Vector, Workspace } from '../../kernels/vector.js';
import type { Expr } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import { rowShapeOf, type RowShape, type Spill } from '../spill/pages.js';
import { noPartitions, type Partitions, spillRows } from '../spill/partitions.js';
import type { Slot, Station } from '../stage.js';
import { emptyTable, type GroupFinder, groupFinder, type GroupShape, type GroupTable } from './group-table.js';
import { holdsText, type State } from './states.js';

/** One way to group the input, and the states that it feeds. */
export interface Grouping extends GroupShape {
  /** Which of a thread's tables it fills. */
  readonly table: number;
  readonly keys: readonly Expr[];
  readonly states: readonly State[];
  /** All the states in its rows, of which other groupings may feed some. */
  readonly stored?: readonly State[];
}

export type GroupTables = Partial<Record<number, GroupTable & { spilled?: Partitions }>>;

export interface GroupSpill extends Spill {
  /** How often the rows have been divided before. */
  readonly depth: number;
}

/** A hash table grows to twice its size while the old one is still there. */
const GROWTH_BYTES = 32;

export function groupRowShape({ layout, stored = [] }: Grouping): RowShape {
  return rowShapeOf(
    layout,
    stored.filter(holdsText).map(({ offset }) => offset),
  );
}

/** It frees the slot's memory, so `groupings` must have every table that is still needed. */
export function spillGroups(
  { state: tables = {}, arena }: Slot<GroupTables>,
  groupings: readonly Grouping[],
  spill: GroupSpill,
): void {
  for (const grouping of groupings) {
    const table = tables[grouping.table];
    if (!table) continue;
    const spilled = table.spilled ?? noPartitions();
    spillRows(table.store.runs, groupRowShape(grouping), spill.depth, spill, spilled, arena);
    tables[grouping.table] = { ...emptyTable(grouping), spilled };
  }
  arena.reset();
}

export class ThreadGroups {
  private readonly workspace: Workspace;
  private readonly slot: Slot<GroupTables>;
  private finders: readonly GroupFinder[];

  constructor(
    private readonly groupings: readonly Grouping[],
    private readonly spill: GroupSpill | undefined,
    { workspace, slot }: Station<GroupTables>,
  ) {
    this.workspace = workspace.child();
    this.slot = slot;
    this.finders = this.openTables();
  }

  /** Lists the group of each row, in the table of one of the groupings. */
  find(grouping: number, keys: readonly Vector[], count: number): number {
    return defined(this.finders[grouping])(keys, count);
  }

  /** For after a batch. */
  spillIfFull(): void {
    const { spill, slot, groupings } = this;
    if (!spill) return;
    let groups = 0;
    for (const { table, isArray } of groupings) if (!isArray) groups += slot.state?.[table]?.store.rows ?? 0;
    if (slot.arena.heldBytes + groups * GROWTH_BYTES <= spill.threshold) return;
    spillGroups(slot, groupings, spill);
    this.workspace.arena.reset();
    this.finders = this.openTables();
  }

  private openTables(): GroupFinder[] {
    const { slot, workspace } = this;
    const tables = (slot.state ??= {});
    return this.groupings.map((grouping) =>
      groupFinder(grouping, (tables[grouping.table] ??= emptyTable(grouping)), slot.arena, workspace),
    );
  }
}
