// A table is pinned a few row groups at a time, so that the rest of it can be evicted.
import type { Arena } from '../../kernels/arena.js';
import type { Slicing } from '../../optimizer/physical-plan.js';
import { ROW_ID, type Scan } from '../../planner/plan.js';
import type { Pins } from '../../storage/buffer-pool.js';
import { rowsBefore } from '../../storage/row-positions.js';
import { defined } from '../../types/errors.js';
import type { Resources } from '../execution.js';
import { pinTrees } from '../ptree/tree-access.js';
import type { Stretch } from './plan-scan.js';
import type { GroupSpan } from './table-source.js';

type TableRead = Pick<Scan, 'table' | 'columns' | 'numbered'> & { readonly slicing?: Slicing };

const MEMORY_SHARE = 1 / 8;
const MOST_AT_ONCE = 2;
const AT_ONCE_SHARE = 1 / 256;
/** What a wave reads from a file starts small and doubles, since a LIMIT may need no more. */
const FIRST_READ_BYTES = 2 ** 21;

export function pinSpan(
  { table, columns, numbered, slicing }: TableRead,
  { group, first, count }: Stretch,
  pins: Pins,
): GroupSpan {
  const rowGroup = defined(table.rowGroups[group]);
  const { segments, deleted } = rowGroup;
  return {
    group,
    first,
    count,
    segments: columns.map(({ index }) => (index === ROW_ID ? 0 : pins.pin(defined(segments[index]).block))),
    deleted: deleted ? pins.pin(deleted.bitmap) : 0,
    rowsBefore: numbered ? rowsBefore(table, group) : undefined,
    trees: slicing && pinTrees(slicing, rowGroup, pins),
  };
}

/** Undefined unless the scan is too small to be worth any waves. The pins last as long as `arena`. */
export function pinAtOnce(
  scan: TableRead,
  stretches: readonly Stretch[],
  all: Pins,
  arena: Arena,
): GroupSpan[] | undefined {
  if (stretches.length > MOST_AT_ONCE) return undefined;
  let bytes = 0;
  for (const { group } of stretches)
    for (const { index } of scan.columns) bytes += scan.table.rowGroups[group]?.segments[index]?.block.bytes ?? 0;
  if (bytes > all.pool.budget.limit * AT_ONCE_SHARE) return undefined;
  const pins = all.child();
  arena.onReset(() => {
    pins.release();
  });
  return stretches.map((stretch) => pinSpan(scan, stretch, pins));
}

function* pinWave(
  scan: TableRead,
  stretches: readonly Stretch[],
  start: number,
  mostRead: number,
  pins: Pins,
): Generator<undefined, GroupSpan[]> {
  const { pool } = pins;
  const spans: GroupSpan[] = [];
  let [bytes, read] = [0, 0];
  for (
    let stretch;
    bytes < pool.budget.limit * MEMORY_SHARE && read < mostRead && (stretch = stretches[start + spans.length]);
  ) {
    const before = read;
    for (const { index } of spans.at(-1)?.group === stretch.group ? [] : scan.columns) {
      const block = scan.table.rowGroups[stretch.group]?.segments[index]?.block;
      bytes += block?.bytes ?? 0;
      if (block && !pool.isInMemory(block)) read += block.bytes;
    }
    spans.push(pinSpan(scan, stretch, pins));
    if (read > before) yield;
  }
  return spans;
}

export async function* tableWaves(
  scan: TableRead,
  stretches: readonly Stretch[],
  { pins: all, scheduler }: Resources,
): AsyncGenerator<GroupSpan[]> {
  for (let [start, mostRead] = [0, FIRST_READ_BYTES]; start < stretches.length; mostRead *= 2) {
    const pins = all.child();
    try {
      const spans = await scheduler.pace(pinWave(scan, stretches, start, mostRead, pins));
      start += spans.length;
      yield spans;
    } finally {
      pins.release();
    }
  }
}
