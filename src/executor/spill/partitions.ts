// Spilled rows, divided by a hash of their key so that each partition can be finished on its own. The hash is of the
// values alone, so the two sides of a join agree, whatever their layouts.
import type { Arena } from '../../kernels/arena.js';
import { setWord, wordAt, writeWords } from '../../kernels/records.js';
import { kernels } from '../../kernels/runtime.js';
import { formatSize } from '../../types/settings.js';
import type { Execution } from '../execution.js';
import { listRows, type RowRun, totalRows } from '../rows/row-store.js';
import { footprintOf, type Page, pageWaves, type RowShape, type Spill, writePages } from './pages.js';

const BITS = 6;
export const PARTITIONS = 2 ** BITS;
/** A partition that is still too large after so many divisions has one huge key, and no hash will split that. */
export const MOST_DIVISIONS = 4;

/** The pages of each partition. */
export type Partitions = Page[][];

export function noPartitions(): Partitions {
  return Array.from({ length: PARTITIONS }, () => []);
}

export function joinPartitions(all: readonly (Partitions | undefined)[]): Partitions {
  return noPartitions().map((_, i) => all.flatMap((partitions) => partitions?.[i] ?? []));
}

/** Adds rows to partitions, on any thread. `depth` counts the divisions that they have been through. */
export function spillRows(
  runs: readonly RowRun[],
  shape: RowShape,
  depth: number,
  spill: Spill,
  into: Partitions,
  arena: Arena,
): void {
  const count = totalRows(runs);
  if (count === 0) return;
  const [rows, ids, sorted] = [arena.allocate(count * 4 + 64), arena.allocate(count), arena.allocate(count * 4)];
  let listed = 0;
  for (const run of runs) {
    listRows(run, 0, run.count, rows + listed * 4);
    listed += run.count;
  }
  const keys = writeWords(
    arena,
    shape.keys.flatMap(({ lane, offset }) => [lane, offset]),
  );
  const cursors = arena.allocateZeroed(PARTITIONS * 4);
  kernels.assignPartitions(rows, count, keys, shape.keys.length, depth, BITS, ids, cursors);
  const starts = [0];
  for (let i = 0, start = 0; i < PARTITIONS; i++) {
    const size = wordAt(cursors, i);
    setWord(cursors, i, start);
    starts.push((start += size));
  }
  kernels.listByPartition(rows, count, ids, cursors, sorted);
  for (const [i, pages] of into.entries()) {
    const [start = 0, end = 0] = starts.slice(i, i + 2);
    for (const page of end > start ? writePages(sorted + start * 4, end - start, shape, spill, arena) : [])
      pages.push(page);
  }
}

/** The spilled rows of one input. */
export interface Spilled {
  readonly partitions: Partitions;
  readonly shape: RowShape;
  readonly spill: Spill;
}

function* divide(
  pages: readonly Page[],
  { shape, spill }: Spilled,
  depth: number,
  arena: Arena,
): Generator<undefined, Spilled> {
  const [partitions, scratch] = [noPartitions(), arena.child()];
  for (const runs of pageWaves(pages, shape, spill, arena)) {
    spillRows(runs, shape, depth, spill, partitions, scratch);
    scratch.reset();
    yield;
  }
  return { partitions, shape, spill };
}

/**
 * For each partition, its pages in each input. It is divided again until those of the first input fit in memory, with
 * `rowBytes` more for each row.
 */
export async function* fittingPartitions(
  inputs: readonly Spilled[],
  rowBytes: number,
  execution: Execution,
  arena: Arena,
  depth = 1,
): AsyncGenerator<Page[][]> {
  for (let i = 0; i < PARTITIONS; i++) {
    const pages = inputs.map(({ partitions }) => partitions[i] ?? []);
    const [held = []] = pages;
    const isSmall = totalRows(held) <= execution.settings.vector_size;
    if (isSmall || depth === MOST_DIVISIONS || footprintOf(held, rowBytes) <= execution.allowance) {
      if (pages.some(({ length }) => length > 0)) yield pages;
      continue;
    }
    const divided = [];
    for (const [side, input] of inputs.entries())
      divided.push(await execution.resources.scheduler.pace(divide(pages[side] ?? [], input, depth, arena)));
    yield* fittingPartitions(divided, rowBytes, execution, arena, depth + 1);
  }
}

export function describeSpill(pages: readonly (readonly Page[])[]): string {
  return `spilled=${formatSize(footprintOf(pages.flat(), 0))}`;
}
