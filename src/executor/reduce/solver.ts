// Runs the dynamic programs of one exact reduction on the scheduler, and knows how far they have come.
import type { Arena } from '../../kernels/arena.js';
import { TallyField } from '../../kernels/assembly/temporal-abi.js';
import { writeWords } from '../../kernels/records.js';
import { heap, kernels, readF64, readI64, readU32, writeF64 } from '../../kernels/runtime.js';
import type { Reduce } from '../../optimizer/physical-plan.js';
import { flatMap } from '../../types/arrays.js';
import type { Execution } from '../execution.js';
import { Slots } from '../scheduling/scheduler.js';
import { createProgram, type Run, type RunsJob, type Setup, widthOf, withSizes } from './programs.js';
import { emptySeries, type Series, type Starts, startsOf } from './series.js';
import { cellsOf, totalCells, type WorkModel } from './work-model.js';

/** Each thread on one run needs a row of the matrix for itself. */
const MOST_THREADS_PER_RUN = 8;
/** In narrower rows, threads would mostly wait for each other. */
const LEAST_SHARED_WIDTH = 2048;
const MORSELS_PER_THREAD = 16;
/** Far more than all rounding. */
const MARGIN = 1e-9;

export class Solver {
  private readonly tally: number;
  private bounds: Setup['bounds'];

  constructor(
    private readonly series: Series,
    private readonly model: WorkModel,
    private readonly node: Reduce,
    private readonly execution: Execution,
    private readonly arena: Arena,
  ) {
    this.tally = arena.allocateZeroed(TallyField.Size);
  }

  get cellsDone(): number {
    return Number(readI64(this.tally + TallyField.Cells));
  }

  get peakNodes(): number {
    return readU32(this.tally + TallyField.PeakNodes);
  }

  /**
   * Rules out, for all later programs, whatever costs more than `ceiling` in errors and prices together; `bounds.ts` says
   * how. Gives the runs without the sizes whose prices alone are too much.
   */
  async bound(runs: readonly Run[], price: number, ceiling: number): Promise<Run[]> {
    const { series, arena } = this;
    const scratch = arena.child();
    const [mirrored, costs] = [
      emptySeries(series.count, series.dimensions, scratch),
      scratch.allocate(series.count * 8),
    ];
    kernels.mirrorSeries(series.address, mirrored.address);
    const bounds = (this.bounds = { rooms: arena.allocate(series.count * 8), prices: arena.allocate(16) });
    writeF64(bounds.prices, price);
    const whole = runs.map((run) => withSizes(run, 0, 1));
    const job = { ...this.setUp(whole, { curves: costs }), series: mirrored, makesBounds: true };
    await this.solveApart(whole, job, ({ count }) => count, scratch);
    const costOf = ({ first }: Run): number => readF64(costs + first * 8);
    const slack = runs.reduce((left, run) => left - costOf(run), ceiling * (1 + MARGIN));
    writeF64(bounds.prices + 8, slack);
    const bounded = runs.map((run) =>
      withSizes(run, run.least, Math.min(run.most, Math.floor((costOf(run) + slack) / price))),
    );
    scratch.reset();
    return bounded;
  }

  /** The least error of each run at each of its sizes, laid out as `ErrorCurves` takes them. */
  async errors(runs: readonly Run[]): Promise<Float64Array> {
    const curves = this.arena.allocate(this.series.count * 8);
    await this.solve(runs, { curves });
    return heap.f64.slice(curves / 8, curves / 8 + this.series.count);
  }

  /** The best starts for runs of one size each. Any row outside them must be a run of its own. */
  async split(runs: readonly Run[]): Promise<Starts> {
    const { series, arena } = this;
    const starts = arena.allocate(series.count);
    kernels.moveBytes(starts, series.gaps, series.count);
    for (const { first, count, most } of runs) kernels.fillBytes(starts + first, 1, most === count ? count : 1);
    await this.solve(
      runs.filter(({ count, most }) => most > 1 && most < count),
      { starts },
    );
    return startsOf(starts, series, arena);
  }

  private async solve(runs: readonly Run[], output: Setup['output']): Promise<void> {
    const { threads, parallel_threshold: threshold } = this.execution.settings;
    const fairShare = runs.reduce((sum, run) => sum + this.model.seconds(run), 0) / threads;
    const isLarge = (run: Run): boolean =>
      threads > 1 && widthOf(run) >= Math.min(LEAST_SHARED_WIDTH, threshold) && this.model.seconds(run) > fairShare / 4;
    const scratch = this.arena.child();
    for (const run of runs.filter(isLarge)) {
      await this.solveTogether(run, output, scratch);
      scratch.reset();
    }
    const small = runs.filter((run) => !isLarge(run));
    if (small.length > 0)
      await this.solveApart(
        small,
        { ...this.setUp(small, output), makesBounds: false },
        (run) => this.model.seconds(run),
        scratch,
      );
    scratch.reset();
  }

  private setUp(runs: readonly Run[], output: Setup['output']): Setup {
    const { series, tally, bounds } = this;
    const width = runs.reduce((widest, run) => Math.max(widest, widthOf(run)), 0);
    const height = runs.reduce((highest, { most }) => Math.max(highest, most), 0);
    return { series, method: this.model.method, tally, output, bounds, width, height };
  }

  private async solveTogether(run: Run, output: Setup['output'], arena: Arena): Promise<void> {
    const threads = Math.min(this.execution.settings.threads, MOST_THREADS_PER_RUN);
    const setup = this.setUp([run], output);
    const program = createProgram(setup, threads, arena);
    kernels.startProgram(program, run.first, run.count, run.least, run.most);
    const size = { morsels: run.most, rows: cellsOf(run) };
    await this.execution.run(this.node, { ...setup, kind: 'reduce rows', program }, size, new Slots(arena, threads));
  }

  private async solveApart(
    runs: readonly Run[],
    setup: Setup & Pick<RunsJob, 'makesBounds'>,
    workOf: (run: Run) => number,
    arena: Arena,
  ): Promise<void> {
    const perMorsel =
      runs.reduce((sum, run) => sum + workOf(run), 0) / (this.execution.settings.threads * MORSELS_PER_THREAD);
    const cuts = [0];
    let work = 0;
    for (const [i, run] of runs.entries()) {
      work += workOf(run);
      if (work < perMorsel && i + 1 < runs.length) continue;
      cuts.push(i + 1);
      work = 0;
    }
    const list = writeWords(
      arena,
      flatMap(runs, ({ first, count, least, most }) => [first, count, least, most]),
    );
    const size = { morsels: cuts.length - 1, rows: totalCells(runs) };
    await this.execution.run(this.node, { ...setup, kind: 'reduce runs', runs: list, cuts }, size, new Slots(arena));
  }
}
