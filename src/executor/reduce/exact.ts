// The optimal reduction. No merge crosses a gap, so each run of rows between gaps is solved apart: first for its least error
// at every size, by which the budget is shared out, and then for the split points at its own size. A greedy reduction tells
// how many sizes are likely to matter, and the sharing proves it or asks for more.
import type { Arena } from '../../kernels/arena.js';
import { Method } from '../../kernels/assembly/temporal-abi.js';
import { wordAt } from '../../kernels/records.js';
import { heap, kernels, readF64 } from '../../kernels/runtime.js';
import type { Reduce } from '../../optimizer/physical-plan.js';
import { defined, PleatError, SqlState } from '../../types/errors.js';
import type { Execution } from '../execution.js';
import { approximate, type Greedy, mergeGreedily } from './approximate.js';
import type { Run } from './programs.js';
import { type Goal, merge, type Series, type Starts, startsOf } from './series.js';
import { ErrorCurves, type Shares } from './share-rows.js';
import { Solver, totalCells } from './solver.js';
import { chooseMethod, type WorkModel } from './work-model.js';

export interface Reduction extends Starts {
  readonly method: string;
  readonly peakNodes: number;
}

/** Errors that differ by less than this share are equal but for rounding. */
const TOLERANCE = 1e-12;
/** On the sizes that the greedy reduction suggests. */
const MARGIN = 1.25;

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

/** Each run at the size that `guess` gives it, and with as many sizes as `Shares.enough` would then ask for. */
function forecast(runs: readonly Run[], series: Series, guess: Greedy, arena: Arena): { sized: Run[]; probed: Run[] } {
  const { errors } = merge(series, guess, arena);
  const [sized, probed]: [Run[], Run[]] = [[], []];
  let next = 0;
  for (const run of runs) {
    while (wordAt(guess.list, next) < run.first) next++;
    let [size, error] = [0, 0];
    for (; wordAt(guess.list, next) < run.first + run.count; size++) error += readF64(errors + 8 * next++);
    const enough = Math.ceil(MARGIN * (size + (error > 0 ? error / guess.lastCost : 0))) + 2;
    sized.push(withSize(run, size));
    probed.push({ ...run, most: Math.min(run.most, enough) });
  }
  return { sized, probed };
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
    const known = 'bound' in goal ? await execution.pace(node, approximate(series, goal, arena)) : undefined;
    const [fewest, most] = 'size' in goal ? [goal.size, goal.size] : [gaps.size, defined(known).size];
    const runs = openRuns(series, gaps, fewest, most);
    const model = chooseMethod(series, runs, execution.settings, arena);
    const solver = new Solver(series, model, node, execution, arena);
    let sized = runs;
    if (runs.some(({ least, most }) => least < most)) {
      // Even shares are the least work that there can be, and need no guess.
      this.checkWork(
        model,
        runs.map((run) => withSize(run, Math.ceil((run.count * (most - gaps.size)) / series.count) || 1)),
      );
      const guess = known ?? (await execution.pace(node, mergeGreedily(series, undefined, goal, arena)));
      const expected = forecast(runs, series, guess, arena);
      this.begin(solver, model, [...expected.probed, ...expected.sized]);
      const sizes = await this.chooseSizes(runs, expected.probed, goal, most);
      sized = runs.map((run, i) => withSize(run, defined(sizes[i])));
    } else {
      this.begin(solver, model, runs);
    }
    const starts = arena.allocate(series.count);
    kernels.moveBytes(starts, series.gaps, series.count);
    for (const { first, count, most } of sized) if (most === count) kernels.fillBytes(starts + first, 1, count);
    await solver.solve(
      sized.filter(({ count, most }) => most > 1 && most < count),
      { starts },
    );
    return { ...startsOf(starts, series, arena), method: METHOD_NAMES[model.method], peakNodes: solver.peakNodes };
  }

  private checkWork(model: WorkModel, runs: readonly Run[]): void {
    const seconds = runs.reduce((sum, run) => sum + model.seconds(run), 0);
    const limit = this.execution.settings.reduce_seconds;
    if (seconds <= limit) return;
    throw new PleatError(
      SqlState.programLimitExceeded,
      `the optimal reduction of ${this.series.count.toLocaleString('en-US')} rows would take about ${roughly(seconds)} on one core; ` +
        `add APPROXIMATE to REDUCE, or raise the setting reduce_seconds from ${limit}`,
    );
  }

  private begin(solver: Solver, model: WorkModel, runs: readonly Run[]): void {
    this.checkWork(model, runs);
    this.solver = solver;
    this.cellsPlanned = totalCells(runs);
  }

  /** `most` rows are known to meet the goal. */
  private async chooseSizes(
    runs: readonly Run[],
    firstProbed: readonly Run[],
    goal: Goal,
    most: number,
  ): Promise<number[]> {
    const { series, gaps, node, execution, arena } = this;
    const curves = arena.allocateZeroed(series.count * 8);
    let probed = firstProbed;
    const probe = async (changed: readonly Run[]): Promise<ErrorCurves> => {
      await defined(this.solver).solve(changed, { curves });
      return new ErrorCurves(probed, heap.f64.slice(curves / 8, curves / 8 + series.count));
    };
    let errors = await probe(probed);
    const share = async (size: number): Promise<Shares> => {
      for (;;) {
        const shares = await execution.pace(node, errors.share(size - (gaps.size - runs.length)));
        const deeper: Run[] = [];
        probed = probed.map((run, i) => {
          const [wanted, possible] = [shares.enough(i), defined(runs[i]).most];
          if (Math.min(wanted, possible) <= run.most) return run;
          deeper.push({ ...run, most: Math.min(Math.ceil(MARGIN * wanted), possible) });
          return defined(deeper.at(-1));
        });
        if (deeper.length === 0) return shares;
        this.cellsPlanned += totalCells(deeper);
        errors = await probe(deeper);
      }
    };
    let [low, high] = ['size' in goal ? most : gaps.size, most];
    while (low < high && 'bound' in goal) {
      const middle = Math.floor((low + high) / 2);
      if ((await share(middle)).error <= goal.bound * (1 + TOLERANCE)) high = middle;
      else low = middle + 1;
    }
    return (await share(high)).sizes;
  }
}
