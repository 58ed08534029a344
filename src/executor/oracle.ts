// Answers the planner's and the optimizer's questions with the executor's own code.
import { valueAt, Workspace } from '../kernels/vector.js';
import type { Oracle } from '../optimizer/context.js';
import { columnsOf, type Expr } from '../planner/expression.js';
import type { Scan } from '../planner/plan.js';
import { distinctCount } from '../storage/statistics.js';
import { TableSample } from '../storage/table-sample.js';
import type { Table } from '../storage/table.js';
import { PleatError } from '../types/errors.js';
import { MAX_VECTOR_SIZE } from '../types/settings.js';
import type { Value } from '../types/value.js';
import type { Arena } from '../kernels/arena.js';
import type { Pins } from '../storage/buffer-pool.js';
import { ExpressionCompiler } from './expressions/compiler.js';
import { Predicate } from './expressions/predicate.js';

export class DataOracle implements Oracle {
  private scratch: Arena | undefined;

  constructor(
    private readonly arena: Arena,
    private readonly pins: Pins,
  ) {}

  evaluate(expr: Expr): Value {
    if (expr.kind === 'literal') return expr.value;
    const evaluate = new ExpressionCompiler(this.freshWorkspace(1)).narrow(expr);
    return valueAt(evaluate({ count: 1, columns: new Map() }), expr.type, 0);
  }

  sample({ table, columns }: Scan, conditions: readonly Expr[]): { hits: number; size: number } {
    const workspace = this.freshWorkspace(MAX_VECTOR_SIZE);
    const read = columnsOf(conditions);
    try {
      const sample = new TableSample(table, this.pins, workspace);
      const { count } = sample;
      if (count === 0) return { hits: 0, size: 0 };
      const vectors = columns.filter(({ column }) => read.has(column.id));
      const batch = { count, columns: new Map(vectors.map(({ column, index }) => [column.id, sample.read(index)])) };
      return { hits: new Predicate(workspace, conditions).select(batch), size: count };
    } catch (error) {
      // The sample may hold rows that the query never tests, such as deleted ones.
      if (error instanceof PleatError) return { hits: 0, size: 0 };
      throw error;
    }
  }

  distinctCount(table: Table, column: number): number {
    return distinctCount(table, column, this.pins.pool);
  }

  private freshWorkspace(vectorSize: number): Workspace {
    this.scratch?.reset();
    return new Workspace((this.scratch ??= this.arena.child()), vectorSize);
  }
}
