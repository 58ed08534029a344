// Answers the planner's and the optimizer's questions with the executor's own code.
import type { Arena } from '../kernels/arena.js';
import { SegmentField } from '../kernels/assembly/abi.js';
import { heap } from '../kernels/runtime.js';
import { valueAt, Workspace } from '../kernels/vector.js';
import type { Oracle } from '../optimizer/context.js';
import type { PhysicalQuery } from '../optimizer/physical-plan.js';
import { columnsOf, contains, type Expr, isCall } from '../planner/expression.js';
import type { Scan } from '../planner/plan.js';
import { distinctCount, remembered } from '../storage/statistics.js';
import { TableSample } from '../storage/table-sample.js';
import type { Table } from '../storage/table.js';
import { defined, PleatError } from '../types/errors.js';
import { MAX_VECTOR_SIZE } from '../types/settings.js';
import type { Value } from '../types/value.js';

import { executeQuery } from './execute.js';
import type { Resources } from './execution.js';
import { evaluateConstant } from './expressions/compiler.js';
import { Predicate } from './expressions/predicate.js';

const commonValues = new WeakMap<Table, ReadonlyMap<Value, number>[]>();

export class DataOracle implements Oracle {
  private scratch: Arena | undefined;

  constructor(private readonly resources: Resources) {}

  evaluate(expr: Expr): Value {
    return expr.kind === 'literal' ? expr.value : evaluateConstant(expr, this.freshWorkspace(1).arena);
  }

  sample({ table, columns }: Scan, conditions: readonly Expr[]): { hits: number; size: number } {
    const workspace = this.freshWorkspace(MAX_VECTOR_SIZE);
    const read = columnsOf(conditions);
    // A user's function may count its calls.
    if (conditions.some((condition) => contains(condition, (part) => isCall(part, 'foreign'))))
      return { hits: 0, size: 0 };
    try {
      const sample = new TableSample(table, this.resources.pins, workspace);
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
    return distinctCount(table, column);
  }

  commonValues(table: Table, column: number): ReadonlyMap<Value, number> {
    return remembered(commonValues, table, column, () => {
      const sample = new TableSample(table, this.resources.pins, this.freshWorkspace(MAX_VECTOR_SIZE));
      const [vector, { type }] = [sample.read(column), defined(table.columns[column])];
      const hits = new Map<Value, number>();
      for (let row = 0; row < sample.count; row++) {
        const value = valueAt(vector, type, row);
        if (value !== null) hits.set(value, (hits.get(value) ?? 0) + 1);
      }
      // What every value would get by chance is left to the uniform estimate.
      const usual = sample.count / Math.max(this.distinctCount(table, column), 1);
      const common = [...hits].filter(([, count]) => count >= usual + 3 * Math.sqrt(usual) + 2);
      return new Map(common.map(([value, count]) => [value, (count - 1) / sample.count]));
    });
  }

  async measure(query: PhysicalQuery): Promise<number | undefined> {
    try {
      const [fragment] = await executeQuery(query, this.resources);
      return heap.f64[(defined(fragment?.segments[0]) + SegmentField.Data) >>> 3];
    } catch (error) {
      // A join might never have read the row at fault.
      if (error instanceof PleatError && error.code.startsWith('22')) return undefined;
      throw error;
    }
  }

  private freshWorkspace(vectorSize: number): Workspace {
    this.scratch?.reset();
    return new Workspace((this.scratch ??= this.resources.arena.child()), vectorSize);
  }
}
