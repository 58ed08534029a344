// A hash join: the build side is stored and linked first, then the probe side streams past it.
import type { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { readValue } from '../../kernels/lanes.js';
import { readI64 } from '../../kernels/runtime.js';
import { MOST_INDEX_KEYS } from '../../optimizer/choose-index.js';
import type { Join, JoinType } from '../../optimizer/physical-plan.js';
import { type Column, sameExpr } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import { type Execution, type KeySource, type Stream, through } from '../execution.js';
import { slotBitsFor } from '../rows/key-encoder.js';
import { layOutRows, type RowLayout, shapeOf } from '../rows/row-layout.js';
import { type RowRun, runsInOrder, totalRows } from '../rows/row-store.js';
import { Morsels } from '../scheduling/morsels.js';
import { Slots } from '../scheduling/scheduler.js';
import { sortRuns } from '../sort/run-sort.js';
import { type BuildRows, RANGE_BYTES } from './build-sink.js';
import { emptyKeyFilter, type KeyFilter, type KeyRange, spanOf } from './key-filter.js';
import { type JoinIndex, LINK_BYTES } from './link-rows.js';
import type { JoinTable } from './prober.js';
import { buildRangeIndex, POSITION_BYTES, rangeOrder } from './range-index.js';

/** An array this sparse still takes no more than a few times the bytes of a hash table, and no hashing. */
const MOST_SLOTS_PER_ROW = 16;
const ALWAYS_AFFORDABLE_SLOTS = 1024;
const MOST_SLOTS = 2 ** 28;

const KEEPING_PROBE_ROWS: readonly JoinType[] = ['left', 'full', 'anti', 'mark'];
const GIVING_BUILD_ROWS: readonly JoinType[] = ['right', 'full', 'right semi', 'right anti'];

interface BuildSide extends Pick<JoinTable, 'layout' | 'fields'> {
  readonly runs: readonly RowRun[];
  readonly rows: number;
  rangeOf(key: number): KeyRange;
}

async function storeBuildSide(node: Join, execution: Execution, arena: Arena): Promise<BuildSide> {
  const keys = node.keys.map(({ build }) => build);
  // A column that is a key is stored once, unless it is a float, whose key drops the sign of zero.
  const keyOf = (column: Column): number =>
    keys.findIndex((key) => sameExpr(key.expr, column) && shapeOf(key).lane !== Lane.Float);
  const payload = node.payload.filter(({ expr }) => keyOf(expr) < 0);
  const stored = [...payload, ...node.ranges.map(({ build }) => build)];
  const layout = layOutRows(
    keys.map(shapeOf),
    LINK_BYTES + (node.ranges.length > 0 ? POSITION_BYTES : 0),
    stored.map(shapeOf),
  );
  const slots = new Slots<BuildRows>(arena);
  const sink = { node: node.id, layout, keys: keys.map(({ expr }) => expr), payload: stored.map(({ expr }) => expr) };
  await execution.collect(node.build, { kind: 'build', ...sink }, slots, arena);

  const { states } = slots;
  const runs = runsInOrder(states.map(({ store }) => store));
  const fields = new Map(
    node.payload.map((field) => [
      field.expr.id,
      defined(layout.keys[keyOf(field.expr)] ?? layout.payload[payload.indexOf(field)]),
    ]),
  );
  const rangeOf = (key: number): KeyRange =>
    states.reduce(
      ({ lowest, highest }, { ranges }) => {
        const [low, high] = [readI64(ranges + key * RANGE_BYTES), readI64(ranges + key * RANGE_BYTES + 8)];
        return { lowest: low < lowest ? low : lowest, highest: high > highest ? high : highest };
      },
      { lowest: 2n ** 63n - 1n, highest: -(2n ** 63n) },
    );
  return { layout, fields, runs, rows: totalRows(runs), rangeOf };
}

function hasOneIntegerKey({ keys }: Join, layout: RowLayout): boolean {
  return keys.length === 1 && layout.keys[0]?.lane === Lane.Int && !keys[0]?.nullsEqual;
}

function emptyIndex(node: Join, side: BuildSide, execution: Execution, arena: Arena): JoinIndex {
  if (execution.settings.direct_arrays === 'on' && hasOneIntegerKey(node, side.layout)) {
    const range = side.rangeOf(0);
    const span = spanOf(range);
    if (span <= Math.min(Math.max(MOST_SLOTS_PER_ROW * side.rows, ALWAYS_AFFORDABLE_SLOTS), MOST_SLOTS)) {
      execution.note(node, 'array');
      return { kind: 'array', heads: arena.allocateZeroed((span + 1) * 4), lowest: range.lowest, span };
    }
  }
  const slotBits = slotBitsFor(node.keys.length > 0 ? side.rows : 1);
  return { kind: 'hash', slots: arena.allocateZeroed(8 * 2 ** slotBits), slotBits, seed: node.id + 1 };
}

async function link(node: Join, side: BuildSide, execution: Execution, arena: Arena): Promise<JoinTable> {
  const { layout, fields, rows } = side;
  const morselRows = execution.morselRowsFor(rows);
  const index = emptyIndex(node, side, execution, arena);
  const runs = side.runs.toReversed();
  const repeats = new Slots<true>(arena);
  // Without keys there is one chain, over which threads would only contend.
  const size = { morsels: new Morsels(runs, morselRows).count, rows: node.keys.length > 0 ? rows : 0 };
  await execution.run(node, { kind: 'link', layout, index, runs, morselRows }, size, repeats);
  const table = { layout, fields, index, isUnique: repeats.states.length === 0 };
  if (node.ranges.length === 0 || table.isUnique) return table;
  const bounds = layout.payload.slice(-node.ranges.length);
  const sorted = await sortRuns(node, side.runs, rangeOrder(layout, node.ranges, bounds), execution, arena);
  return {
    ...table,
    rangeIndex: execution.timed(node, () => buildRangeIndex(layout, node.ranges, bounds, sorted, arena)),
  };
}

/** A key's filter is built when the first scan that would gain from it asks. */
function keySource(node: Join, side: BuildSide, isUnique: boolean, execution: Execution, arena: Arena): KeySource {
  const { runs, rows, layout } = side;
  const morselRows = execution.morselRowsFor(rows);
  const built = new Map<number, KeyFilter>();
  const filterOf: KeySource['filterOf'] = async (key, scanned) => {
    const range = side.rangeOf(key);
    const holdsEveryValue = isUnique && node.keys.length === 1 && rows >= spanOf(scanned.range);
    if (built.has(key) || rows > scanned.rows || (holdsEveryValue && rows >= spanOf(range))) return built.get(key);
    const filter = emptyKeyFilter(range, rows, scanned.rows, arena);
    const job = { kind: 'key filter', filter, field: defined(layout.keys[key]), runs, morselRows } as const;
    await execution.run(node, job, { morsels: new Morsels(runs, morselRows).count, rows }, new Slots(arena));
    built.set(key, filter);
    return filter;
  };
  const valuesOf: KeySource['valuesOf'] = (key) => {
    if (rows > MOST_INDEX_KEYS) return undefined;
    const [{ lane, offset }, { type }] = [defined(layout.keys[key]), defined(node.keys[key]).build.expr];
    return runs.flatMap(({ address, count, stride }) =>
      Array.from({ length: count }, (_, i) => readValue(type, lane, address + i * stride + offset)),
    );
  };
  return { filterOf, valuesOf };
}

export async function joinStreams(node: Join, execution: Execution, arena: Arena): Promise<Stream[]> {
  const { id, type, keys, ranges, residual, outputs, mark } = node;
  const side = await storeBuildSide(node, execution, arena);
  if (side.rows === 0 && !KEEPING_PROBE_ROWS.includes(type)) return [];
  const table = await link(node, side, execution, arena);
  execution.keySources.set(id, keySource(node, side, table.isUnique, execution, arena));
  const probing = through(await execution.streamsOf(node.probe, arena), {
    kind: 'probe',
    ...{ node: id, type, keys, ranges, residual, outputs, mark, table },
  });
  if (!GIVING_BUILD_ROWS.includes(type)) return probing;
  // Streams run in order, so every probe is over before this one looks at the flags.
  const columns = outputs.map((column) => ({ column, from: table.fields.get(column.id) }));
  const only = { link: table.layout.reserved, flagged: type === 'right semi' };
  return [...probing, { source: { kind: 'rows', node: id, runs: side.runs, columns, only }, operators: [] }];
}
