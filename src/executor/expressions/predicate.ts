import { Lane } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import type { VectorBuffer, Workspace } from '../../kernels/vector.js';
import type { Expr } from '../../planner/expression.js';
import type { Batch } from '../batch.js';
import { ExpressionCompiler } from './compiler.js';
import { compilePartial, type PartialEvaluator, truthMask } from './evaluator.js';

/** Finds the rows that meet all of some conditions. Each condition sees only the rows still left. */
export class Predicate {
  /** The rows that the last `select` found. */
  readonly selection: number;
  private readonly positions: number;
  private readonly scratch: VectorBuffer;
  private readonly conditions: readonly PartialEvaluator[];

  /** There must be at least one condition. */
  constructor(workspace: Workspace, conditions: readonly Expr[]) {
    const compiler = new ExpressionCompiler(workspace);
    this.conditions = conditions.map((condition) => compilePartial(condition, compiler));
    this.selection = workspace.list();
    this.positions = conditions.length > 1 ? workspace.list() : 0;
    this.scratch = workspace.buffer(Lane.Bool);
  }

  select(batch: Batch): number {
    const { selection, positions } = this;
    let { count } = batch;
    for (const evaluate of this.conditions) {
      const mask = truthMask(evaluate(batch, selection, count), count, this.scratch);
      const isWhole = count === batch.count;
      count = kernels.selectWhere(mask, 1, count, isWhole ? selection : positions);
      if (count === 0) break;
      if (!isWhole) kernels.gather(4, selection, positions, count, selection);
    }
    return count;
  }
}
