// The heavy values of both sides as sets of heavy keys: rows of bits, or BatMaps.
import type { Arena } from '../../kernels/arena.js';
import { TILE_ROWS } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import { overRows, type Rows, type Steps } from './matrix.js';
import { type Split, wordsFor } from './thresholds.js';

export interface HeavyPart {
  readonly kernel: 'bitmap' | 'batmap';
  /** The addresses of the bit rows, or of the lists of maps. */
  readonly left: number;
  readonly right: number;
  /** In a bit row. */
  readonly words: number;
  /** The keys that some BatMap could not hold, and that are light for that reason. */
  readonly repaired: number;
}

/** `places` gives each index its bit, or is 0 for the index itself. The rows are padded to whole tiles. */
export function* bitRows(rows: Rows, count: number, places: number, words: number, arena: Arena): Steps<number> {
  const bits = arena.allocateZeroed(Math.ceil(count / TILE_ROWS) * TILE_ROWS * words * 16);
  yield* overRows(rows, count, (first, last) => {
    kernels.setBitRows(rows.record, first, last, places, words, bits);
  });
  return bits;
}

export function* buildBitmaps(left: Rows, right: Rows, split: Split, places: number, arena: Arena): Steps<HeavyPart> {
  const words = wordsFor(split.keys.count);
  const rows = yield* bitRows(left, split.rows.count, places, words, arena);
  const columns = right === left ? rows : yield* bitRows(right, split.columns.count, places, words, arena);
  return { kernel: 'bitmap', left: rows, right: columns, words, repaired: 0 };
}

/** A key whose insertion fails anywhere leaves every map and loses its place, so the light part counts its paths. */
export function* buildBatMaps(left: Rows, right: Rows, split: Split, places: number, arena: Arena): Steps<HeavyPart> {
  const bits = Math.max(Math.ceil(Math.log2(split.keys.count)), 6);
  const scratch = arena.child();
  const [nests, failed] = [scratch.allocate(12 * 2 ** bits), scratch.allocateZeroed(split.keys.count)];
  const sides = [
    { rows: left, count: split.rows.count },
    ...(right === left ? [] : [{ rows: right, count: split.columns.count }]),
  ].map((side) => ({ ...side, maps: arena.allocate(side.count * 8) }));
  for (const { rows, count, maps } of sides) {
    const base = arena.allocate(kernels.sizeBatMaps(rows.record, count, places, bits, maps));
    yield* overRows(rows, count, (first, last) => {
      kernels.buildBatMaps(rows.record, first, last, places, bits, maps, base, nests, failed);
    });
  }
  for (const { rows, count, maps } of sides) {
    yield* overRows(rows, count, (first, last) => {
      kernels.eraseFromBatMaps(rows.record, first, last, places, bits, maps, failed);
    });
  }
  const repaired = kernels.demoteKeys(places, left.width, failed);
  scratch.reset();
  return { kernel: 'batmap', left: sides[0]?.maps ?? 0, right: sides.at(-1)?.maps ?? 0, words: 0, repaired };
}

/** Intersects the sets of a tile's rows, from `first` on, with those of the first `columns` of `width`. */
export function fillTile(
  { kernel, left, right, words }: HeavyPart,
  { first, last, columns, width }: { first: number; last: number; columns: number; width: number },
  anyWillDo: boolean,
  tile: number,
): void {
  if (kernel === 'batmap') kernels.batMapTile(left + first * 8, last - first, right, columns, anyWillDo, tile, width);
  else
    (anyWillDo ? kernels.testTile : kernels.countTile)(left + first * words * 16, right, columns, words, tile, width);
}
