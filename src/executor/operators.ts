// The operators that need nothing but the batch in hand.
import { Lane } from '../kernels/assembly/abi.js';
import { kernels } from '../kernels/runtime.js';
import type { Vector, Workspace } from '../kernels/vector.js';
import type { Repeat } from '../optimizer/physical-plan.js';
import type { Column, ColumnId, Expr } from '../planner/expression.js';
import type { Item } from '../planner/plan.js';
import { NO_ROWS, RowSelector, vectorOf } from './batch.js';
import { ExpressionCompiler } from './expressions/compiler.js';
import { Predicate } from './expressions/predicate.js';
import { mapping, type Operator, type Spec } from './stage.js';

export interface FilterSpec extends Spec<'filter'> {
  readonly conditions: readonly Expr[];
  readonly outputs: readonly Column[];
}

export function filterOperator({ conditions, outputs }: FilterSpec, workspace: Workspace): Operator {
  const predicate = new Predicate(workspace, conditions);
  const selector = new RowSelector(workspace, outputs);
  return mapping((batch) => selector.select(batch, predicate.selection, predicate.select(batch)));
}

export interface ComputeSpec extends Spec<'compute'> {
  /** Every column that it gives. */
  readonly items: readonly Item[];
}

export function computeOperator({ items }: ComputeSpec, workspace: Workspace): Operator {
  const compiler = new ExpressionCompiler(workspace);
  const evaluators = items.map(({ column, expr }) => ({ id: column.id, evaluate: compiler.narrow(expr) }));
  return mapping((batch) => {
    const columns = new Map<ColumnId, Vector>();
    for (const { id, evaluate } of evaluators) columns.set(id, evaluate(batch));
    return { count: batch.count, columns };
  });
}

export interface RepeatSpec extends Spec<'repeat'>, Pick<Repeat, 'times' | 'ordinal' | 'outputs'> {}

export function repeatOperator({ times, ordinal, outputs }: RepeatSpec, workspace: Workspace): Operator {
  const selector = new RowSelector(
    workspace,
    outputs.filter(({ id }) => id !== ordinal?.id),
  );
  const [cursor, selection, ordinals] = [workspace.arena.allocate(16), workspace.list(), workspace.buffer(Lane.Int)];
  let input = NO_ROWS;
  return {
    open(batch) {
      input = batch;
      kernels.fillBytes(cursor, 0, 16);
    },
    next() {
      const { data } = vectorOf(input, times);
      const count = kernels.selectRepeated(data, input.count, cursor, workspace.vectorSize, selection, ordinals.data);
      if (count === 0) return undefined;
      const columns = selector.gather(input, selection, count);
      return { count, columns: ordinal ? columns.set(ordinal.id, ordinals.vector(0)) : columns };
    },
  };
}
