// Stores a join's build side as rows, and finds the range of each integer key.
import { Lane } from '../../kernels/assembly/abi.js';
import { kernels, writeI64 } from '../../kernels/runtime.js';
import type { Expr } from '../../planner/expression.js';
import type { Batch } from '../batch.js';
import { ExpressionCompiler } from '../expressions/compiler.js';
import type { Evaluator } from '../expressions/evaluator.js';
import { storeFields, storeKeys } from '../rows/row-fields.js';
import type { RowLayout } from '../rows/row-layout.js';
import { commitRows, emptyStore, reserveRows, type RowStore } from '../rows/row-store.js';
import type { Sink, Slot, Spec, Station } from '../stage.js';

export interface BuildSinkSpec extends Spec<'build'> {
  readonly layout: RowLayout;
  readonly keys: readonly Expr[];
  readonly payload: readonly Expr[];
}

export interface BuildRows {
  readonly store: RowStore;
  /** The address of the least and the greatest value of each key. */
  readonly ranges: number;
}

export const RANGE_BYTES = 16;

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
    this.state = slot.state ??= this.start();
  }

  consume(batch: Batch): void {
    const { layout } = this.spec;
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
  }

  private start(): BuildRows {
    const ranges = this.slot.arena.allocate(this.keys.length * RANGE_BYTES);
    for (const i of this.keys.keys()) {
      writeI64(ranges + i * RANGE_BYTES, 2n ** 63n - 1n);
      writeI64(ranges + i * RANGE_BYTES + 8, -(2n ** 63n));
    }
    return { store: emptyStore(this.spec.layout.stride), ranges };
  }
}
