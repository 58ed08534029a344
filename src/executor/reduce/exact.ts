// The optimal reduction. No merge crosses a gap, so each run of rows between gaps is solved apart: first for its least error
// at every size, by which the budget is shared out, and then for the split points at its own size. An approximate reduction
// comes first: what cannot beat it is not computed.
import type { Arena } from '../../kernels/arena.js';
import { Method } from '../../kernels/assembly/temporal-abi.js';
import { wordAt } from '../../kernels/records.js';
import { heap, kernels } from '../../kernels/runtime.js';
import type { Reduce } from '../../optimizer/physical-plan.js';
import { defined, PleatError, SqlState } from '../../types/errors.js';
import type { Execution } from '../execution.js';
import { approximate } from './approximate.js';
import type { Run } from './programs.js';
import { type Goal, type Series, type Starts, startsOf } from './series.js';
import { ErrorCurves, type Shares } from './share-rows.js';
import { Solver, totalCells } from './solver.js';
import { chooseMethod, type WorkModel } from './work-model.js';

export interface Reduction extends Starts {
  readonly method: string;
  readonly peakNodes: number;
}

/** Errors that differ by less than this share are equal but for rounding. */
const TOLERANCE = 1e-12;

const METHOD_NAMES: Record<Method, string> = { [Method.Envelope]: 'pDPA', [Method.Scan]: 'scan' };

function withSize(run: Run, size: number): Run {
  return { ...run, least: size, most: size };
}

/** The runs of more than one row, each with the sizes that it can have if all together have from `fewest` to `most` rows. */
function openRuns(series: Series, gaps: Starts, fewest: number, most: number): Run[] {
  const runs: Run[] = [];
  for (let i = 0; i < gaps.size; i++) {
    const first = wordAt(gaps.list, i);
    const count = wordAt(gaps.list, i + 1) - first;
    const least = Math.max(count - (series.count - fewest), 1);
    if (count > 1) runs.push({ first, count, least, most: Math.min(count, most - gaps.size + 1) });
  }
  return runs;
}

function roughly(seconds: number): string {
  const [unit, length] =
    seconds > 172_800
      ? ['days', 86_400]
      : seconds > 7200
        ? ['hours', 3600]
        : seconds > 120
          ? ['minutes', 60]
          : ['seconds', 1];
  return `${Number((seconds / length).toPrecision(2)).toLocaleString('en-US')} ${unit}`;
}

export class ExactReduction {
  private solver: Solver | undefined;
  private cellsPlanned = Infinity;

  constructor(
    private readonly series: Series,
    /** The starts of the runs. */
    private readonly gaps: Starts,
    private readonly node: Reduce,
    private readonly execution: Execution,
    private readonly arena: Arena,
  ) {}

  get progress(): number {
    return this.solver ? this.solver.cellsDone / this.cellsPlanned : 0;
  }

  /** The goal must lie strictly between the smallest size and the rows themselves. */
  async reduce(goal: Goal): Promise<Reduction> {
    const { series, gaps, node, execution, arena } = this;
    const modelOf = (runs: readonly Run[]): WorkModel => chooseMethod(series, runs, execution.settings, arena);
    const runsUpTo = (size: number): Run[] => openRuns(series, gaps, 'size' in goal ? size : gaps.size, size);
    const evenShares = (size: number): Run[] =>
      runsUpTo(size).map((run) => withSize(run, Math.max(Math.floor((run.count * size) / series.count), run.least)));
    // That is the least work that there can be, and is known before anything has run.
    if ('size' in goal) this.checkWork(modelOf(evenShares(goal.size)), evenShares(goal.size));

    const known = await execution.pace(node, approximate(series, goal, arena));
    if (known.error === 0 && 'size' in goal) return { ...known, method: 'greedy', peakNodes: 0 };
    const model = modelOf(evenShares(known.size));
    this.checkWork(model, evenShares(known.size));
    const solver = (this.solver = new Solver(series, model, node, execution, arena));
    let runs = runsUpTo(known.size);
    const settledRows = gaps.size - runs.length;
    if (execution.settings.reduce_bounds === 'on' && known.lastCost > 0) {
      const error = 'size' in goal ? known.error : goal.bound;
      runs = await solver.bound(runs, known.lastCost, error + known.lastCost * (known.size - settledRows));
    }
    if (runs.some(({ least, most }) => least < most)) {
      this.checkWork(model, runs);
      this.cellsPlanned = totalCells([...runs, ...evenShares(known.size)]);
      const sizes = await this.chooseSizes(solver, runs, goal, known.size - settledRows);
      runs = runs.map((run, i) => withSize(run, defined(sizes[i])));
    }

    const starts = arena.allocate(series.count);
    kernels.moveBytes(starts, series.gaps, series.count);
    for (const { first, count, most } of runs) if (most === count) kernels.fillBytes(starts + first, 1, count);
    const undecided = runs.filter(({ count, most }) => most > 1 && most < count);
    this.cellsPlanned = solver.cellsDone + totalCells(undecided);
    await solver.solve(undecided, { starts });
    return { ...startsOf(starts, series, arena), method: METHOD_NAMES[model.method], peakNodes: solver.peakNodes };
  }

  private checkWork(model: WorkModel, runs: readonly Run[]): void {
    const seconds = runs.reduce((sum, run) => sum + model.seconds(run), 0);
    const limit = this.execution.settings.reduce_seconds;
    if (seconds <= limit) return;
    throw new PleatError(
      SqlState.programLimitExceeded,
      `the optimal reduction of ${this.series.count.toLocaleString('en-US')} rows could take ${roughly(seconds)} on one core; ` +
        `add APPROXIMATE to REDUCE, or raise the setting reduce_seconds from ${limit}`,
    );
  }

  /** `most` rows are known to meet the goal. */
  private async chooseSizes(solver: Solver, runs: readonly Run[], goal: Goal, most: number): Promise<number[]> {
    const { series, node, execution, arena } = this;
    const address = arena.allocate(series.count * 8);
    await solver.solve(runs, { curves: address });
    const curves = new ErrorCurves(runs, heap.f64.slice(address / 8, address / 8 + series.count));
    const share = (size: number): Promise<Shares> => execution.pace(node, curves.share(size));
    let [low, high] = [runs.length, most];
    while (low < high && 'bound' in goal) {
      const middle = Math.floor((low + high) / 2);
      if ((await share(middle)).error <= goal.bound * (1 + TOLERANCE)) high = middle;
      else low = middle + 1;
    }
    return (await share(high)).sizes;
  }
}
