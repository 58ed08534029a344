import type { Arena } from '../../kernels/arena.js';
import { kernels } from '../../kernels/runtime.js';
import type { Sort } from '../../optimizer/physical-plan.js';
import type { Column } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import type { Execution, Stream } from '../execution.js';
import { layOutRows, type RowField, shapeOf } from '../rows/row-layout.js';
import { type RowRun, runsInOrder } from '../rows/row-store.js';
import { Slots } from '../scheduling/scheduler.js';
import { sortedRows, sortMorselCount, startSort } from './sort-rows.js';
import type { SortRows } from './sort-sink.js';

/** Keeping the best of more rows than this costs more than it saves. */
const LARGEST_TOP_N = 100_000;

export async function sortStreams(node: Sort, execution: Execution, arena: Arena): Promise<Stream[]> {
  const { id, fields, partition, limit, offset } = node;
  if (limit === 0) return [];
  const keyCount = new Set(partition.map((column) => column.id)).size;
  const shapes = fields.map(shapeOf);
  const layout = layOutRows(shapes.slice(0, keyCount), 0, shapes.slice(keyCount));
  const columns = fields.map(({ expr }) => expr);
  const placed = [...layout.keys, ...layout.payload];
  const fieldOf = (column: Column): RowField => defined(placed[columns.findIndex((other) => other.id === column.id)]);
  const order = [
    ...layout.keys.map((field) => ({ field, descending: false, nullsFirst: false })),
    ...node.keys.map(({ column, descending, nullsFirst }) => ({ field: fieldOf(column), descending, nullsFirst })),
  ];
  const wanted = node.topN && offset + limit <= LARGEST_TOP_N ? offset + limit : Infinity;
  const slots = new Slots<SortRows>(arena);
  await execution.collect(node.input, { kind: 'sort', node: id, layout, columns, order, wanted }, slots, arena);

  const scratch = arena.child();
  const runs = runsInOrder(slots.states.map(({ store }) => store));
  const job = execution.timed(node, () => startSort(runs, order, false, scratch));
  await execution.run(node, job, { morsels: sortMorselCount(job), rows: job.rows }, new Slots(scratch));
  const address = sortedRows(job, job.rows, arena);
  scratch.reset();

  const { words, texts } = layout;
  const kept: RowRun =
    keyCount > 0
      ? { address, count: kernels.limitRuns(address, job.rows, words, texts, offset, offset + limit), stride: 0 }
      : { address: address + offset * 4, count: Math.min(job.rows - offset, limit), stride: 0 };
  if (kept.count <= 0) return [];
  const outputs = node.outputs.map((column) => ({ column, from: fieldOf(column) }));
  return [{ source: { kind: 'rows', node: id, runs: [kept], columns: outputs }, operators: [] }];
}
