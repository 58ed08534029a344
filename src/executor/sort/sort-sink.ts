// Stores the rows of a sort. For a top-N, it now and then keeps only the best, and from then on turns
// away the rows that cannot beat the last of those.
import type { Arena } from '../../kernels/arena.js';
import { kernels } from '../../kernels/runtime.js';
import type { Vector, VectorBuffer, Workspace } from '../../kernels/vector.js';
import type { Column } from '../../planner/expression.js';
import { defined } from '../../types/errors.js';
import type { Batch } from '../batch.js';
import { ExpressionCompiler } from '../expressions/compiler.js';
import type { Evaluator } from '../expressions/evaluator.js';
import { KeptDictionary } from '../rows/kept-dictionary.js';
import { loadField, storeFields, storeKeys } from '../rows/row-fields.js';
import type { RowField, RowLayout } from '../rows/row-layout.js';
import { commitRows, emptyStore, reserveRows, type RowStore } from '../rows/row-store.js';
import { type Page, rowShapeOf, type Spill, writePages } from '../spill/pages.js';
import { noPartitions, spillRows } from '../spill/partitions.js';
import type { Sink, Slot, Spec, Station } from '../stage.js';
import { describeOrder, type RowOrder, sortAlone, SORTING_BYTES, sortedRows } from './sort-rows.js';

export interface SortSinkSpec extends Spec<'sort'> {
  readonly layout: RowLayout;
  /** Those of the layout's keys, then those of its payload. */
  readonly columns: readonly Column[];
  readonly order: readonly RowOrder[];
  /** How many of the first rows are wanted; Infinity for all. */
  readonly wanted: number;
  readonly spill?: Spill;
}

export interface SortRows {
  store: RowStore;
  /** The last row that is still wanted, or 0. */
  cutoff: number;
  /** The pages of each partition, or without a partition those of each sorted run. */
  spilled?: Page[][];
}

export function spillSortRows({ state, arena }: Slot<SortRows>, { layout, order }: SortSinkSpec, spill: Spill): void {
  if (!state?.store.rows) return;
  const { runs, rows } = state.store;
  const shape = rowShapeOf(layout);
  if (layout.keys.length > 0) spillRows(runs, shape, 0, spill, (state.spilled ??= noPartitions()), arena);
  else
    (state.spilled ??= []).push(
      writePages(sortedRows(sortAlone(runs, order, arena), rows, arena), rows, shape, spill, arena),
    );
  arena.reset();
  state.store = emptyStore(layout.stride);
}

export class SortSink implements Sink {
  private readonly workspace: Workspace;
  private readonly arena: Arena;
  private readonly state: SortRows;
  private readonly evaluators: readonly Evaluator[];
  private readonly fields: readonly {
    readonly field: RowField;
    readonly buffer: VectorBuffer;
    readonly dictionary: KeptDictionary;
  }[];
  private readonly keys: number;
  private readonly contenders: number;
  private readonly scratch: Arena;

  constructor(
    private readonly spec: SortSinkSpec,
    { workspace, slot }: Station<SortRows>,
  ) {
    const compiler = new ExpressionCompiler(workspace);
    const { layout } = spec;
    this.workspace = workspace;
    this.arena = slot.arena;
    this.state = slot.state ??= { store: emptyStore(layout.stride), cutoff: 0 };
    this.evaluators = spec.columns.map((column) => compiler.exact(column));
    this.fields = [...layout.keys, ...layout.payload].map((field) => ({
      field,
      buffer: workspace.buffer(field.lane),
      dictionary: new KeptDictionary(workspace.buffer(field.lane)),
    }));
    this.keys = describeOrder(spec.order, workspace.arena);
    this.contenders = workspace.list();
    this.scratch = workspace.arena.child();
  }

  consume(batch: Batch, order: number): void {
    const { store, cutoff } = this.state;
    let vectors = this.evaluators.map((evaluate) => evaluate(batch));
    let { count } = batch;
    if (cutoff) {
      // A top-N has no partition, so its first column is its first key.
      const { data, validity } = defined(vectors[0]);
      count = kernels.selectContenders(this.keys, cutoff, data, validity, count, this.contenders);
      if (count === 0) return;
      vectors = vectors.map((vector, i) => defined(this.fields[i]).buffer.gather(vector, this.contenders, count));
    }
    this.append(store, this.arena, vectors, count, order);
    if (store.rows >= 2 * this.spec.wanted + this.workspace.vectorSize) this.keepBest(order);
    const { spec, state, arena } = this;
    if (spec.spill && arena.heldBytes + store.rows * SORTING_BYTES > spec.spill.threshold)
      spillSortRows({ state, arena }, spec, spec.spill);
  }

  private append(store: RowStore, arena: Arena, vectors: readonly Vector[], count: number, order: number): void {
    const { keys, stride } = this.spec.layout;
    const target = { rows: reserveRows(store, count, arena), stride, selection: 0, count, arena: arena.address };
    for (const [i, { field, dictionary }] of this.fields.entries()) {
      const vector = defined(vectors[i]);
      if (store.rows === 0) dictionary.forget();
      const kept = dictionary.keep(vector, count, arena);
      (i < keys.length ? storeKeys : storeFields)([field], [kept ?? vector], kept ? { ...target, arena: 0 } : target);
    }
    commitRows(store, count, order);
  }

  private copyRows(list: number, arena: Arena, order: number): RowStore {
    const { layout, wanted } = this.spec;
    const store = emptyStore(layout.stride);
    for (let start = 0; start < wanted; start += this.workspace.vectorSize) {
      const count = Math.min(this.workspace.vectorSize, wanted - start);
      const vectors = this.fields.map(({ field, buffer }) => loadField(field, list + start * 4, count, buffer));
      this.append(store, arena, vectors, count, order);
    }
    return store;
  }

  /** The best rows are copied out and back, which frees the text of all the others too. */
  private keepBest(order: number): void {
    const { spec, state, scratch } = this;
    const listBest = (store: RowStore): number =>
      sortedRows(sortAlone(store.runs, spec.order, scratch), spec.wanted, scratch);
    const list = listBest(this.copyRows(listBest(state.store), scratch, order));
    this.arena.reset();
    state.store = this.copyRows(list, this.arena, order);
    state.cutoff = state.store.cursor - spec.layout.stride;
    scratch.reset();
  }
}
