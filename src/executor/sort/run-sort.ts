// Sorting a node's input, and the nodes that do little more: sorts themselves, and windows.
import type { Arena } from '../../kernels/arena.js';
import { kernels } from '../../kernels/runtime.js';
import type { PhysicalPlan, Sort, Window } from '../../optimizer/physical-plan.js';
import type { Column } from '../../planner/expression.js';
import type { SortKey } from '../../planner/plan.js';
import { defined } from '../../types/errors.js';
import type { Execution, Stream } from '../execution.js';
import { layOutRows, shapeOf } from '../rows/row-layout.js';
import { type RowRun, runsInOrder } from '../rows/row-store.js';
import { Slots } from '../scheduling/scheduler.js';
import { type RowOrder, sortedRows, sortMorselCount, startSort } from './sort-rows.js';
import type { SortedInput } from './sorted-input.js';
import type { SortRows } from './sort-sink.js';

/** Keeping the best of more rows than this costs more than it saves. */
const LARGEST_TOP_N = 100_000;

/** Lists the addresses of the rows in order, as part of a node's work. */
export async function sortRuns(
  node: PhysicalPlan,
  runs: readonly RowRun[],
  order: readonly RowOrder[],
  execution: Execution,
  arena: Arena,
): Promise<{ list: number; count: number }> {
  const scratch = arena.child();
  const job = execution.timed(node, () => startSort(runs, order, false, scratch));
  await execution.run(node, job, { morsels: sortMorselCount(job), rows: job.rows }, new Slots(scratch));
  const list = sortedRows(job, job.rows, arena);
  scratch.reset();
  return { list, count: job.rows };
}

/** How a node wants its input sorted. */
interface Sorting {
  readonly partition: readonly Column[];
  readonly keys: readonly SortKey[];
  /** Only so many of the first rows need be there. */
  readonly wanted?: number;
  /** Zeroed bytes in each row, after the partition. */
  readonly reservedBytes?: number;
}

/** Sorts by the partition and then by the keys. */
export async function sortInput(
  node: Extract<PhysicalPlan, { fields: unknown }>,
  { partition, keys, wanted = Infinity, reservedBytes = 0 }: Sorting,
  execution: Execution,
  arena: Arena,
): Promise<SortedInput> {
  const partitionKeys = new Set(partition.map(({ id }) => id)).size;
  const shapes = node.fields.map(shapeOf);
  const layout = layOutRows(shapes.slice(0, partitionKeys), reservedBytes, shapes.slice(partitionKeys));
  const columns = node.fields.map(({ expr }) => expr);
  const placed = [...layout.keys, ...layout.payload];
  const fields = new Map(columns.map(({ id }, i) => [id, defined(placed[i])]));
  const order = [
    ...layout.keys.map((field) => ({ field, descending: false, nullsFirst: false })),
    ...keys.map(({ column, descending, nullsFirst }) => ({
      field: defined(fields.get(column.id)),
      descending,
      nullsFirst,
    })),
  ];
  const slots = new Slots<SortRows>(arena);
  await execution.collect(node.input, { kind: 'sort', node: node.id, layout, columns, order, wanted }, slots, arena);
  const runs = runsInOrder(slots.states.map(({ store }) => store));
  return { ...(await sortRuns(node, runs, order, execution, arena)), layout, fields, order, partitionKeys };
}

export async function sortStreams(node: Sort, execution: Execution, arena: Arena): Promise<Stream[]> {
  const { id, limit, offset } = node;
  if (limit === 0) return [];
  const wanted = node.topN && offset + limit <= LARGEST_TOP_N ? offset + limit : Infinity;
  const { list, count, layout, fields, partitionKeys } = await sortInput(node, { ...node, wanted }, execution, arena);
  const kept: RowRun =
    partitionKeys > 0
      ? {
          address: list,
          count: kernels.limitRuns(list, count, layout.words, layout.texts, offset, offset + limit),
          stride: 0,
        }
      : { address: list + offset * 4, count: Math.min(count - offset, limit), stride: 0 };
  if (kept.count <= 0) return [];
  const columns = node.outputs.map((column) => ({ column, from: fields.get(column.id) }));
  return [{ source: { kind: 'rows', node: id, runs: [kept], columns }, operators: [] }];
}

export async function windowStreams(node: Window, execution: Execution, arena: Arena): Promise<Stream[]> {
  const sorted = await sortInput(node, node, execution, arena);
  const passed = node.outputs.filter(({ id }) => sorted.fields.has(id));
  return [{ source: { ...sorted, kind: 'window', node: node.id, calls: node.calls, passed }, operators: [] }];
}
