// Parsimonious temporal aggregation: sorts the rows, finds where merged ones start, and merges them in place.
import type { Arena } from '../../kernels/arena.js';
import { DimensionField, ReducedField } from '../../kernels/assembly/temporal-abi.js';
import { Lane, NEVER_NULL } from '../../kernels/assembly/abi.js';
import { setWord, wordAt, writeRecord } from '../../kernels/records.js';
import { kernels, writeF64, writeU32 } from '../../kernels/runtime.js';
import type { Reduce } from '../../optimizer/physical-plan.js';
import { columnsOf } from '../../planner/expression.js';
import { partitionOf } from '../../planner/temporal/temporal-plan.js';
import { plural } from '../../types/display.js';
import { PleatError, SqlState } from '../../types/errors.js';
import type { Execution, Stream } from '../execution.js';
import { sortInput } from '../sort/run-sort.js';
import { describeOrder } from '../sort/sort-rows.js';
import { fieldOf, type SortedInput } from '../sort/sorted-input.js';
import { ExactReduction, type Reduction } from './exact.js';
import { reduceApproximately } from './refine.js';
import { loadSeries, merge, type Series, type Starts, startsOf } from './series.js';

function tooFewRows(wanted: number, smallest: number, groups: number): PleatError {
  return new PleatError(
    SqlState.invalidParameterValue,
    `cannot reduce to ${plural(wanted, 'row')}: the smallest possible size is ${smallest}, for ${plural(groups, 'group')} and ` +
      `${plural(smallest - groups, 'gap')}. Rows do not merge across groups, across time that has no row or that HAVING leaves out, or with a row that is open-ended, NULL or infinite`,
  );
}

function suggestApproximate(error: unknown): never {
  if (!(error instanceof PleatError) || error.code !== SqlState.outOfMemory) throw error;
  throw new PleatError(SqlState.outOfMemory, `${error.message}; REDUCE needs far less with APPROXIMATE`);
}

/** The record of `ReducedField`, still without its rows. */
function describeRows(node: Reduce, sorted: SortedInput, arena: Arena): number {
  const dimensions = arena.allocate(node.dimensions.length * DimensionField.Size);
  for (const [i, { argument, weight }] of node.dimensions.toSorted((a, b) => b.weight - a.weight).entries()) {
    const dimension = dimensions + i * DimensionField.Size;
    writeF64(dimension + DimensionField.Weight, weight);
    writeU32(dimension + DimensionField.Offset, fieldOf(sorted, argument).offset);
    writeU32(dimension + DimensionField.NullOffset, fieldOf(sorted, argument).nullOffset);
  }
  return writeRecord(arena, {
    [ReducedField.Words]: sorted.layout.words,
    [ReducedField.Texts]: sorted.layout.texts,
    [ReducedField.Start]: fieldOf(sorted, node.start).offset,
    [ReducedField.End]: fieldOf(sorted, node.end).offset,
    [ReducedField.EndNull]: fieldOf(sorted, node.end).nullOffset,
    [ReducedField.Error]: sorted.layout.reserved,
    [ReducedField.Dimensions]: dimensions,
    [ReducedField.DimensionCount]: node.dimensions.length,
  });
}

async function reduceSeries(
  series: Series,
  gaps: Starts,
  node: Reduce,
  execution: Execution,
  arena: Arena,
): Promise<Reduction> {
  const { to, amount } = node;
  const { scheduler } = execution.resources;
  const plain = (starts: Starts, method: string): Reduction => ({ ...starts, method, peakNodes: 0 });
  if (amount === (to === 'rows' ? gaps.size : 1)) return plain(gaps, 'none');
  if (to === 'rows' && amount >= series.count) {
    const all = arena.allocate((series.count + 4) * 4);
    kernels.sequence(0, 1, series.count + 1, all);
    return plain({ list: all, size: series.count }, 'none');
  }
  const goal = to === 'rows' ? { size: amount } : { bound: amount * merge(series, gaps, arena).error };
  // Merging only what costs nothing, greed is optimal.
  if (node.approximate || goal.bound === 0) {
    let done = 0;
    const work = (): Promise<Starts> =>
      reduceApproximately(series, goal, (share) => (done = share), node, execution, arena);
    return plain(await scheduler.tracking('REDUCE', () => done, work), 'greedy');
  }
  const exact = new ExactReduction(series, gaps, node, execution, arena);
  return scheduler.tracking(
    'REDUCE',
    () => exact.progress,
    () => exact.reduce(goal).catch(suggestApproximate),
  );
}

export async function reduceStreams(node: Reduce, execution: Execution, arena: Arena): Promise<Stream[]> {
  const keys = [{ column: node.start, descending: false, nullsFirst: false }];
  const sorted = await sortInput(node, { partition: partitionOf(node), keys, reservedBytes: 8 }, execution, arena);
  const { list, count, partitionKeys } = sorted;
  const [rows, order, scratch] = [describeRows(node, sorted, arena), describeOrder(sorted.order, arena), arena.child()];
  const dimensions = Math.max(node.dimensions.filter(({ weight }) => weight > 0).length, 1);
  const apartKeys = columnsOf(node.apart).size;
  const endOfRun = (from: number, keyCount: number): number =>
    keyCount === 0 ? count : kernels.nextRunStart(list, from + 1, count, order, keyCount);

  const methods = new Set<string>();
  let [given, smallest, error, peakNodes] = [0, 0, 0, 0];
  for (let from = 0, to; from < count; from = to) {
    to = endOfRun(from, apartKeys);
    setWord(rows, ReducedField.List, list + from * 4);
    setWord(rows, ReducedField.Count, to - from);
    const series = execution.timed(node, () => loadSeries(rows, wordAt(rows, ReducedField.Count), dimensions, scratch));
    const gaps = startsOf(series.gaps, series, scratch);
    if (node.to === 'rows' && node.amount < gaps.size) {
      let groups = 0;
      for (let next = from; next < to; next = endOfRun(next, partitionKeys)) groups++;
      throw tooFewRows(node.amount, gaps.size, groups);
    }
    const reduction = await reduceSeries(series, gaps, node, execution, scratch);
    error += execution.timed(node, () =>
      kernels.mergeRows(rows, reduction.list, reduction.size, node.ticksPerUnit, list + given * 4),
    );
    [given, smallest, peakNodes] = [
      given + reduction.size,
      smallest + gaps.size,
      Math.max(peakNodes, reduction.peakNodes),
    ];
    methods.add(reduction.method);
    scratch.reset();
  }
  const method = [...methods].join('+') || 'none';
  execution.note(
    node,
    `ITA rows=${count} smallest size=${smallest} method=${method} total error=${Number(error.toPrecision(12))} peak nodes=${peakNodes}`,
  );

  const fields = new Map([
    ...sorted.fields,
    ...node.dimensions.map(({ column, argument }) => [column.id, fieldOf(sorted, argument)] as const),
    [node.error.id, { lane: Lane.Float, offset: sorted.layout.reserved, nullOffset: NEVER_NULL }],
  ]);
  const columns = node.outputs.map((column) => ({ column, from: fields.get(column.id) }));
  return [
    {
      source: { kind: 'rows', node: node.id, runs: [{ address: list, count: given, stride: 0 }], columns },
      operators: [],
    },
  ];
}
