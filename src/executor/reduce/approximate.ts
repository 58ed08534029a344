// A good reduction in O(n log n). Greedy merging comes first. Then, in a bounded number of rounds, every row is cut in two
// and the halves are merged back greedily, which moves rows to where they are needed; and each start is shifted to its best
// place between its neighbours.
import type { Arena } from '../../kernels/arena.js';
import { MERGER_ENTRY_BYTES, MERGER_NODE_BYTES, MergerField } from '../../kernels/assembly/temporal-abi.js';
import { setWord, wordAt, writeRecord } from '../../kernels/records.js';
import { kernels, readF64, writeF64 } from '../../kernels/runtime.js';
import { type Goal, merge, type Series, type Starts, startsOf } from './series.js';

interface Greedy extends Starts {
  /** What the last merge added to the error. */
  readonly lastCost: number;
}

type Steps<T> = Generator<undefined, T>;
/** Told the share of the work that is done. */
export type Report = (share: number) => void;

/** Rows in one step. */
const EFFORT = 16_384;
const MOST_ROUNDS = 12;
/** A round that gains less than this share is the last. */
const LEAST_GAIN = 0.001;
const SHIFTS_PER_ROUND = 2;
/** Of the time. */
const SHARE_OF_GREEDY = 0.75;

/** Goes on from `starts`, or from the rows themselves. */
export function* mergeGreedily(
  original: Series,
  starts: Starts | undefined,
  goal: Goal,
  arena: Arena,
  report?: Report,
): Steps<Greedy> {
  const scratch = arena.child();
  const { series, error } = starts ? merge(original, starts, scratch) : { series: original, error: 0 };
  const { count, dimensions } = series;
  const merger = writeRecord(scratch, {
    [MergerField.Dimensions]: dimensions,
    [MergerField.Nodes]: scratch.allocate((count + 1) * (MERGER_NODE_BYTES + dimensions * 8)),
    [MergerField.Heap]: scratch.allocate(count * MERGER_ENTRY_BYTES),
    [MergerField.End]: 0,
  });
  writeF64(merger + MergerField.Error * 4, error);
  for (let from = 0; from < count; from += EFFORT) {
    kernels.addToMerger(merger, series.address, starts?.list ?? 0, from, Math.min(from + EFFORT, count));
    yield;
  }
  const [wanted, bound] = 'size' in goal ? [goal.size, Infinity] : [0, goal.bound];
  for (let left = count; left > wanted; left -= EFFORT) {
    if (!kernels.mergeGreedily(merger, Math.max(left - EFFORT, wanted), bound)) break;
    report?.((SHARE_OF_GREEDY * (count - left)) / (count - wanted));
    yield;
  }
  const size = wordAt(merger, MergerField.Size);
  const result = { list: arena.allocate((size + 1) * 4), size, lastCost: readF64(merger + MergerField.LastCost * 4) };
  kernels.mergerStarts(merger, result.list);
  setWord(result.list, size, original.count);
  scratch.reset();
  return result;
}

export function* shift({ address }: Series, { list, size }: Starts): Steps<void> {
  for (let next = 0; next < size; yield) next = kernels.shiftStarts(address, list, size, next, EFFORT);
}

export function* halve(series: Series, { list, size }: Starts, arena: Arena): Steps<Starts> {
  const mask = arena.allocateZeroed(series.count);
  for (let next = 0; next < size; yield) next = kernels.markHalves(series.address, list, size, next, EFFORT, mask);
  return startsOf(mask, series, arena);
}

export function* approximate(
  series: Series,
  goal: Goal,
  arena: Arena,
  report?: Report,
): Steps<Greedy & { readonly error: number }> {
  const scratch = arena.child();
  let best = yield* mergeGreedily(series, undefined, goal, arena, report);
  let { error } = merge(series, best, scratch);
  for (let round = 0; round < MOST_ROUNDS && error > 0; round++) {
    report?.(SHARE_OF_GREEDY + ((1 - SHARE_OF_GREEDY) * round) / MOST_ROUNDS);
    scratch.reset();
    const halves = yield* halve(series, best, scratch);
    yield* shift(series, halves);
    const tried = yield* mergeGreedily(series, halves, goal, scratch);
    for (let i = 0; i < SHIFTS_PER_ROUND; i++) yield* shift(series, tried);
    const { error: after } = merge(series, tried, scratch);
    const gain = tried.size === best.size ? 1 - after / error : 1 - tried.size / best.size;
    if (gain <= 0 || ('bound' in goal && after > goal.bound)) break;
    kernels.moveBytes(best.list, tried.list, (tried.size + 1) * 4);
    [best, error] = [{ ...tried, list: best.list }, after];
    if (gain < LEAST_GAIN) break;
  }
  scratch.reset();
  return { ...best, error };
}
