// A hash join: the build side is stored and linked first, then the probe side streams past it. If the build side does not
// fit in memory, both sides are spilled, and joined a partition at a time.
import type { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { readValue } from '../../kernels/lanes.js';
import { MOST_INDEX_KEYS } from '../../optimizer/choose-index.js';
import type { Join, JoinType } from '../../optimizer/physical-plan.js';
import { defined } from '../../types/errors.js';
import { type Execution, type KeySource, type Stream, through } from '../execution.js';
import { NO_NODE } from '../pipeline.js';
import { slotBitsFor } from '../rows/key-encoder.js';
import type { RowLayout } from '../rows/row-layout.js';
import { totalRows } from '../rows/row-store.js';
import { Morsels } from '../scheduling/morsels.js';
import { Slots } from '../scheduling/scheduler.js';
import { sortRuns } from '../sort/sort-runs.js';
import { pageWaves, readPages } from '../spill/pages.js';
import { fittingPartitions, type Spilled } from '../spill/fitting-partitions.js';
import { describeSpill } from '../spill/partitions.js';
import { SLOT_BYTES } from './build-sink.js';
import { emptyKeyFilter, type KeyFilter, spanOf } from './key-filter.js';
import type { JoinIndex } from './link-rows.js';
import type { JoinTable } from './prober.js';
import { buildRangeIndex, rangeOrder } from './range-index.js';
import { spillProbeSide, storeBuildSide, type StoredSide } from './store-side.js';

/** An array this sparse still takes no more than a few times the bytes of a hash table, and no hashing. */
const MOST_SLOTS_PER_ROW = 16;
const ALWAYS_AFFORDABLE_SLOTS = 1024;
const MOST_SLOTS = 2 ** 28;

const KEEPING_PROBE_ROWS: readonly JoinType[] = ['left', 'full', 'anti', 'mark'];
const GIVING_BUILD_ROWS: readonly JoinType[] = ['right', 'full', 'right semi', 'right anti'];

function hasOneIntegerKey({ keys }: Join, layout: RowLayout): boolean {
  return keys.length === 1 && layout.keys[0]?.lane === Lane.Int && !keys[0]?.nullsEqual;
}

function emptyIndex(node: Join, side: StoredSide, execution: Execution, arena: Arena): JoinIndex {
  if (execution.settings.direct_arrays === 'on' && !side.spilled && hasOneIntegerKey(node, side.layout)) {
    const range = side.rangeOf(0);
    const span = spanOf(range);
    const affordable = Math.min(
      MOST_SLOTS_PER_ROW * side.rows,
      Math.max(execution.allowance, side.rows * SLOT_BYTES) / 4,
    );
    if (span <= Math.min(Math.max(affordable, ALWAYS_AFFORDABLE_SLOTS), MOST_SLOTS)) {
      execution.note(node, 'array');
      return { kind: 'array', heads: arena.allocateZeroed((span + 1) * 4), lowest: range.lowest, span };
    }
  }
  const slotBits = slotBitsFor(node.keys.length > 0 ? side.rows : 1);
  return { kind: 'hash', slots: arena.allocateZeroed(8 * 2 ** slotBits), slotBits, seed: node.id + 1 };
}

async function link(node: Join, side: StoredSide, execution: Execution, arena: Arena): Promise<JoinTable> {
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
function keySource(node: Join, side: StoredSide, isUnique: boolean, execution: Execution, arena: Arena): KeySource {
  const { runs, rows, layout } = side;
  const morselRows = execution.morselRowsFor(rows);
  const built = new Map<number, KeyFilter>();
  const filterOf: KeySource['filterOf'] = async (key, scanned) => {
    const range = side.rangeOf(key);
    const holdsEveryValue = isUnique && node.keys.length === 1 && rows >= spanOf(scanned.range);
    if (built.has(key) || rows >= scanned.rows || (holdsEveryValue && rows >= spanOf(range))) return built.get(key);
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

function probing(node: Join, probe: readonly Stream[], table: JoinTable): Stream[] {
  const { id, type, keys, ranges, residual, outputs, mark } = node;
  return through(probe, { kind: 'probe', node: id, type, keys, ranges, residual, outputs, mark, table });
}

/** Streams run in order, so every probe is over before this one looks at the flags. */
function buildRows({ id, type, outputs }: Join, { runs, fields, layout }: StoredSide): Stream[] {
  if (!GIVING_BUILD_ROWS.includes(type)) return [];
  const columns = outputs.map((column) => ({ column, from: fields.get(column.id) }));
  const only = { link: layout.reserved, flagged: type === 'right semi' };
  return [{ source: { kind: 'rows', node: id, runs, columns, only }, operators: [] }];
}

async function* joinPartitions(
  node: Join,
  sides: readonly [StoredSide, StoredSide],
  execution: Execution,
  arena: Arena,
): AsyncGenerator<Stream> {
  const [build, probe] = sides.map(({ spilled }) => defined(spilled)) as [Spilled, Spilled];
  const columns = node.probe.outputs.map((column) => ({ column, from: sides[1].fields.get(column.id) }));
  const own = arena.child();
  execution.note(node, describeSpill([...build.partitions, ...probe.partitions]));
  for await (const [buildPages = [], probePages = []] of fittingPartitions(
    [build, probe],
    SLOT_BYTES,
    execution,
    arena,
  )) {
    if (buildPages.length === 0 && !KEEPING_PROBE_ROWS.includes(node.type)) continue;
    const stored = await execution.pace(node, readPages(buildPages, build.shape, build.spill, own));
    const side = { ...sides[0], runs: stored, rows: totalRows(stored) };
    const table = await link(node, side, execution, own);
    for (const runs of pageWaves(probePages, probe.shape, probe.spill, own))
      yield* probing(node, [{ source: { kind: 'rows', node: NO_NODE, runs, columns }, operators: [] }], table);
    yield* buildRows(node, side);
    own.reset();
  }
}

export async function joinStreams(node: Join, execution: Execution, arena: Arena): Promise<Stream[]> {
  const side = await storeBuildSide(node, execution, arena);
  if (side.spilled) {
    execution.keySources.delete(node.id);
    const waves = joinPartitions(node, [side, await spillProbeSide(node, execution, arena)], execution, arena);
    return [{ source: { kind: 'waves', waves }, operators: [] }];
  }
  if (side.rows === 0 && !KEEPING_PROBE_ROWS.includes(node.type)) return [];
  const table = await link(node, side, execution, arena);
  execution.keySources.set(node.id, keySource(node, side, table.isUnique, execution, arena));
  return [...probing(node, await execution.streamsOf(node.probe, arena), table), ...buildRows(node, side)];
}
