import type { Arena } from '../../kernels/arena.js';
import { kernels } from '../../kernels/runtime.js';
import { defined } from '../../types/errors.js';

const LARGEST_CHUNK = 1024 * 1024;

/** Rows in memory: consecutive ones, or with `stride` 0 a list of their addresses. */
export interface RowRun {
  readonly address: number;
  readonly count: number;
  readonly stride: number;
}

/** One thread's rows, which never move. It is plain data, so that it can pass between threads. */
export interface RowStore {
  readonly stride: number;
  readonly runs: { readonly address: number; count: number; readonly stride: number; readonly order: number }[];
  rows: number;
  /** The next free row, the end of the zeroed bytes after it, and the end of their chunk. */
  cursor: number;
  zeroed: number;
  end: number;
}

export function emptyStore(stride: number): RowStore {
  return { stride, runs: [], rows: 0, cursor: 0, zeroed: 0, end: 0 };
}

/** The address of `count` zeroed rows, of which `commitRows` then keeps the first so many. */
export function reserveRows(store: RowStore, count: number, arena: Arena): number {
  const bytes = count * store.stride;
  if (store.cursor + bytes > store.end) {
    const size = Math.max(Math.min(store.rows * store.stride, LARGEST_CHUNK), (store.end ? 4 : 1) * bytes);
    store.cursor = store.zeroed = arena.allocate(size);
    store.end = store.cursor + size;
  }
  // Zeroing rows just before they are filled touches each cache line once.
  const missing = store.cursor + bytes - store.zeroed;
  if (missing > 0) kernels.fillBytes(store.zeroed, 0, missing);
  store.zeroed += Math.max(missing, 0);
  return store.cursor;
}

/** `order` says where the rows stand among those of all threads. */
export function commitRows(store: RowStore, count: number, order = 0): void {
  if (count === 0) return;
  const { runs, cursor, stride } = store;
  const last = runs.at(-1);
  if (last?.order === order && last.address + last.count * stride === cursor) last.count += count;
  else runs.push({ address: cursor, count, stride, order });
  store.cursor += count * stride;
  store.rows += count;
}

export function runsInOrder(stores: readonly RowStore[]): RowRun[] {
  return stores.flatMap(({ runs }) => runs).sort((a, b) => a.order - b.order);
}

/** The `count` rows that were committed last. */
export function lastRuns({ runs, stride }: RowStore, count: number): RowRun[] {
  const last: RowRun[] = [];
  for (let [i, left] = [runs.length - 1, count]; left > 0; i--) {
    const run = defined(runs[i]);
    const taken = Math.min(run.count, left);
    last.push({ address: run.address + (run.count - taken) * stride, count: taken, stride });
    left -= taken;
  }
  return last.reverse();
}

export function totalRows(runs: readonly { readonly count: number }[]): number {
  return runs.reduce((rows, { count }) => rows + count, 0);
}

/** The addresses of `count` rows of a run from row `start` on. They may be written to `scratch`. */
export function listRows({ address, stride }: RowRun, start: number, count: number, scratch: number): number {
  if (stride === 0) return address + start * 4;
  kernels.sequence(address + start * stride, stride, count, scratch);
  return scratch;
}
