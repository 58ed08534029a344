// The job that adds spilled groups, among which a key may occur many times, to tables.
import { loadField } from '../rows/row-fields.js';
import { listRows, type RowRun } from '../rows/row-store.js';
import { Morsels } from '../scheduling/morsels.js';
import { morselwise, type Task } from '../scheduling/task.js';
import type { Station } from '../stage.js';
import { type Grouping, type GroupSpill, type GroupTables, ThreadGroups } from './thread-groups.js';
import { combineStates } from './update-states.js';

export interface RegroupJob {
  readonly kind: 'regroup';
  readonly grouping: Grouping;
  readonly runs: readonly RowRun[];
  readonly spill?: GroupSpill;
}

/** A morsel is at most a vector. */
export function regroupTask({ grouping, runs, spill }: RegroupJob, station: Station<GroupTables>): Task {
  const { workspace, slot } = station;
  const groups = new ThreadGroups([grouping], spill, station);
  const fields = grouping.layout.keys.map((field) => ({ field, buffer: workspace.buffer(field.lane) }));
  const [morsels, list] = [new Morsels(runs, workspace.vectorSize), workspace.list()];
  return morselwise((morsel) => {
    const { part, start, end } = morsels.locate(morsel);
    const count = end - start;
    const sources = listRows(part, start, count, list);
    const keys = fields.map(({ field, buffer }) => loadField(field, sources, count, buffer));
    combineStates(grouping.states, groups.find(0, keys, count), sources, count, slot.arena.address);
    groups.spillIfFull();
  });
}
