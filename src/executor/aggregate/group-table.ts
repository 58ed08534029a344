// One thread's groups, and the ways to find the group of each row: a code from small ranges of
// integers, in an array or a hash table; a hash table of any keys; or a cache over dictionary codes in front of that.
import type { Arena } from '../../kernels/arena.js';
import { kernels, readU32 } from '../../kernels/runtime.js';
import type { Dictionary, Vector, Workspace } from '../../kernels/vector.js';
import type { GroupKey } from '../../optimizer/physical-plan.js';
import { defined } from '../../types/errors.js';
import { KeyEncoder, slotBitsFor } from '../rows/key-encoder.js';
import { storeKeys } from '../rows/row-fields.js';
import type { RowLayout } from '../rows/row-layout.js';
import { commitRows, emptyStore, reserveRows, type RowStore } from '../rows/row-store.js';

export interface GroupShape {
  readonly layout: RowLayout;
  /** One for each key, if together they make a 32-bit code. */
  readonly ranges?: readonly NonNullable<GroupKey['range']>[];
  /** What is known of each key, if they make no code. */
  readonly keyRanges?: readonly GroupKey['range'][];
  /** The codes index an array. Without keys, it has one slot. */
  readonly isArray?: boolean;
  readonly seed: number;
}

/** Plain data, so that it can pass between threads. */
export interface GroupTable {
  readonly store: RowStore;
  /** Of the array or of the hash table; 0 until there are rows. */
  slots: number;
  slotBits: number;
}

/** Lists the group's row for each row of the keys, and gives the list's address. */
export type GroupFinder = (keys: readonly Vector[], count: number) => number;

const MOST_CACHED_CODES = 2 ** 16;

export function emptyTable({ layout }: GroupShape): GroupTable {
  return { store: emptyStore(layout.stride), slots: 0, slotBits: 0 };
}

export function arraySize(ranges: GroupShape['ranges'] = []): number {
  return ranges.reduce((product, { size }) => product * size, 1);
}

function codeFinder(
  { layout, ranges = [], isArray, seed }: GroupShape,
  table: GroupTable,
  arena: Arena,
  workspace: Workspace,
): GroupFinder {
  const [codes, starters, rows] = [workspace.list(), workspace.list(), workspace.list()];
  const { stride } = layout;
  let listed = 0;
  return (keys, count) => {
    if (isArray) table.slots ||= arena.allocateZeroed(arraySize(ranges) * 4);
    else makeRoom(table, count, arena);
    if (ranges.length === 0 && table.store.rows > 0) {
      if (count > listed) kernels.sequence(readU32(table.slots), 0, (listed = count), rows);
      return rows;
    }
    kernels.fillBytes(codes, 0, count * 4);
    for (const [i, { lowest, size }] of ranges.entries()) {
      const { data, validity } = defined(keys[i]);
      kernels.appendIntDigit(data, validity, count, lowest, size, codes);
    }
    const fresh = reserveRows(table.store, Math.min(count, arraySize(ranges)), arena);
    const started = isArray
      ? kernels.findDirectGroups(codes, count, table.slots, fresh, stride, starters, rows)
      : kernels.findCodedGroups(codes, count, seed, table.slots, 32 - table.slotBits, fresh, stride, starters, rows);
    if (started > 0)
      storeKeys(layout.keys, keys, { rows: fresh, stride, selection: starters, count: started, arena: 0 });
    commitRows(table.store, started);
    return rows;
  };
}

function makeRoom(table: GroupTable, count: number, arena: Arena): void {
  const needed = slotBitsFor(table.store.rows + count);
  if (needed <= table.slotBits) return;
  // Small tables grow fourfold, to rehash less often.
  const slotBits = table.slots && needed < 20 ? needed + 1 : needed;
  const slots = arena.zeroedBlock(8 * 2 ** slotBits);
  if (table.slots) {
    kernels.rehash(table.slots, 2 ** table.slotBits, slots, 32 - slotBits);
    arena.free(table.slots);
  }
  Object.assign(table, { slots, slotBits });
}

function hashFinder({ layout, seed }: GroupShape, table: GroupTable, arena: Arena, workspace: Workspace): GroupFinder {
  const { words, texts, stride } = layout;
  const encoder = new KeyEncoder(workspace, layout, seed);
  const rows = workspace.list();
  return (vectors, count) => {
    makeRoom(table, count, arena);
    const keys = encoder.encode(vectors, count);
    const fresh = reserveRows(table.store, count, arena);
    const { slots, slotBits } = table;
    commitRows(
      table.store,
      kernels.findGroups(
        keys,
        encoder.hashes,
        count,
        words,
        texts,
        slots,
        32 - slotBits,
        fresh,
        stride,
        arena.address,
        rows,
      ),
    );
    return rows;
  };
}

/** While the keys come with the same small dictionaries, or lie in small ranges, their codes lead straight to the groups. */
function cachingFinder(find: GroupFinder, { layout, keyRanges = [] }: GroupShape, workspace: Workspace): GroupFinder {
  const [codes, rows, missing] = [workspace.list(), workspace.list(), workspace.list()];
  const buffers = layout.keys.map(({ lane }) => workspace.buffer(lane));
  const arena = workspace.arena.child();
  let dictionaries: readonly (Dictionary | undefined)[] = [];
  let cache = 0;
  return (keys, count) => {
    const size = keys.reduce(
      (product, { coded }, i) => product * (coded ? coded.dictionary.size + 1 : (keyRanges[i]?.size ?? Infinity)),
      1,
    );
    if (size > MOST_CACHED_CODES) return find(keys, count);
    if (keys.some(({ coded }, i) => coded?.dictionary !== dictionaries[i])) {
      dictionaries = keys.map(({ coded }) => coded?.dictionary);
      arena.reset();
      cache = arena.allocateZeroed(size * 4);
    }
    kernels.fillBytes(codes, 0, count * 4);
    for (const [i, key] of keys.entries()) {
      const [{ coded, validity }, range] = [key, keyRanges[i]];
      if (coded) kernels.appendCodeDigit(coded.codes, validity, count, coded.dictionary.size + 1, codes);
      else if (range) kernels.appendIntDigit(key.data, validity, count, range.lowest, range.size, codes);
    }
    if (kernels.findCachedGroups(codes, count, cache, rows)) return rows;
    const misses = kernels.listUncached(codes, count, cache, rows, missing);
    const uncached = keys.map((key, i) => defined(buffers[i]).gather(key, rows, misses));
    kernels.scatter(4, find(uncached, misses), missing, misses, cache);
    kernels.gather(4, cache, codes, count, rows);
    return rows;
  };
}

/** New rows, and the table itself, go to `arena`. */
export function groupFinder(shape: GroupShape, table: GroupTable, arena: Arena, workspace: Workspace): GroupFinder {
  if (shape.ranges) return codeFinder(shape, table, arena, workspace);
  const find = hashFinder(shape, table, arena, workspace);
  return shape.layout.texts > 0 ? cachingFinder(find, shape, workspace) : find;
}
