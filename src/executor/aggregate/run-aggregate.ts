// Grouping: each thread fills its own table, and the tables are merged. A DISTINCT aggregate first
// groups by the keys and its argument together, and then feeds those groups to the main table.
import type { Arena } from '../../kernels/arena.js';
import type { Aggregate, Field } from '../../optimizer/physical-plan.js';
import { call, type Column, type Expr, literal } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import type { Execution, Stream } from '../execution.js';
import { NO_NODE } from '../pipeline.js';
import { layOutRows, shapeOf } from '../rows/row-layout.js';
import type { RowSourceSpec } from '../rows/row-source.js';
import { Slots } from '../scheduling/scheduler.js';
import type { Spill } from '../spill/pages.js';
import { type Filled, finishedGroups, type Groups, hasSpilled, mergeGroups, settle } from './finish-groups.js';
import { groupOnDevice } from './group-on-device.js';
import type { GroupSinkSpec } from './group-sink.js';
import { arraySize } from './group-table.js';
import { FLAG_BYTES } from './merge-groups.js';
import { feedKey, type State, StateLayout } from './states.js';
import type { Grouping, GroupTables } from './thread-groups.js';

/** The distinct arguments in each group, for the states that share one feed. */
interface DistinctSet {
  readonly grouping: Grouping;
  /** The second step: the set's keys as columns, and the main table's grouping of those. */
  readonly columns: readonly Column[];
  readonly regrouping: Grouping;
}

function distinctSet(node: Aggregate, main: Grouping, states: readonly State[], table: number): DistinctSet {
  const { argument: given, filter } = defined(states[0]);
  const value = defined(given);
  const argument: Expr = filter ? call('case', [filter, value, literal(null, value.type)], value.type) : value;
  const isNullable = node.aggregates.some((aggregate) => aggregate.distinct && aggregate.nullable);
  const fields: Field[] = [...node.keys, { expr: argument, nullable: isNullable || filter !== undefined }];
  const columns = fields.map(({ expr }, i): Column => ({ kind: 'column', id: -1 - i, type: expr.type, name: '' }));
  const layout = layOutRows(fields.map(shapeOf), FLAG_BYTES, []);
  return {
    grouping: { table, layout, seed: main.seed + 1, keys: fields.map(({ expr }) => expr), states: [] },
    columns,
    regrouping: {
      ...main,
      keys: columns.slice(0, -1),
      states: states.map((state) => ({ ...state, argument: columns.at(-1), filter: undefined })),
    },
  };
}

function distinctSets(node: Aggregate, main: Grouping): DistinctSet[] {
  const byFeed = new Map<string, State[]>();
  for (const state of main.states)
    if (state.distinct) byFeed.set(feedKey(state), [...(byFeed.get(feedKey(state)) ?? []), state]);
  return [...byFeed.values()].map((states, i) => distinctSet(node, main, states, i + 1));
}

/** Gives the main table, settled. */
async function fillTables(node: Aggregate, main: Grouping, execution: Execution, arena: Arena): Promise<Filled> {
  const sets = distinctSets(node, main);
  const plain = main.states.filter(({ distinct }) => !distinct);
  const groupings = sets.map(({ grouping }) => grouping);
  if (plain.length > 0 || sets.length === 0) groupings.push({ ...main, states: plain });
  const slots = new Slots<GroupTables>(arena);
  const sinkOf = (given: readonly Grouping[], spill: Spill | undefined): GroupSinkSpec => ({
    kind: 'groups',
    node: node.id,
    groupings: given,
    spill: spill && given.some(({ keys }) => keys.length > 0) ? { ...spill, depth: 0 } : undefined,
  });
  const spill = await execution.collectOrSpill(node.input, (given) => sinkOf(groupings, given), slots, arena);
  const first = { slots: slots.all, spill: spill && { ...spill, depth: 0 } };
  settle(first, groupings);
  if (sets.length === 0) return first;

  // Spilling frees a slot's memory, so the sets are read from other slots than they feed.
  const all = [...slots.all];
  for (const { grouping, columns, regrouping } of sets) {
    const fields = columns.map((column, i) => ({ column, from: grouping.layout.keys[i] }));
    async function* waves(): AsyncGenerator<RowSourceSpec> {
      for await (const groups of finishedGroups(node, grouping, first, execution, arena))
        yield { kind: 'rows', node: NO_NODE, ...groups, columns: fields };
    }
    const own = new Slots<GroupTables>(arena);
    await execution.filling(arena, (next) => {
      const sink = sinkOf([regrouping], spill && next && { ...next, file: spill.file });
      return execution.drain([{ source: { kind: 'waves', waves: waves() }, operators: [] }], sink, own);
    });
    all.push(...own.all);
  }
  const filled = { ...first, slots: all };
  settle(filled, [main]);
  return filled;
}

export async function aggregateStreams(node: Aggregate, execution: Execution, arena: Arena): Promise<Stream[]> {
  const { id, keys } = node;
  const keyBytes = layOutRows(keys.map(shapeOf), 0, []).reserved;
  const states = new StateLayout(keyBytes + FLAG_BYTES, keys.length > 0 ? 'groups' : 'all rows');
  const results = node.aggregates.map((aggregate) => ({ column: aggregate.column, from: states.add(aggregate) }));
  const layout = layOutRows(keys.map(shapeOf), states.end - keyBytes, []);
  const ranges = keys.every(({ range }) => range) ? keys.map(({ range }) => defined(range)) : undefined;
  const mostArrayBytes = keys.length > 0 ? execution.allowance / execution.settings.threads / 2 : Infinity;
  const main: Grouping = {
    table: 0,
    layout,
    seed: 2 * id,
    ranges,
    keyRanges: keys.map(({ range }) => range),
    isArray: node.isArray && arraySize(ranges) * 4 <= mostArrayBytes,
    keys: keys.map(({ expr }) => expr),
    states: states.states,
    stored: states.states,
  };
  const fromDevice = await groupOnDevice(node, main, execution, arena);
  const all = [...keys.map(({ column }, i) => ({ column, from: layout.keys[i] })), ...results];
  const columns = all.filter(({ column }) => node.outputs.some((output) => output.id === column.id));
  const sourceOf = ({ runs, only }: Groups): RowSourceSpec => {
    const { stride } = layout;
    // Without keys, even no input makes a group.
    const groups = keys.length + runs.length > 0 ? runs : [{ address: arena.allocateZeroed(stride), count: 1, stride }];
    return { kind: 'rows', node: id, runs: groups, only, columns };
  };
  if (fromDevice) return [{ source: sourceOf({ runs: fromDevice }), operators: [] }];
  const filled = await fillTables(node, main, execution, arena);
  if (!hasSpilled(filled.slots))
    return [{ source: sourceOf(await mergeGroups(node, main, filled.slots, execution, arena)), operators: [] }];
  async function* waves(): AsyncGenerator<RowSourceSpec> {
    let isEmpty = true;
    for await (const groups of finishedGroups(node, main, filled, execution, arena)) {
      yield sourceOf(groups);
      isEmpty = false;
    }
    if (isEmpty) yield sourceOf({ runs: [] });
  }
  return [{ source: { kind: 'waves', waves: waves() }, operators: [] }];
}
