// Stores the rows of a relation as the entries of a matrix: two ids, then a word for each weight.
import type { Arena } from '../../kernels/arena.js';
import { Lane, NEVER_NULL } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import type { Column } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import { vectorOf } from '../batch.js';
import { ExpressionCompiler } from '../expressions/compiler.js';
import { commitRows, emptyStore, reserveRows, type RowStore } from '../rows/row-store.js';
import type { Sink, Spec, Station } from '../stage.js';
import { type Domain, encoderOf } from './domain.js';

export interface EntrySinkSpec extends Spec<'entries'> {
  readonly ends: readonly { readonly domain: Domain; readonly columns: readonly Column[] }[];
  /** Without NULLs, and 64 bits wide. */
  readonly weights: readonly Column[];
}

export function weightOffset(index: number): number {
  return 8 + 8 * index;
}

export function emptyEntries(weights: number): RowStore {
  return emptyStore(weightOffset(weights));
}

/** `ids` and `weights` are the addresses of lists. */
export function appendEntries(
  store: RowStore,
  ids: readonly number[],
  weights: readonly number[],
  count: number,
  arena: Arena,
): void {
  const entries = reserveRows(store, count, arena);
  kernels.storeEntries(defined(ids[0]), defined(ids[1]), count, entries, store.stride);
  for (const [i, data] of weights.entries())
    kernels.storeField(Lane.Int, data, 0, 0, count, entries, store.stride, weightOffset(i), NEVER_NULL, 0);
  commitRows(store, count);
}

export function entrySink({ ends, weights }: EntrySinkSpec, { workspace, slot }: Station<RowStore>): Sink {
  const compiler = new ExpressionCompiler(workspace);
  const store = (slot.state ??= emptyEntries(weights.length));
  const encoders = ends.map(({ domain, columns }) => ({
    encode: encoderOf(domain, workspace),
    evaluators: columns.map((column) => compiler.exact(column)),
  }));
  return {
    consume(batch) {
      const { count } = batch;
      const ids = encoders.map(({ encode, evaluators }) =>
        encode(
          evaluators.map((evaluate) => evaluate(batch)),
          count,
        ),
      );
      appendEntries(
        store,
        ids,
        weights.map((weight) => vectorOf(batch, weight).data),
        count,
        slot.arena,
      );
    },
  };
}
