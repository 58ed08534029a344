// Gathers batches as row groups: a query's result, a shared plan's rows, or a table's new rows.
import { laneOf, laneWidth } from '../kernels/lanes.js';
import { kernels } from '../kernels/runtime.js';
import { flatVector, type Vector } from '../kernels/vector.js';
import type { Column } from '../planner/expression.js';
import { type SpilledFragment, spillFragment } from '../storage/fragments.js';
import { type Fragment, RowGroupBuilder } from '../storage/row-group-builder.js';
import type { GroupSize } from '../storage/table-writer.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { type Batch, vectorOf } from './batch.js';
import { ExpressionCompiler } from './expressions/compiler.js';
import type { Evaluator } from './expressions/evaluator.js';
import type { Spill } from './spill/pages.js';
import type { Sink, Slot, Spec, Station } from './stage.js';

export interface FragmentSinkSpec extends Spec<'fragments'> {
  readonly columns: readonly Column[];
  readonly size: GroupSize;
  /** Fragments of this many rows are encoded. */
  readonly leastSealed: number;
  /** No more than the first so many rows are needed. */
  readonly enough: number;
  /** The positions and names of the columns that refuse NULL. */
  readonly notNull: readonly { readonly index: number; readonly name: string }[];
  /** Fragments beyond its threshold go to its file. */
  readonly spill?: Spill;
  /** A column whose values, without NULLs, are kept beside the fragments. */
  readonly rowId?: Column;
}

export interface Gathered {
  readonly fragments: { readonly order: number; readonly fragment: Fragment }[];
  readonly spilled: { readonly order: number; readonly fragment: SpilledFragment }[];
  readonly rowIds: { readonly address: number; readonly count: number }[];
  rows: number;
}

function from({ lane, data, validity }: Vector, start: number): Vector {
  return flatVector(lane, data + start * laneWidth(lane), validity && validity + start);
}

export class FragmentSink implements Sink {
  private readonly slot: Slot<Gathered>;
  private readonly state: Gathered;
  private readonly evaluators: readonly Evaluator[];
  private readonly builder: RowGroupBuilder;
  private readonly selection: number;
  private lastOrder = NaN;

  constructor(
    private readonly spec: FragmentSinkSpec,
    { workspace, slot }: Station<Gathered>,
  ) {
    const compiler = new ExpressionCompiler(workspace);
    this.slot = slot;
    this.selection = spec.rowId ? workspace.list() : 0;
    this.state = slot.state ??= { fragments: [], spilled: [], rowIds: [], rows: 0 };
    this.evaluators = spec.columns.map((column) => compiler.exact(column));
    this.builder = new RowGroupBuilder(
      slot.arena,
      spec.columns.map(({ type }) => laneOf(type)),
    );
  }

  get isSatisfied(): boolean {
    return this.state.rows >= this.spec.enough;
  }

  /** A fragment holds consecutive morsels only, so that fragments can be put back in order. */
  beginMorsel(order: number): void {
    if (order !== this.lastOrder + 1) this.finish();
    this.lastOrder = order;
  }

  consume(batch: Batch): void {
    const { spec, builder } = this;
    const { count } = batch;
    const vectors = this.evaluators.map((evaluate) => evaluate(batch));
    for (const { index, name } of spec.notNull) {
      const validity = vectors[index]?.validity;
      if (validity && kernels.countSet(validity, count) < count)
        throw new PleatError(SqlState.notNullViolation, `the column ${quoted(name)} cannot be NULL`);
    }
    for (let start = 0, size; start < count; start += size) {
      size = Math.min(count - start, spec.size.rows - builder.rows);
      builder.append(start === 0 ? vectors : vectors.map((vector) => from(vector, start)), size);
      if (builder.rows === spec.size.rows || builder.bytes >= spec.size.bytes) this.finish();
    }
    if (spec.rowId) {
      this.keepRowIds(vectorOf(batch, spec.rowId), count);
    }
    this.state.rows += count;
  }

  private keepRowIds({ data, validity }: Vector, count: number): void {
    const kept = validity ? kernels.selectWhere(validity, 1, count, this.selection) : count;
    const address = this.slot.arena.allocate(kept * 8);
    if (validity) kernels.gather(8, data, this.selection, kept, address);
    else kernels.moveBytes(address, data, kept * 8);
    this.state.rowIds.push({ address, count: kept });
  }

  finish(): void {
    const { builder, state, lastOrder: order } = this;
    const { leastSealed, size, spill } = this.spec;
    const { arena } = this.slot;
    if (builder.rows === 0) return;
    const fragment = builder.take(
      builder.rows >= leastSealed || (leastSealed < Infinity && builder.bytes >= size.bytes),
    );
    // Once one has gone, all go, so that those of one morsel stay in order.
    if (spill && (state.spilled.length > 0 || arena.heldBytes > spill.threshold))
      state.spilled.push({ order, fragment: spillFragment(fragment, spill.file, arena) });
    else state.fragments.push({ order, fragment });
  }
}
