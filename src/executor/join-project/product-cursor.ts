// One thread's way through the rows of a product. It holds a row's counters and a vector's worth of pairs beyond that.
import type { Arena } from '../../kernels/arena.js';
import { ChannelField, Lane, ProductField, Symmetry, TILE_ROWS } from '../../kernels/assembly/abi.js';
import { wordAt, writeRecord, writeWords } from '../../kernels/records.js';
import { heap, kernels } from '../../kernels/runtime.js';
import { defined } from '../../types/errors.js';
import { fillTile } from './heavy-part.js';
import { type Product, wantsOnlyPairs } from './prepare-product.js';

/** Where a cursor stages its results: lists of ids, and of 64-bit totals. */
export interface Staging {
  readonly ids: readonly number[];
  readonly counts: number;
  readonly channels: readonly number[];
}

export interface Cursor extends Staging {
  open(morsel: number): void;
  /** How many results it has staged, or undefined at the end of the morsel. */
  next(): number | undefined;
}

export const STAGED_RESULTS = 2048;
/** SIMD loops read whole registers. */
export const SPARE_RESULTS = 16;

export class ProductCursor implements Cursor {
  readonly ids: readonly number[];
  readonly counts: number;
  readonly channels: readonly number[];
  private readonly record: number;
  private readonly tile: number;
  private row = 0;
  private last = 0;

  /** The light paths are added to the 64-bit counter at `walked`, unless that is 0. */
  constructor(
    private readonly product: Product,
    arena: Arena,
    private readonly walked: number,
  ) {
    const { left, right, lists, split, symmetry, minimum, counted, listed, bounds } = product;
    const capacity = STAGED_RESULTS + SPARE_RESULTS + right.count * (symmetry === Symmetry.Mirrored ? 2 : 1);
    this.ids = [arena.allocate(capacity * 4), arena.allocate(capacity * 4)];
    this.counts = arena.allocate(capacity * 8);
    this.tile = listed ? 0 : arena.allocate(TILE_ROWS * split.columns.count * 4);

    const table: number[] = [];
    const positions: (number | undefined)[] = [];
    this.channels = product.channels.map(({ lane }, i) => {
      // Without weights, a sum is the count of keys.
      if (i === counted || (lane === Lane.Int && counted === undefined && !left.weights[i] && !right.weights[i]))
        return this.counts;
      const [start, out] = [(positions[i] = table.length), arena.allocate(capacity * 8)];
      table[start + ChannelField.Lane] = lane;
      table[start + ChannelField.Left] = left.weights[i] ?? 0;
      table[start + ChannelField.Right] = lists?.weights[i] ?? 0;
      table[start + ChannelField.Sums] = arena.allocateZeroed(right.count * 8);
      return (table[start + ChannelField.Out] = out);
    });
    const channels = writeWords(arena, table);
    const tested = positions[minimum?.channel ?? -1];
    const weighing = (i: number): number =>
      writeRecord(arena, { [ChannelField.Left]: left.weights[i] ?? 0, [ChannelField.Right]: lists?.weights[i] ?? 0 });
    this.record = writeRecord(arena, {
      [ProductField.Left]: left.record,
      [ProductField.Right]: lists?.record ?? 0,
      [ProductField.Columns]: right.count,
      [ProductField.ColumnIds]: right.ids,
      [ProductField.KeyPlaces]: product.places,
      [ProductField.HeavyRows]: split.rows.count,
      [ProductField.HeavyColumns]: split.columns.count,
      [ProductField.Symmetry]: symmetry,
      [ProductField.Minimum]: Math.min(minimum?.count ?? 1, 2 ** 32 - 1),
      [ProductField.MinimumChannel]: tested === undefined ? 0 : channels + tested * 4,
      [ProductField.CountedChannel]: counted === undefined ? 0 : weighing(counted),
      [ProductField.Channels]: channels,
      [ProductField.ChannelCount]: table.length / ChannelField.Size,
      [ProductField.Counters]: arena.allocateZeroed((right.count + SPARE_RESULTS) * 4),
      [ProductField.Tile]: this.tile,
      [ProductField.Lists]: listed ? writeWords(arena, [...listed, 0]) : 0,
      [ProductField.FirstListedRow]: defined(bounds[0]),
      [ProductField.OutRows]: defined(this.ids[0]),
      [ProductField.OutColumns]: defined(this.ids[1]),
      [ProductField.OutCounts]: this.counts,
      [ProductField.Paths]: 0,
    });
  }

  open(morsel: number): void {
    const { bounds, heavy, listed, split, symmetry } = this.product;
    const [first, last] = ([this.row, this.last] = [defined(bounds[morsel]), defined(bounds[morsel + 1])]);
    if (!heavy || listed || first >= split.rows.count) return;
    const width = split.columns.count;
    const columns = symmetry === Symmetry.None ? width : last;
    fillTile(heavy, { first, last, columns, width }, wantsOnlyPairs(this.product), this.tile);
  }

  next(): number | undefined {
    const { record, walked } = this;
    if (this.row === this.last) return undefined;
    this.row = kernels.multiplyRows(record, this.row, this.last, STAGED_RESULTS);
    if (walked) Atomics.add(heap.i64, walked >>> 3, BigInt(wordAt(record, ProductField.Paths)));
    return wordAt(record, ProductField.Staged);
  }
}
