// The values of one build key, as a bitmap or a Bloom filter for the scans below the probe side.
import type { Arena } from '../../kernels/arena.js';
import { kernels } from '../../kernels/runtime.js';
import type { RowField } from '../rows/row-layout.js';
import type { RowRun } from '../rows/row-store.js';
import { Morsels } from '../scheduling/morsels.js';
import { morselwise, type Task } from '../scheduling/task.js';

export interface KeyRange {
  readonly lowest: bigint;
  readonly highest: bigint;
}

export interface KeyFilter extends KeyRange {
  readonly bits: number;
  /** The number of bits of a bitmap. */
  readonly span: number;
  /** Takes a hash to a word of a Bloom filter; 0 for a bitmap. */
  readonly shift: number;
}

export interface KeyFilterJob {
  readonly kind: 'key filter';
  readonly filter: KeyFilter;
  readonly field: RowField;
  readonly runs: readonly RowRun[];
  readonly morselRows: number;
}

/** A bitmap is exact and cheaper to test, as long as it stays in the cache or near the size of the rows. */
const CACHED_BITMAP_BITS = 2 ** 24;
const MOST_BITS_PER_KEY = 128;
const BLOOM_BITS_PER_KEY = 16;

export function spanOf({ lowest, highest }: KeyRange): number {
  return Math.max(Number(highest - lowest) + 1, 0);
}

export function emptyKeyFilter(range: KeyRange, keys: number, scannedRows: number, arena: Arena): KeyFilter {
  const span = spanOf(range);
  const affordable = Math.max(Math.min(CACHED_BITMAP_BITS, 64 * scannedRows), MOST_BITS_PER_KEY * keys);
  if (span <= Math.min(affordable, 2 ** 31))
    return { ...range, span, shift: 0, bits: arena.allocateZeroed(Math.floor(span / 32) * 4 + 4) };
  const wordBits = Math.max(Math.ceil(Math.log2((keys * BLOOM_BITS_PER_KEY) / 32)), 4);
  return { ...range, span: 0, shift: 32 - wordBits, bits: arena.allocateZeroed(4 * 2 ** wordBits) };
}

export function keyFilterTask({ filter, field, runs, morselRows }: KeyFilterJob): Task {
  const morsels = new Morsels(runs, morselRows);
  return morselwise((morsel) => {
    const { part, start, end } = morsels.locate(morsel);
    const { address, stride } = part;
    const { lowest, shift, bits } = filter;
    const rows = address + start * stride;
    kernels.addToKeyFilter(rows, stride, end - start, field.offset, field.nullOffset, lowest, shift, bits);
  });
}
