// The three parts of a pipeline. Each is made on its own thread from a spec, which is plain data.
import type { Arena } from '../kernels/arena.js';
import type { Workspace } from '../kernels/vector.js';
import type { Batch } from './batch.js';

export interface Spec<Kind extends string> {
  readonly kind: Kind;
  /** The plan node whose rows and time it counts towards. */
  readonly node: number;
}

/** A source that is not cut by rows. */
export interface PrecutSpec<Kind extends string> extends Spec<Kind> {
  readonly morsels: number;
  /** About how much work it is. */
  readonly rows: number;
  /** The rows of this wave alone, if `rows` are those of a whole file. */
  readonly ownRows?: number;
}

/** Each call of `next` does a bounded amount of work, so it may give no rows before it gives undefined. */
export interface Stage<Input> {
  open(input: Input): void;
  next(): Batch | undefined;
}

/** Its input is the number of a morsel. */
export type Source = Stage<number>;
export type Operator = Stage<Batch>;

export interface Sink {
  /** The batches of one morsel have one `order`, which rises from morsel to morsel. */
  consume(batch: Batch, order: number): void;
  /** The morsels after those consumed so far are not needed. */
  readonly isSatisfied?: boolean;
  /** Told of every morsel that this thread takes, even one that gives no rows. */
  beginMorsel?(order: number): void;
  finish?(): void;
}

/** What one thread has gathered for a sink. It outlives the job, and the next job may go on with it. */
export interface Slot<State> {
  readonly arena: Arena;
  state?: State;
}

/** What a thread works with during one job. The workspace is freed when the job ends. */
export interface Station<State = never> {
  readonly workspace: Workspace;
  readonly slot: Slot<State>;
}

/** An operator that gives one batch for each. */
export function mapping(change: (batch: Batch) => Batch): Operator {
  let pending: Batch | undefined;
  return {
    open(batch) {
      pending = batch;
    },
    next() {
      const batch = pending;
      pending = undefined;
      return batch && change(batch);
    },
  };
}
