// One thread's work on one job. Threads agree through two counters in shared memory.
import { Arena } from '../../kernels/arena.js';
import { heap, kernels } from '../../kernels/runtime.js';
import { Workspace } from '../../kernels/vector.js';
import { createTask, type Job } from '../jobs.js';
import type { Slot } from '../stage.js';
import type { Task } from './task.js';

/** A job with its morsels, as every thread sees it. */
export interface Assignment {
  readonly job: Job;
  readonly morsels: number;
  readonly control: number;
  readonly vectorSize: number;
}

export interface Failure {
  readonly morsel: number;
  readonly error: unknown;
}

/** The control block holds the next morsel, and the first one that is no longer wanted. */
const NEXT = 0;
const STOP = 1;
export const CONTROL_BYTES = 8;

export function resetControl({ control, morsels }: Assignment): void {
  Atomics.store(heap.i32, (control >>> 2) + NEXT, 0);
  Atomics.store(heap.i32, (control >>> 2) + STOP, morsels);
}

export function stopFrom({ control }: Assignment, morsel: number): void {
  const index = (control >>> 2) + STOP;
  for (let seen; morsel < (seen = Atomics.load(heap.i32, index));)
    Atomics.compareExchange(heap.i32, index, seen, morsel);
}

export class Shift {
  failure: Failure | undefined;
  /** The last one taken. */
  morsel = 0;
  private scratch: Arena | undefined;
  private task: Task | undefined;

  private isMidway = false;

  constructor(
    private readonly assignment: Assignment,
    private readonly slot: Slot<unknown>,
  ) {
    kernels.synchronizeMemory();
  }

  /** Works until the clock passes `deadline`. Returns false once there is nothing left to do. */
  advance(deadline: number): boolean {
    try {
      while (this.step()) if (deadline < Infinity && performance.now() > deadline) return true;
      this.task?.finish?.();
    } catch (error) {
      // Earlier morsels go on, so that the error reported is the first in the data.
      this.failure = { morsel: this.morsel, error };
      stopFrom(this.assignment, this.morsel);
    }
    this.scratch?.destroy();
    return false;
  }

  private step(): boolean {
    const { assignment, slot } = this;
    const control = assignment.control >>> 2;
    if (!this.isMidway) this.morsel = Atomics.add(heap.i32, control + NEXT, 1);
    if (this.morsel >= Atomics.load(heap.i32, control + STOP)) return false;
    if (!this.task) {
      this.scratch = new Arena(slot.arena.budget);
      this.task = createTask(assignment.job, { workspace: new Workspace(this.scratch, assignment.vectorSize), slot });
    }
    if (!this.isMidway) this.task.open(this.morsel);
    this.isMidway = this.task.step();
    if (!this.task.isSatisfied) return true;
    stopFrom(assignment, this.morsel + 1);
    return false;
  }
}
