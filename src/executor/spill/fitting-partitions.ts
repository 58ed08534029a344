// Divides spilled partitions again until they fit in memory.
import type { Arena } from '../../kernels/arena.js';
import type { Execution } from '../execution.js';
import { totalRows } from '../rows/row-store.js';
import { footprintOf, type Page, pageWaves, type RowShape, type Spill } from './pages.js';
import { MOST_DIVISIONS, noPartitions, PARTITIONS, type Partitions, spillRows } from './partitions.js';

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
