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
import { runsInOrder, totalRows } from '../rows/row-store.js';
import { Slots } from '../scheduling/scheduler.js';
import { groupOnDevice } from './group-on-device.js';
import type { Grouping, GroupTables } from './group-sink.js';
import { FLAG_BYTES, partitionCount } from './merge-groups.js';
import { feedKey, type State, StateLayout } from './states.js';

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

type Groups = Pick<RowSourceSpec, 'runs' | 'only'>;

async function groupOnThreads(node: Aggregate, main: Grouping, execution: Execution, arena: Arena): Promise<Groups> {
  const { id } = node;
  const slots = new Slots<GroupTables>(arena);

  async function merge({ table, layout, ranges, isArray, seed, states }: Grouping): Promise<Groups> {
    const tables = slots.states.flatMap((state) => (state[table]?.store.rows ? [state[table]] : []));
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

  const sets = distinctSets(node, main);
  const plain = main.states.filter(({ distinct }) => !distinct);
  const groupings = sets.map(({ grouping }) => grouping);
  if (plain.length > 0 || sets.length === 0) groupings.push({ ...main, states: plain });
  await execution.collect(node.input, { kind: 'groups', node: id, groupings }, slots, arena);
  for (const { grouping, columns, regrouping } of sets) {
    const fields = columns.map((column, i) => ({ column, from: grouping.layout.keys[i] }));
    const source = { kind: 'rows', node: NO_NODE, ...(await merge(grouping)), columns: fields } as const;
    await execution.drain([{ source, operators: [] }], { kind: 'groups', node: id, groupings: [regrouping] }, slots);
  }
  return merge(main);
}

export async function aggregateStreams(node: Aggregate, execution: Execution, arena: Arena): Promise<Stream[]> {
  const { id, keys } = node;
  const keyBytes = layOutRows(keys.map(shapeOf), 0, []).reserved;
  const states = new StateLayout(keyBytes + FLAG_BYTES, keys.length > 0 ? 'groups' : 'all rows');
  const results = node.aggregates.map((aggregate) => ({ column: aggregate.column, from: states.add(aggregate) }));
  const layout = layOutRows(keys.map(shapeOf), states.end - keyBytes, []);
  const main: Grouping = {
    table: 0,
    layout,
    seed: 2 * id,
    ranges: keys.every(({ range }) => range) ? keys.map(({ range }) => defined(range)) : undefined,
    isArray: node.isArray,
    keys: keys.map(({ expr }) => expr),
    states: states.states,
  };
  const fromDevice = await groupOnDevice(node, main, execution, arena);
  const { runs, only }: Groups = fromDevice ? { runs: fromDevice } : await groupOnThreads(node, main, execution, arena);
  const { stride } = layout;
  // Without keys, even no input makes a group.
  const groups = keys.length + runs.length > 0 ? runs : [{ address: arena.allocateZeroed(stride), count: 1, stride }];
  const all = [...keys.map(({ column }, i) => ({ column, from: layout.keys[i] })), ...results];
  const columns = all.filter(({ column }) => node.outputs.some((output) => output.id === column.id));
  return [{ source: { kind: 'rows', node: id, runs: groups, only, columns }, operators: [] }];
}
