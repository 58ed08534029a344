// Runs jobs on the calling thread and on as many workers as are wanted and idle.
import type { Arena } from '../../kernels/arena.js';
import { kernels } from '../../kernels/runtime.js';
import type { Platform } from '../../platform/platform.js';
import { PleatError } from '../../types/errors.js';
import { cancelled, type Watcher } from '../../types/progress.js';
import type { Settings } from '../../types/settings.js';
import type { Job } from '../jobs.js';
import type { Slot } from '../stage.js';
import { type Assignment, CONTROL_BYTES, type Failure, resetControl, Shift, stopFrom } from './shift.js';
import type { WorkerPool } from './worker-pool.js';

/** The longest that the calling thread keeps timers and input waiting. */
const SLICE_MILLISECONDS = 10;

/** Calling a worker and waiting for its answer takes about half as long. */
const WORTH_SHARING_MILLISECONDS = 0.75;

const REPORT_MILLISECONDS = 100;

/** Shared by all statements, so that a run of short ones cannot starve the event loop either. */
let sliceEnd = 0;

async function pause(platform: Platform): Promise<void> {
  await platform.yieldToEvents();
  sliceEnd = performance.now() + SLICE_MILLISECONDS;
}

/** As `Scheduler.pace`, for work that belongs to no statement and cannot be cancelled. */
export function pacerOf(platform: Platform): <T>(steps: Iterator<undefined, T>) => Promise<T> {
  return async (steps) => {
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      if (performance.now() > sliceEnd) await pause(platform);
    }
  };
}

/** What each thread has gathered for one sink. */
export class Slots<State> {
  readonly all: Slot<State>[] = [];

  constructor(
    private readonly owner: Arena,
    /** The most threads that may fill them. */
    readonly most = Infinity,
  ) {}

  get states(): State[] {
    return this.all.map(({ state }) => state).filter((state) => state !== undefined);
  }

  at(index: number): Slot<State> {
    return (this.all[index] ??= { arena: this.owner.child() });
  }
}

export interface JobSize {
  readonly morsels: number;
  /** Roughly how many rows it handles. */
  readonly rows: number;
  /** By default that of the settings. */
  readonly vectorSize?: number;
}

export class Scheduler {
  readonly signal: AbortSignal | undefined;
  private control = 0;
  private mostThreads = Infinity;
  /** How much of the running job is done. */
  jobShare = 0;
  private report: (() => void) | undefined;

  constructor(
    private readonly platform: Platform,
    private readonly pool: WorkerPool,
    private readonly settings: Settings,
    private readonly arena: Arena,
    private readonly watcher: Watcher = {},
  ) {
    this.signal = watcher.signal;
  }

  checkCancelled(): void {
    if (this.signal?.aborted) throw cancelled(this.signal);
  }

  get isWatched(): boolean {
    return this.watcher.onProgress !== undefined;
  }

  /** For a statement that calls what only this thread has. */
  keepToCallingThread(): void {
    this.mostThreads = 1;
  }

  /** Takes the steps of some work on the calling thread, and lets events through between them. */
  async pace<T>(steps: Iterator<undefined, T>): Promise<T> {
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      if (performance.now() > sliceEnd) await this.pause();
      this.checkCancelled();
    }
  }

  /** Reports `share` whenever `work` has gone on for a while. */
  async tracking<T>(operation: string, share: () => number, work: () => Promise<T>): Promise<T> {
    const { onProgress } = this.watcher;
    const outer = this.report;
    let [due, fraction, reports] = [performance.now() + REPORT_MILLISECONDS, 0, 0];
    this.report = () => {
      if (performance.now() < due) return;
      [due, fraction, reports] = [
        performance.now() + REPORT_MILLISECONDS,
        Math.max(fraction, Math.min(share(), 0.999)),
        reports + 1,
      ];
      onProgress?.({ operation, fraction });
    };
    const result = await work().finally(() => (this.report = outer));
    if (reports > 0) onProgress?.({ operation, fraction: 1 });
    return result;
  }

  /** When it settles, no thread is working on the job any more. */
  async run(job: Job, size: JobSize, slots: Slots<unknown>): Promise<void> {
    const { morsels, rows, vectorSize = this.settings.vector_size } = size;
    this.checkCancelled();
    if (morsels === 0) return;
    const { threads, parallel_threshold: threshold } = this.settings;
    const assignment = { job, morsels, vectorSize, control: (this.control ||= this.arena.allocate(CONTROL_BYTES)) };
    const wanted = Math.min(threads, morsels, slots.most, this.mostThreads) - 1;
    let isShared = wanted > 0 && rows >= threshold;
    if (isShared) this.pool.grow(wanted);
    if (isShared && threshold === 0) await this.pool.waitUntilStarted();
    resetControl(assignment);

    const helpers: Promise<Failure | undefined>[] = [];
    const shift = new Shift(assignment, slots.at(0));
    const started = performance.now();
    const cancel = (): void => {
      stopFrom(assignment, 0);
    };
    this.signal?.addEventListener('abort', cancel);
    try {
      for (let now = started; ; now = performance.now()) {
        this.jobShare = shift.morsel / morsels;
        if (now > sliceEnd) await this.pause();
        if (this.signal?.aborted) cancel();
        if (now - started > SLICE_MILLISECONDS) this.pool.grow(wanted);
        isShared ||= (now - started) * (morsels / (shift.morsel + 1) - 1) > WORTH_SHARING_MILLISECONDS;
        if (isShared) this.recruit(assignment, slots, helpers, wanted);
        const isUndecided = wanted > 0 && !isShared;
        if (!shift.advance(isUndecided ? now + WORTH_SHARING_MILLISECONDS / 3 : sliceEnd)) break;
      }
    } catch (error) {
      cancel();
      await Promise.all(helpers);
      throw error;
    }
    const failures = [shift.failure, ...(helpers.length > 0 ? await Promise.all(helpers) : [])];
    this.signal?.removeEventListener('abort', cancel);
    kernels.synchronizeMemory();
    this.checkCancelled();
    const [first] = failures.filter((failure) => failure !== undefined).sort((a, b) => a.morsel - b.morsel);
    if (first) throw first.error;
  }

  private async pause(): Promise<void> {
    this.report?.();
    await pause(this.platform);
  }

  /** Workers that become idle while the job runs join it late. */
  private recruit(
    assignment: Assignment,
    slots: Slots<unknown>,
    helpers: Promise<Failure | undefined>[],
    wanted: number,
  ): void {
    while (helpers.length < wanted) {
      const slot = slots.at(helpers.length + 1);
      const { budget, address } = slot.arena;
      const report = this.pool.dispatch({ assignment, budget, arena: address, state: slot.state });
      if (!report) return;
      helpers.push(
        report.then(({ state, failure }) => {
          slot.state = state;
          return failure && { morsel: failure.morsel, error: new PleatError(failure.code, failure.message) };
        }),
      );
    }
  }
}
