// Cuts sorted runs on disk into consecutive stretches of their common order, each small enough to be sorted in memory by
// all threads. The next page always comes from the run whose loaded rows end first; no row on disk is before that end.
import type { Arena } from '../../kernels/arena.js';
import { kernels } from '../../kernels/runtime.js';
import { firstWhere } from '../../types/arrays.js';
import { defined } from '../../types/errors.js';
import type { RowRun } from '../rows/row-store.js';
import { footprintOf, type Page, readPage, type RowShape, type Spill } from '../spill/pages.js';
import { describeOrder, type RowOrder, SORTING_BYTES } from './sort-rows.js';

interface Cursor {
  readonly pages: readonly Page[];
  next: number;
  lastRow: number;
}

/** Sorting is quickest while it stays in the cache. */
const LARGEST_STRETCH = 2 ** 24;

export function* mergeRuns(
  runs: readonly (readonly Page[])[],
  order: readonly RowOrder[],
  shape: RowShape,
  spill: Spill,
  allowance: () => number,
  arena: Arena,
): Generator<RowRun[]> {
  const { stride } = shape;
  const keys = describeOrder(order, arena);
  const isBefore = (a: number, b: number): boolean => kernels.sortsBefore(keys, order.length, a, b) === 1;
  const cursors: Cursor[] = runs.map((pages) => ({ pages, next: 0, lastRow: 0 }));
  let loaded: { readonly block: number; rest: RowRun }[] = [];
  const advance = (cursor: Cursor): number => {
    const page = defined(cursor.pages[cursor.next++]);
    const run = readPage(page, shape, spill, arena);
    loaded.push({ block: run.address, rest: run });
    cursor.lastRow = run.address + (run.count - 1) * stride;
    return footprintOf([page], SORTING_BYTES);
  };
  const hindmost = (): Cursor | undefined =>
    cursors.reduce<Cursor | undefined>(
      (first, cursor) =>
        cursor.next < cursor.pages.length && (!first || isBefore(cursor.lastRow, first.lastRow)) ? cursor : first,
      undefined,
    );
  for (const cursor of cursors) advance(cursor);
  while (loaded.length > 0) {
    let behind = hindmost();
    for (let room = Math.min(allowance() / 2, LARGEST_STRETCH); behind && room > 0; behind = hindmost())
      room -= advance(behind);
    const bound = behind?.lastRow;
    yield loaded.flatMap((page) => {
      const { address, count } = page.rest;
      const ready = bound ? firstWhere(0, count, (row) => isBefore(bound, address + row * stride)) : count;
      page.rest = { address: address + ready * stride, count: count - ready, stride };
      return ready > 0 ? [{ address, count: ready, stride }] : [];
    });
    const [spent, drained] = [
      loaded.filter(({ rest }) => rest.count === 0),
      cursors.filter(({ pages, next, lastRow }) => bound && next < pages.length && !isBefore(bound, lastRow)),
    ];
    loaded = loaded.filter(({ rest }) => rest.count > 0);
    for (const { block } of spent) arena.free(block);
    for (const cursor of drained) advance(cursor);
  }
}
