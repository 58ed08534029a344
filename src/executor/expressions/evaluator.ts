// What the implementations of the primitives have in common.
import { laneOf } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import { valueAt, type Vector, type VectorBuffer, type Workspace } from '../../kernels/vector.js';
import { type Call, type Column, columnsOf, type Expr, operand } from '../../planner/expression.js';
import type { Value } from '../../types/value.js';
import { type Batch, RowSelector } from '../batch.js';

/** Its vector is good until it is given another batch. */
export type Evaluator = (batch: Batch) => Vector;

export interface Compiler {
  readonly workspace: Workspace;
  /** Gives vectors in the lane of the expression's type. */
  exact(expr: Expr): Evaluator;
  /** The same, except that a wide decimal comes in the 64-bit lane whenever all its values fit. */
  narrow(expr: Expr): Evaluator;
  /** A compiler that shares no results with this one, for expressions that see other batches. */
  fork(): Compiler;
}

/** A result that is a wide decimal may be in either lane. */
export type Implementation = (expr: Call, compiler: Compiler) => Evaluator;

/** Counts down, far from the ids of any plan. */
let lastOwnId = -(2 ** 24);

export function resultBuffer({ type }: Expr, { workspace }: Compiler): VectorBuffer {
  return workspace.buffer(laneOf(type));
}

/** The rows of a BOOLEAN vector that are true. It may be written to `scratch`. */
export function truthMask({ data, validity }: Vector, count: number, scratch: VectorBuffer): number {
  if (!validity) return data;
  kernels.maskAnd(data, validity, count, scratch.data);
  return scratch.data;
}

/** Evaluates on the rows of an increasing selection only, so that no other row can make it fail. */
export type PartialEvaluator = (batch: Batch, selection: number, count: number) => Vector;

export function compilePartial(expr: Expr, compiler: Compiler): PartialEvaluator {
  const selector = new RowSelector(compiler.workspace, columnsOf([expr]).values());
  const evaluate = compiler.fork().exact(expr);
  return (batch, selection, count) => evaluate(selector.select(batch, selection, count));
}

/** A primitive that kernels compute, and that is NULL wherever an argument is. */
export function strict(
  run: (args: readonly [Vector, Vector, Vector?], count: number, result: VectorBuffer, validity: number) => void,
): Implementation {
  return (expr, compiler) => {
    const evaluators = expr.args.map((arg) => compiler.exact(arg));
    const result = resultBuffer(expr, compiler);
    return (batch) => {
      const args = evaluators.map((evaluate) => evaluate(batch));
      const validity = result.jointValidity(args, batch.count);
      run(args as [Vector, Vector], batch.count, result, validity);
      return result.vector(validity);
    };
  };
}

/** The same, computed in TypeScript one value at a time: for what is rare, or what kernels decline. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the planner has checked the arguments
export function valueWise<Args extends readonly Value[]>(compute: (args: Args, expr: Call) => Value): Implementation {
  return (expr, compiler) => {
    const evaluators = expr.args.map((arg) => compiler.narrow(arg));
    const result = resultBuffer(expr, compiler);
    return (batch) => {
      const vectors = evaluators.map((evaluate) => evaluate(batch));
      return result.fill(batch.count, (row) => {
        const args: readonly Value[] = vectors.map((vector, i) => valueAt(vector, operand(expr, i).type, row));
        return args.includes(null) ? null : compute(args as Args, expr);
      });
    };
  };
}

/** Evaluates `values` once, and then an expression in which columns stand for them. */
export function overValues(
  values: readonly Expr[],
  build: (...columns: Column[]) => Expr,
  compiler: Compiler,
): Evaluator {
  const inputs = values.map((value) => ({
    column: { kind: 'column', id: lastOwnId--, type: value.type, name: '' } as const,
    evaluate: compiler.narrow(value),
  }));
  const evaluate = compiler.fork().narrow(build(...inputs.map(({ column }) => column)));
  return (batch) => {
    const columns = new Map(batch.columns);
    for (const input of inputs) columns.set(input.column.id, input.evaluate(batch));
    return evaluate({ count: batch.count, columns });
  };
}

/** Compiles an implementation only when a batch first needs it. */
export function fallback(implementation: Implementation, expr: Call, compiler: Compiler): Evaluator {
  let evaluate: Evaluator | undefined;
  return (batch) => (evaluate ??= implementation(expr, compiler))(batch);
}
