// Triangles of the relations (x, y), (y, z) and (x, z), split by the degree of y after Alon, Yuster and Zwick. They are
// found for one x at a time, so threads share nothing, and the paths x-y-z through a heavy y are never walked.
import type { Arena } from '../../kernels/arena.js';
import { TriangleField } from '../../kernels/assembly/abi.js';
import { wordAt, writeRecord } from '../../kernels/records.js';
import { kernels, writeU32 } from '../../kernels/runtime.js';
import { outOfRange } from '../../types/cast-value.js';
import { firstWhere } from '../../types/arrays.js';
import { defined } from '../../types/errors.js';
import type { Settings } from '../../types/settings.js';
import { BIGINT } from '../../types/sql-type.js';
import { bitRows } from './heavy-part.js';
import { entryCount, type Rows, type Steps, stretches } from './matrix.js';
import { type Cursor, SPARE_RESULTS, STAGED_RESULTS } from './product-cursor.js';
import { wordsFor } from './thresholds.js';

export interface Triangles {
  readonly relations: readonly [Rows, Rows, Rows];
  readonly heavy: { readonly degree: number; readonly count: number; readonly bits: number };
  readonly isListed: boolean;
  readonly bounds: readonly number[];
}

/** A bit row may take this many bytes for each entry of its list. */
const MOST_BYTES_PER_ENTRY = 64;
const MORSELS = 256;
const LEAST_MORSEL_ENTRIES = 512;

/** `relations` have one channel, for their multiplicities. */
export function* prepareTriangles(
  relations: Triangles['relations'],
  isListed: boolean,
  { heavy_key_degree: given, pair_kernel: kernel }: Settings,
  arena: Arena,
): Steps<Triangles> {
  const [first, second] = relations;
  const words = wordsFor(second.width);
  const chosen = given === 'auto' ? Math.ceil((words * 16) / MOST_BYTES_PER_ENTRY) : given;
  // A bit cannot say how often a row is repeated.
  const degree = kernel === 'sparse' || second.weights[0] ? Infinity : chosen;
  const count = firstWhere(0, second.count, (row) => entryCount(second, row + 1) - entryCount(second, row) < degree);
  const bits = yield* bitRows(second, count, 0, words, arena);
  const entries = Math.max(entryCount(first) / MORSELS, LEAST_MORSEL_ENTRIES);
  const bounds = [0, ...Array.from(stretches(first.offsets, 0, first.count, entries), ([, last]) => last)];
  return { relations, heavy: { degree, count, bits }, isListed, bounds };
}

export function triangleCursor({ relations, heavy, isListed, bounds }: Triangles, arena: Arena): Cursor {
  const [first, second, closing] = relations;
  const { width } = second;
  const capacity = STAGED_RESULTS + SPARE_RESULTS + 2 * width;
  const [xs, ys, zs] = [0, 1, 2].map(() => arena.allocate(capacity * 4)) as [number, number, number];
  const counts = arena.allocate(capacity * 8);
  const record = writeRecord(arena, {
    [TriangleField.First]: first.record,
    [TriangleField.Second]: second.record,
    [TriangleField.Closing]: closing.record,
    [TriangleField.FirstWeights]: defined(first.weights[0]),
    [TriangleField.SecondWeights]: defined(second.weights[0]),
    [TriangleField.ClosingWeights]: defined(closing.weights[0]),
    [TriangleField.HeavyRows]: heavy.count,
    [TriangleField.Bits]: heavy.bits,
    [TriangleField.Vectors]: wordsFor(width),
    [TriangleField.Marks]: arena.allocateZeroed(width * 4),
    [TriangleField.MarkBits]: arena.allocateZeroed(wordsFor(width) * 16),
    [TriangleField.OutX]: xs,
    [TriangleField.OutY]: ys,
    [TriangleField.OutZ]: isListed ? zs : 0,
    [TriangleField.OutCounts]: counts,
  });
  let last = 0;
  return {
    ids: [xs, ys, zs],
    counts,
    channels: [counts],
    open(morsel) {
      const row = defined(bounds[morsel]);
      writeU32(record + TriangleField.Row * 4, row);
      writeU32(record + TriangleField.Entry * 4, entryCount(first, row));
      last = defined(bounds[morsel + 1]);
    },
    next() {
      if (wordAt(record, TriangleField.Row) === last) return undefined;
      const staged = kernels.findTriangles(record, last, STAGED_RESULTS, zs);
      if (staged < 0) throw outOfRange('the count', BIGINT);
      return staged;
    },
  };
}
