// The operators that need nothing but the batch in hand.
import { kernels } from '../kernels/runtime.js';
import type { Vector, Workspace } from '../kernels/vector.js';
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

export interface RepeatSpec extends Spec<'repeat'> {
  readonly times: Column;
  readonly outputs: readonly Column[];
}

export function repeatOperator({ times, outputs }: RepeatSpec, workspace: Workspace): Operator {
  const selector = new RowSelector(workspace, outputs);
  const remaining = workspace.values(8);
  const selection = workspace.list();
  let input = NO_ROWS;
  return {
    open(batch) {
      input = batch;
      kernels.moveBytes(remaining, vectorOf(batch, times).data, batch.count * 8);
    },
    next() {
      const count = kernels.selectRepeated(remaining, input.count, workspace.vectorSize, selection);
      return count === 0 ? undefined : { count, columns: selector.gather(input, selection, count) };
    },
  };
}
