// APPROXIMATE. Greed pairs rows up badly, in ways that moving one start at a time cannot mend. So its rows are cut into
// pieces, from which the best are chosen exactly: within short windows, or over all rows if they are few. That is O(n).
import type { Arena } from '../../kernels/arena.js';
import { wordAt } from '../../kernels/records.js';
import { heap, kernels } from '../../kernels/runtime.js';
import type { Reduce } from '../../optimizer/physical-plan.js';
import type { Execution } from '../execution.js';
import { approximate, halve, mergeGreedily, type Report, shift } from './approximate.js';
import { ExactReduction } from './exact.js';
import type { Run } from './programs.js';
import { type Goal, merge, type Series, type Starts, startsOf } from './series.js';
import { Solver } from './solver.js';
import { chooseMethod } from './work-model.js';

const HALVINGS = 3;
/** A window has at least so many rows of the result, and so many merges. */
const WINDOW = 24;
/** A matrix of so many cells takes a few milliseconds. */
const FEW_CELLS = 2 ** 17;

/** A gap ends a window too. The first is smaller by `offset`. */
function windowsOf(pieces: Series, { list, size }: Starts, offset: number): Run[] {
  const windows: Run[] = [];
  for (let from = 0, to = 1; to <= size; to++) {
    const [first, end] = [wordAt(list, from), wordAt(list, to)];
    const isFull = Math.min(to - from, end - first - (to - from)) >= WINDOW - (from === 0 ? offset : 0);
    if (to < size && !isFull && heap.u8[pieces.gaps + end] === 0) continue;
    windows.push({ first, count: end - first, least: to - from, most: to - from });
    from = to;
  }
  return windows;
}

async function solveWindows(
  pieces: Series,
  starts: Starts,
  node: Reduce,
  execution: Execution,
  arena: Arena,
): Promise<Starts> {
  let best = starts;
  for (const offset of [0, WINDOW / 2]) {
    const windows = windowsOf(pieces, best, offset);
    best = await new Solver(
      pieces,
      chooseMethod(pieces, windows, execution.settings, arena),
      node,
      execution,
      arena,
    ).split(windows);
  }
  return best;
}

export async function reduceApproximately(
  series: Series,
  goal: Goal,
  report: Report,
  node: Reduce,
  execution: Execution,
  arena: Arena,
): Promise<Starts> {
  const rough = await execution.pace(node, approximate(series, goal, arena, report));
  if (rough.error === 0) return rough;
  let cuts: Starts = rough;
  for (let i = 0; i < HALVINGS; i++) cuts = await execution.pace(node, halve(series, cuts, arena));
  const { series: pieces, error } = merge(series, cuts, arena);
  const rest = 'size' in goal ? goal : { bound: goal.bound - error };
  let best: Starts;
  if (rough.size * (pieces.count - rough.size) <= FEW_CELLS) {
    best = await new ExactReduction(pieces, startsOf(pieces.gaps, pieces, arena), node, execution, arena).reduce(rest);
  } else {
    kernels.findStarts(cuts.list, rough.list, rough.size + 1);
    best = await solveWindows(pieces, rough, node, execution, arena);
    if ('bound' in rest) best = await execution.pace(node, mergeGreedily(pieces, best, rest, arena));
  }
  kernels.gather(4, cuts.list, best.list, best.size + 1, best.list);
  await execution.pace(node, shift(series, best));
  return best;
}
