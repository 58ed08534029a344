// The optimal reduction. No merge crosses a gap, so each run of rows between gaps is solved apart: first for its least error
// at every size, by which the budget is shared out, and then for the split points at its own size. An approximate reduction
// comes first: what cannot beat it is not computed.
import type { Arena } from '../../kernels/arena.js';
import { Method } from '../../kernels/assembly/temporal-abi.js';
import { wordAt } from '../../kernels/records.js';
import type { Reduce } from '../../optimizer/physical-plan.js';
import { defined, PleatError, SqlState } from '../../types/errors.js';
import type { Execution } from '../execution.js';
import { approximate } from './approximate.js';
import { type Run, withSizes } from './programs.js';
import type { Goal, Series, Starts } from './series.js';
import { ErrorCurves } from './share-rows.js';
import { Solver } from './solver.js';
import { chooseMethod, totalCells, type WorkModel } from './work-model.js';

export interface Reduction extends Starts {
  readonly method: string;
  readonly peakNodes: number;
}

/** Errors that differ by less than this share are equal but for rounding. */
const TOLERANCE = 1e-12;

/** Any price gives true bounds. The tightest come from a little less than greed's last merge cost. */
const PRICE_SHARE = 0.9;

const LEAST_BOUNDED_ROWS = 3;

const UNITS = Object.entries({ days: 86_400, hours: 3600, minutes: 60 });

const METHOD_NAMES: Record<Method, string> = { [Method.Envelope]: 'pDPA', [Method.Scan]: 'scan' };

/** Those of more than one row. */
function openRuns({ list, size }: Starts): Run[] {
  const runs: Run[] = [];
  for (let i = 0; i < size; i++) {
    const first = wordAt(list, i);
    const count = wordAt(list, i + 1) - first;
    if (count > 1) runs.push({ first, count, least: 1, most: count });
  }
  return runs;
}

function roughly(seconds: number): string {
  const [unit, length] = UNITS.find(([, length]) => seconds > 2 * length) ?? ['seconds', 1];
  return `${Number((seconds / length).toPrecision(2)).toLocaleString('en-US')} ${unit}`;
}

export class ExactReduction {
  private solver: Solver | undefined;
  private cellsPlanned = 0;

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
    const open = openRuns(gaps);
    // Even shares are about the least work that there can be. For a size, that is known before anything has run.
    const plan = (size: number): WorkModel => {
      const even = open.map((run) => withSizes(run, Math.max(Math.floor((run.count * size) / series.count), 1)));
      const model = chooseMethod(series, even, execution.settings, arena);
      this.checkWork(model, even);
      this.cellsPlanned = totalCells(even);
      return model;
    };
    const early = 'size' in goal ? plan(goal.size) : undefined;
    const known = await execution.pace(node, approximate(series, goal, arena));
    if (known.error === 0 && 'size' in goal) return { ...known, method: 'greedy', peakNodes: 0 };
    const model = early ?? plan(known.size);
    const solver = (this.solver = new Solver(series, model, node, execution, arena));
    const [merges, spare] = ['size' in goal ? series.count - goal.size : Infinity, known.size - gaps.size];
    let runs = open.map((run) => withSizes(run, Math.max(run.count - merges, 1), Math.min(run.count, spare + 1)));
    const settledRows = gaps.size - runs.length;
    // The pass for the bounds costs about as much as the second row of the matrix, which is the dearest.
    if (execution.settings.reduce_bounds === 'on' && known.lastCost > 0 && spare >= LEAST_BOUNDED_ROWS) {
      this.checkWork(
        model,
        runs.map((run) => withSizes(run, Math.min(Math.max(run.least, LEAST_BOUNDED_ROWS), run.most))),
      );
      this.cellsPlanned += series.count;
      const error = 'size' in goal ? known.error : goal.bound;
      const price = PRICE_SHARE * known.lastCost;
      runs = await solver.bound(runs, price, error + price * (known.size - settledRows));
    }
    if (runs.some(({ least, most }) => least < most)) {
      this.checkWork(model, runs);
      this.cellsPlanned += totalCells(runs);
      const sizes = await this.chooseSizes(solver, runs, goal, known.size - settledRows);
      runs = runs.map((run, i) => withSizes(run, defined(sizes[i])));
    }

    this.cellsPlanned = solver.cellsDone + totalCells(runs);
    return { ...(await solver.split(runs)), method: METHOD_NAMES[model.method], peakNodes: solver.peakNodes };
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
    const { node, execution } = this;
    const curves = new ErrorCurves(await solver.errors(runs));
    await execution.pace(node, curves.load(runs));
    let [low, high] = [runs.length, most];
    while (low < high && 'bound' in goal) {
      const [middle, bound] = [Math.floor((low + high) / 2), goal.bound * (1 + TOLERANCE)];
      if ((await execution.pace(node, curves.share(middle, bound))).error <= bound) high = middle;
      else low = middle + 1;
    }
    return (await execution.pace(node, curves.share(high))).sizes;
  }
}
