// The dynamic programs of runs, as work for threads: many small runs side by side, or the rows of one large run in turn.
import type { Arena } from '../../kernels/arena.js';
import { type Method, PassField, ProgramField } from '../../kernels/assembly/temporal-abi.js';
import { wordAt, writeRecord } from '../../kernels/records.js';
import { kernels } from '../../kernels/runtime.js';
import { defined } from '../../types/errors.js';
import type { Task } from '../scheduling/task.js';
import type { Station } from '../stage.js';
import type { Series } from './series.js';

/** Rows without a gap, and the sizes that are asked about. */
export interface Run {
  readonly first: number;
  readonly count: number;
  readonly least: number;
  readonly most: number;
}

/** What the programs of one job have in common. `ProgramField` describes the addresses. */
export interface Setup {
  readonly series: Series;
  readonly method: Method;
  readonly tally: number;
  readonly output: { readonly curves: number } | { readonly starts: number };
  readonly bounds?: { readonly rooms: number; readonly prices: number };
  /** The most cells in a row of a matrix, and the most rows. */
  readonly width: number;
  readonly height: number;
}

export interface RunsJob extends Setup {
  readonly kind: 'reduce runs';
  /** It makes the bounds, from a mirrored series. */
  readonly makesBounds: boolean;
  /** The four numbers of each run. */
  readonly runs: number;
  /** The first run of each morsel, and then the number of all. */
  readonly cuts: readonly number[];
}

export interface MatrixRowsJob extends Setup {
  readonly kind: 'reduce rows';
  readonly program: number;
}

/** Candidates in one step. The thread with the next row of the matrix lags by about as many. */
const EFFORT = 8192;

const STEPS_AT_ONCE = 32;

export function withSizes({ first, count }: Run, least: number, most = least): Run {
  return { first, count, least, most };
}

export function widthOf({ count, least }: Run): number {
  return count - least + 1;
}

export function createProgram(
  { series, method, tally, output, bounds, width, height }: Setup,
  threads: number,
  arena: Arena,
): number {
  const results: Record<number, number> =
    'curves' in output
      ? { [ProgramField.Curves]: output.curves }
      : {
          [ProgramField.Starts]: output.starts,
          [ProgramField.Paths]: arena.allocate(width * 4),
          [ProgramField.Fresh]: arena.allocate(width * 4),
          [ProgramField.Arena]: arena.child().address,
        };
  return writeRecord(arena, {
    [ProgramField.Series]: series.address,
    [ProgramField.Method]: method,
    [ProgramField.Errors]: arena.allocate((threads + 1) * width * 8),
    [ProgramField.ErrorRows]: threads + 1,
    [ProgramField.Width]: width,
    [ProgramField.Ready]: arena.allocate((height + 1) * 4),
    [ProgramField.Tally]: tally,
    [ProgramField.Rooms]: bounds?.rooms ?? 0,
    [ProgramField.Prices]: bounds?.prices ?? 0,
    ...results,
  });
}

export function createPass({ series, width }: Setup, arena: Arena): number {
  return writeRecord(arena, {
    [PassField.Splits]: arena.allocate(width * 4),
    [PassField.Arena]: arena.address,
    [PassField.Scratch]: arena.allocate(series.dimensions * 16),
    [PassField.End]: 0,
  });
}

/** Takes a started program through all its rows on this thread. */
export function* runProgram(program: number, pass: number, rows: number): Generator<undefined, void> {
  for (let row = 1; row <= rows; row++) {
    kernels.startRow(program, pass, row);
    while (!kernels.advanceRow(program, pass, EFFORT)) yield;
    yield;
  }
}

export function runsTask(job: RunsJob, { workspace: { arena } }: Station): Task {
  const [program, pass] = [createProgram(job, 1, arena), createPass(job, arena)];
  function* solve(morsel: number): Generator<undefined, void> {
    for (let i = defined(job.cuts[morsel]); i < defined(job.cuts[morsel + 1]); i++) {
      const word = (index: number): number => wordAt(job.runs, 4 * i + index);
      if (job.makesBounds) {
        kernels.startBounds(program, pass, word(0), word(1));
        while (!kernels.advanceBounds(program, pass, EFFORT)) yield;
      } else {
        kernels.startProgram(program, word(0), word(1), word(2), word(3));
        yield* runProgram(program, pass, word(3));
      }
      yield;
    }
  }
  let steps: Generator<undefined, void>;
  return {
    open(morsel) {
      steps = solve(morsel);
    },
    step() {
      // The rows of a small run take less time than a step of the scheduler.
      for (let i = 0; i < STEPS_AT_ONCE; i++) if (steps.next().done) return false;
      return true;
    },
  };
}

export function matrixRowsTask(job: MatrixRowsJob, { workspace: { arena } }: Station): Task {
  const pass = createPass(job, arena);
  return {
    open(morsel) {
      kernels.startRow(job.program, pass, morsel + 1);
    },
    step: () => !kernels.advanceRow(job.program, pass, EFFORT),
  };
}
