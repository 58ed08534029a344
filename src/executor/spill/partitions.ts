// Spilled rows, divided by a hash of their key so that each partition can be finished on its own. The hash is of the
// values alone, so the two sides of a join agree, whatever their layouts.
import type { Arena } from '../../kernels/arena.js';
import { setWord, wordAt, writeWords } from '../../kernels/records.js';
import { kernels } from '../../kernels/runtime.js';
import { formatSize } from '../../types/settings.js';
import { listRows, type RowRun, totalRows } from '../rows/row-store.js';
import { footprintOf, type Page, type RowShape, type Spill, writePages } from './pages.js';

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

export function describeSpill(pages: readonly (readonly Page[])[]): string {
  return `spilled=${formatSize(footprintOf(pages.flat(), 0))}`;
}
