// Runs the dynamic programs of one exact reduction on the scheduler, and knows how far they have come.
import type { Arena } from '../../kernels/arena.js';
import { TallyField } from '../../kernels/assembly/temporal-abi.js';
import { writeWords } from '../../kernels/records.js';
import { kernels, readI64, readU32 } from '../../kernels/runtime.js';
import type { Reduce } from '../../optimizer/physical-plan.js';
import { flatMap } from '../../types/arrays.js';
import type { Execution } from '../execution.js';
import { Slots } from '../scheduling/scheduler.js';
import { createProgram, type Run, type Setup, widthOf } from './programs.js';
import type { Series } from './series.js';
import { cellsOf, type WorkModel } from './work-model.js';

/** Each thread on one run needs a row of the matrix for itself. */
const MOST_THREADS_PER_RUN = 8;
/** In narrower rows, threads would mostly wait for each other. */
const LEAST_SHARED_WIDTH = 2048;
const MORSELS_PER_THREAD = 16;

export function totalCells(runs: readonly Run[]): number {
  return runs.reduce((sum, run) => sum + cellsOf(run), 0);
}

export class Solver {
  private readonly tally: number;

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

  async solve(runs: readonly Run[], output: Setup['output']): Promise<void> {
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
    if (small.length > 0) await this.solveApart(small, output, fairShare / MORSELS_PER_THREAD, scratch);
    scratch.reset();
  }

  private setUp(runs: readonly Run[], output: Setup['output']): Setup {
    const { series, tally } = this;
    const width = runs.reduce((widest, run) => Math.max(widest, widthOf(run)), 0);
    const height = runs.reduce((highest, { most }) => Math.max(highest, most), 0);
    return { series, method: this.model.method, tally, output, width, height };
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
    output: Setup['output'],
    secondsPerMorsel: number,
    arena: Arena,
  ): Promise<void> {
    const cuts = [0];
    let seconds = 0;
    for (const [i, run] of runs.entries()) {
      seconds += this.model.seconds(run);
      if (seconds < secondsPerMorsel && i + 1 < runs.length) continue;
      cuts.push(i + 1);
      seconds = 0;
    }
    const list = writeWords(
      arena,
      flatMap(runs, ({ first, count, least, most }) => [first, count, least, most]),
    );
    const job = { ...this.setUp(runs, output), kind: 'reduce runs', runs: list, cuts } as const;
    await this.execution.run(this.node, job, { morsels: cuts.length - 1, rows: totalCells(runs) }, new Slots(arena));
  }
}
