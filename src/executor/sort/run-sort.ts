// Sorting a node's input, and the nodes that do little more: sorts themselves, and windows.
import type { Arena } from '../../kernels/arena.js';
import { kernels } from '../../kernels/runtime.js';
import type { PhysicalPlan, Sort, Window } from '../../optimizer/physical-plan.js';
import type { Column } from '../../planner/expression.js';
import type { SortKey } from '../../planner/plan.js';
import { defined } from '../../types/errors.js';
import type { Execution, Stream } from '../execution.js';
import type { SourceSpec } from '../pipeline.js';
import { layOutRows, shapeOf } from '../rows/row-layout.js';
import { type RowRun, runsInOrder } from '../rows/row-store.js';
import { Slots } from '../scheduling/scheduler.js';
import { readPages, rowShapeOf, type Spill } from '../spill/pages.js';
import { fittingPartitions } from '../spill/fitting-partitions.js';
import { describeSpill, joinPartitions } from '../spill/partitions.js';
import { mergeRuns } from './merge-runs.js';
import { SORTING_BYTES } from './sort-rows.js';
import { sortRuns } from './sort-runs.js';
import type { SortedInput } from './sorted-input.js';
import { type SortRows, type SortSinkSpec, spillSortRows } from './sort-sink.js';

/** Keeping the best of more rows than this costs more than it saves. */
const LARGEST_TOP_N = 100_000;

/** How a node wants its input sorted. */
interface Sorting {
  readonly partition: readonly Column[];
  readonly keys: readonly SortKey[];
  /** Only so many of the first rows need be there. */
  readonly wanted?: number;
  /** Zeroed bytes in each row, after the partition. */
  readonly reservedBytes?: number;
}

type SortingNode = Extract<PhysicalPlan, { fields: unknown }>;

function layOut(
  node: SortingNode,
  { partition, keys, wanted = Infinity, reservedBytes = 0 }: Sorting,
): { sink: SortSinkSpec; shape: Omit<SortedInput, 'list' | 'count'> } {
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
  return {
    sink: { kind: 'sort', node: node.id, layout, columns, order, wanted },
    shape: { layout, fields, order, partitionKeys },
  };
}

/** Sorts by the partition and then by the keys, all in memory. */
export async function sortInput(
  node: SortingNode,
  sorting: Sorting,
  execution: Execution,
  arena: Arena,
): Promise<SortedInput> {
  const { sink, shape } = layOut(node, sorting);
  const slots = new Slots<SortRows>(arena);
  await execution.collect(node.input, sink, slots, arena);
  const runs = runsInOrder(slots.states.map(({ store }) => store));
  return { ...(await sortRuns(node, runs, sink.order, execution, arena)), ...shape };
}

async function* spilledPieces(
  node: SortingNode,
  sink: SortSinkSpec,
  states: readonly SortRows[],
  spill: Spill,
  execution: Execution,
  arena: Arena,
): AsyncGenerator<readonly RowRun[]> {
  const shape = rowShapeOf(sink.layout);
  const pages = states.flatMap(({ spilled }) => spilled ?? []);
  execution.note(node, describeSpill(pages));
  if (shape.keys.length === 0) {
    yield* mergeRuns(pages, sink.order, shape, spill, () => execution.allowance, arena);
    return;
  }
  const partitions = joinPartitions(states.map(({ spilled }) => spilled));
  const own = arena.child();
  for await (const [held = []] of fittingPartitions([{ partitions, shape, spill }], SORTING_BYTES, execution, arena)) {
    yield await execution.pace(node, readPages(held, shape, spill, own));
    own.reset();
  }
}

/**
 * The same for a node that can take its input in pieces, if it does not fit in memory: whole partitions in any order, or
 * without a partition, one stretch of the order after another.
 */
async function sortedStreams(
  node: Sort | Window,
  sorting: Sorting,
  sourceOf: (piece: SortedInput) => SourceSpec,
  execution: Execution,
  arena: Arena,
): Promise<Stream[]> {
  const { sink, shape } = layOut(node, sorting);
  const slots = new Slots<SortRows>(arena);
  const maySpill = sink.wanted === Infinity && (node.kind === 'sort' || shape.partitionKeys > 0);
  const spill = await execution.collectOrSpill(
    node.input,
    (given) => (maySpill ? { ...sink, spill: given } : sink),
    slots,
    arena,
  );
  const { states } = slots;
  const sorted = async (runs: readonly RowRun[], own: Arena): Promise<SourceSpec> =>
    sourceOf({ ...(await sortRuns(node, runs, sink.order, execution, own)), ...shape });
  if (!spill || !states.some(({ spilled }) => spilled))
    return [{ source: await sorted(runsInOrder(states.map(({ store }) => store)), arena), operators: [] }];
  for (const slot of slots.all) spillSortRows(slot, sink, spill);
  async function* waves(given: Spill): AsyncGenerator<SourceSpec> {
    const own = arena.child();
    for await (const runs of spilledPieces(node, sink, states, given, execution, arena)) {
      yield await sorted(runs, own);
      own.reset();
    }
  }
  return [{ source: { kind: 'waves', waves: waves(spill) }, operators: [] }];
}

export async function sortStreams(node: Sort, execution: Execution, arena: Arena): Promise<Stream[]> {
  const { id, limit, offset } = node;
  if (limit === 0) return [];
  const wanted = node.topN && offset + limit <= LARGEST_TOP_N ? offset + limit : Infinity;
  let passed = 0;
  const keptOf = ({ list, count, layout, partitionKeys }: SortedInput): RowRun => {
    if (partitionKeys > 0)
      return {
        address: list,
        count: kernels.limitRuns(list, count, layout.words, layout.texts, offset, offset + limit),
        stride: 0,
      };
    const [start, end] = [offset, offset + limit].map((row) => Math.min(Math.max(row - passed, 0), count)) as [
      number,
      number,
    ];
    passed += count;
    return { address: list + start * 4, count: end - start, stride: 0 };
  };
  const sourceOf = (piece: SortedInput): SourceSpec => {
    const columns = node.outputs.map((column) => ({ column, from: piece.fields.get(column.id) }));
    return { kind: 'rows', node: id, runs: [keptOf(piece)], columns };
  };
  return sortedStreams(node, { ...node, wanted }, sourceOf, execution, arena);
}

export function windowStreams(node: Window, execution: Execution, arena: Arena): Promise<Stream[]> {
  const sourceOf = (sorted: SortedInput): SourceSpec => {
    const passed = node.outputs.filter(({ id }) => sorted.fields.has(id));
    return { ...sorted, kind: 'window', node: node.id, calls: node.calls, passed };
  };
  return sortedStreams(node, node, sourceOf, execution, arena);
}
