// Stores one side of a join as rows, and finds the range of each integer key.
import type { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { kernels, writeI64 } from '../../kernels/runtime.js';
import type { Expr } from '../../planner/expression.js';
import type { Batch } from '../batch.js';
import { ExpressionCompiler } from '../expressions/compiler.js';
import type { Evaluator } from '../expressions/evaluator.js';
import { storeFields, storeKeys } from '../rows/row-fields.js';
import type { RowLayout } from '../rows/row-layout.js';
import { commitRows, emptyStore, reserveRows, type RowStore } from '../rows/row-store.js';
import { rowShapeOf, type Spill } from '../spill/pages.js';
import { noPartitions, type Partitions, spillRows } from '../spill/partitions.js';
import type { Sink, Slot, Spec, Station } from '../stage.js';

export interface BuildSinkSpec extends Spec<'build'> {
  readonly layout: RowLayout;
  readonly keys: readonly Expr[];
  readonly payload: readonly Expr[];
  readonly spill?: Spill;
}

export interface BuildRows {
  store: RowStore;
  /** The address of the least and the greatest value of each key in the store. */
  ranges: number;
  spilled?: Partitions;
}

export const RANGE_BYTES = 16;
/** The most that a hash table takes for each row. */
export const SLOT_BYTES = 32;

function noRows({ stride, keys }: RowLayout, arena: Arena): BuildRows {
  const ranges = arena.allocate(keys.length * RANGE_BYTES);
  for (const i of keys.keys()) {
    writeI64(ranges + i * RANGE_BYTES, 2n ** 63n - 1n);
    writeI64(ranges + i * RANGE_BYTES + 8, -(2n ** 63n));
  }
  return { store: emptyStore(stride), ranges };
}

export function spillBuildRows({ state, arena }: Slot<BuildRows>, layout: RowLayout, spill: Spill): void {
  if (!state) return;
  spillRows(state.store.runs, rowShapeOf(layout), 0, spill, (state.spilled ??= noPartitions()), arena);
  arena.reset();
  Object.assign(state, noRows(layout, arena));
}

export class BuildSink implements Sink {
  private readonly slot: Slot<BuildRows>;
  private readonly state: BuildRows;
  private readonly keys: readonly Evaluator[];
  private readonly payload: readonly Evaluator[];

  constructor(
    private readonly spec: BuildSinkSpec,
    { workspace, slot }: Station<BuildRows>,
  ) {
    const compiler = new ExpressionCompiler(workspace);
    this.keys = spec.keys.map((key) => compiler.exact(key));
    this.payload = spec.payload.map((expr) => compiler.exact(expr));
    this.slot = slot;
    this.state = slot.state ??= noRows(spec.layout, slot.arena);
  }

  consume(batch: Batch): void {
    const { layout, spill } = this.spec;
    const { store, ranges } = this.state;
    const { arena } = this.slot;
    const { count } = batch;
    const keys = this.keys.map((evaluate) => evaluate(batch));
    const payload = this.payload.map((evaluate) => evaluate(batch));
    const rows = reserveRows(store, count, arena);
    const target = { rows, stride: layout.stride, selection: 0, count, arena: arena.address };
    storeKeys(layout.keys, keys, target);
    storeFields(layout.payload, payload, target);
    commitRows(store, count);
    for (const [i, key] of keys.entries())
      if (key.lane === Lane.Int) kernels.extendRange(key.data, key.validity, count, ranges + i * RANGE_BYTES);
    if (spill && arena.heldBytes + store.rows * SLOT_BYTES > spill.threshold) spillBuildRows(this.slot, layout, spill);
  }
}
