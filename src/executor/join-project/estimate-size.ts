// Estimates Z, the number of distinct pairs in a product, from the k least hashes among them: the k-th is near k / Z.
// The standard error is 1 / sqrt(k), and below k pairs the answer is exact. The time is linear in the input, plus a
// step for each path whose pair is among the k.
//
// On a budget, it takes a random share of each side's values with all their entries, and scales the answer up.
import type { Arena } from '../../kernels/arena.js';
import { SketchField } from '../../kernels/assembly/abi.js';
import { wordAt, writeRecord } from '../../kernels/records.js';
import { kernels, readI64, writeI64 } from '../../kernels/runtime.js';
import type { Settings } from '../../types/settings.js';
import { entryCount, indexDegrees, type Lists, overRows, type Rows, type Steps, transpose } from './matrix.js';

/** Fewer values say too little about the others. */
const LEAST_SAMPLED_ROWS = 16;

interface Sample {
  readonly lists: Lists;
  readonly hashes: number;
  readonly share: number;
}

function* sample(all: Rows, budget: number, seed: number, arena: Arena): Steps<Sample> {
  const wanted = Math.ceil((all.count * budget) / entryCount(all));
  const count = Math.min(Math.max(wanted, LEAST_SAMPLED_ROWS), all.count);
  const [order, hashes] = [arena.allocate(all.count * 4), arena.allocate(count * 8)];
  kernels.drawHashes(all.count, count, seed, order, hashes);
  const rows = { ...all, count, weights: [] };
  const lists = yield* transpose(rows, yield* indexDegrees(rows, arena, order), arena, order);
  return { lists, hashes, share: count / all.count };
}

/** Both sides list keys. `budget` is about the most entries to read of each. */
export function* estimateSize(
  left: Rows,
  right: Rows,
  { sketch_size: size, sketch_seed: seed }: Settings,
  parent: Arena,
  budget = Infinity,
): Steps<number> {
  if (left.count === 0 || right.count === 0) return 0;
  const arena = parent.child();
  const a = yield* sample(left, budget, 2 * seed, arena);
  const c = yield* sample(right, budget, 2 * seed + 1, arena);
  const slotBits = Math.ceil(Math.log2(size)) + 3;
  const sketch = writeRecord(arena, {
    [SketchField.Size]: size,
    [SketchField.Slots]: arena.allocateZeroed(8 * 2 ** slotBits),
    [SketchField.SlotBits]: slotBits,
    [SketchField.List]: arena.allocate(2 * size * 8),
    [SketchField.End]: 0,
  });
  writeI64(sketch + SketchField.Bound * 4, -1n);
  yield* overRows(a.lists, left.width, (first, last) => {
    kernels.sketchPairs(sketch, a.lists.record, a.hashes, c.lists.record, c.hashes, first, last);
  });
  kernels.trimSketch(sketch);
  const found = wordAt(sketch, SketchField.Count);
  const bound = Number(BigInt.asUintN(64, readI64(sketch + SketchField.Bound * 4))) / 2 ** 64;
  arena.reset();
  return (found < size ? found : (size - 1) / bound) / (a.share * c.share);
}
